"""Seeded simulations of the first release, whose results every later one must repeat.

`results_5661494.json` holds what commit 5661494 gives. It is never renewed; to check it, run
this file with that commit's package first on PYTHONPATH.
"""

import hashlib
import json
import math
from itertools import product

import numpy as np

import obp

INDICES, ORDERS = ("ucb1", "kl-ucb", "thompson", "mean"), ("sorted", "reverse")
RULES = ("zero", "share", "sense")
ROWS = [[(t * t + 7 * k * t + k) % 11 < 2 + k for k in range(7)] for t in range(300)]
# Name: arms and players. Between them they have padding, ties, M = 1, M = K, K = 1 and K = 32.
MODELS = {
    "paper": (obp.Bernoulli.uniform(9, high=0.5), 3),
    "tied": (obp.Bernoulli([0.5, 0.5, 1, 0, 0.2]), 2),
    "alone": (obp.Bernoulli.uniform(4), 1),
    "crowded": (obp.Bernoulli.uniform(4), 4),
    "one arm": (obp.Bernoulli([0.5]), 1),
    "wide": (obp.Bernoulli.uniform(32, high=0.6), 5),
    "markov": (obp.Markov.uniform(10, correlation=0.8), 3),
    "trace": (obp.Trace(ROWS), 3),
}


def timid(mean, n, t):
    return mean + math.sqrt(0.2 * math.log(t) / n)


class Noisy(obp.Player):
    def start(self):
        self.length = self.K

    def choose(self, t):
        return np.argsort(-self.mean - self.rng.random(self.K) / self.n)[: self.length]

    def update(self, seen, collided):
        self.length = len(seen) if collided else self.K


class Dealer(obp.Controller):
    def choose(self, t):
        ranking = np.argsort(-self.wins / self.n - self.rng.random(self.K) / t)
        return [ranking[m :: self.M] for m in range(self.M)]


def variants():
    """Name: policy and options."""
    learners = ["obp-ucb", "d-mp-obp", "single-ucb", "selfish-ucb", "d-mp-obp-position"]
    found = {}
    for policy, index in product([*learners, "d-mp-seats"], INDICES):
        found[f"{policy} {index}"] = policy, {"index": index}
    for policy, index, order in product(["c-mp-obp", "d-mp-adapt-obp"], INDICES, ORDERS):
        found[f"{policy} {index} {order}"] = policy, {"index": index, "order": order}
    for policy in "random", "random-independent", "random-last", "single-opt":
        found[policy] = policy, {}
    found["d-mp-obp timid"] = "d-mp-obp", {"index": timid}
    return found | {"Noisy": (Noisy, {}), "Dealer": (Dealer, {})}


def models(policy, options):
    return list(MODELS)


def outcome(policy, options, model, models=MODELS):
    """For each collision rule: a digest of every play, the total reward, and the total regret."""
    arms, players = models[model]
    players = 1 if str(policy).startswith(("obp-ucb", "random-last")) else players
    found = []
    for rule in RULES:
        result = obp.simulate(policy, arms, players, 300, 3, 11, rule, **options)
        exact = [result.successes.tolist(), result.lists.tolist(), result.collisions.tolist()]
        digest = hashlib.sha256(json.dumps(exact).encode()).hexdigest()[:10]
        totals = result.reward(0.03).sum(), result.regret(0.03)[:, -1].sum()
        found.append([digest, *(round(float(total), 6) for total in totals)])
    return found


if __name__ == "__main__":
    lines = [
        f'"{name}, {model}": {json.dumps(outcome(*variant, model))}'
        for name, variant in variants().items()
        for model in MODELS
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
