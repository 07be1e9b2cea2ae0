"""Seeded simulations of the third release, whose results every later one must repeat.

`results_8283bf7.json` and `stored_8283bf7.pickle` hold what that commit gives. They are never
renewed; to check them, run this file with that commit's package first on PYTHONPATH, and give it
a path for the pickle.
"""

import json
import pickle
import sys
from pathlib import Path

import cases_5661494
import numpy as np
from cases_619e779 import SCHEDULE, drive
from cases_5661494 import Dealer, Noisy

import obp


class Duty(obp.Arms):
    """A user's own arms, as the manual showed."""

    names = ("a", "b", "c")
    busy = np.array([2, 5, 8])

    def run_means(self, seed, runs):
        return np.tile(1 - self.busy / 10, (len(runs), 1))

    def block(self, seed, runs, rounds, last):
        starts = np.array([(seed + run * np.arange(1, 4)) % 10 for run in runs])
        return (starts[:, None, :] + np.array(rounds)[:, None]) % 10 >= self.busy


FALLING = np.linspace(0.7, 0.05, 5)
DRAWN = obp.Bernoulli.uniform(7, high=0.6)
BURSTY = obp.Markov.uniform(7, correlation=0.7)
CHANGING = {
    "reversed": (obp.Changing({1: FALLING, 101: FALLING[::-1], 200: FALLING}), 2),
    "redrawn": (obp.Changing({1: DRAWN, 40: BURSTY, 41: DRAWN, 150: BURSTY}), 3),
    "selected": (obp.Changing({1: BURSTY, 120: DRAWN}).select([5, 0, 2, 3]), 2),
}
MODELS = cases_5661494.MODELS | CHANGING | {"own": (Duty(), 2)}


@obp.policy
def array_draws(me, t):
    """Draws arrays in each way that `me.rng` had."""
    score = me.rng.beta(1 + me.wins, 1 + me.n - me.wins) + me.rng.normal(0.0, 0.1 / me.n)
    score += me.rng.uniform(-0.1, 0.1, me.K) + me.rng.random((2, me.K))[1] / t
    score += me.rng.integers(0, 3, me.K, endpoint=True) / 50
    score[me.rng.choice(me.K, p=me.n / me.n.sum())] += 0.1
    score[me.rng.choice(me.K, (me.K + 1) // 2, replace=False)] -= 0.1
    return me.rng.permutation(obp.rank(me, score)[:3])


@obp.policy(memory={"pairs": np.zeros((32, 32)), "latest": [0, 0], "chance": 1.0})
def array_memory(me, t):
    my = me.memory
    if me.last.played:
        my.pairs[my.latest[t % 2], me.last.arm] += 1
        my.latest[t % 2] = me.last.arm
    my.chance *= 0.98
    if me.rng.random() < my.chance:
        return me.rng.permutation(me.K)
    return obp.rank(me, my.pairs[my.latest[0], : me.K] / t + me.mean)


@obp.index(memory={"window": np.zeros((20, 32))})
def windowed(me, t):
    me.memory.window[t % 20, : me.K] = (me.when == t - 1) * me.seen
    return me.memory.window.sum(axis=0)[: me.K] + 1 / me.n


def variants():
    """Name: policy and options."""
    found = {name: (name, {}) for name in ("obp-ucb", "c-mp-obp", "d-mp-obp", "single-opt")}
    for policy in "c-mp-obp", "d-mp-obp", "single-opt":
        found[f"{policy} present"] = policy, {"present": SCHEDULE}
    for policy in "obp-ucb", "d-mp-obp":
        found[f"{policy} discounted"] = policy, {"index": "discounted"}
    found["obp-ucb discount=0.9"] = "obp-ucb", {"index": obp.discounted.using(discount=0.9, c=0.5)}
    found["c-mp-obp windowed"] = "c-mp-obp", {"index": windowed}
    return found | {policy.__name__: (policy, {}) for policy in (array_draws, array_memory)}


def models(policy, options):
    """The earlier releases have pinned their policies on their own models."""
    is_new = "index" in options or not isinstance(policy, str)
    return list(MODELS) if is_new else [*CHANGING, "own"]


def outcome(policy, options, model):
    return cases_5661494.outcome(policy, options, model, MODELS)


def stored():
    """Agents in mid-play with the lists that they chose next, and results with their replays."""
    agents = [
        obp.agent("obp-ucb", 5, index="discounted"),
        obp.agent(array_draws, 4, 2, player=1),
        obp.agent(array_memory, 6),
        obp.agent(Dealer, 6, 2),
    ]
    for agent in agents:
        drive(agent, 30)
    results = [
        obp.simulate("d-mp-obp", CHANGING["redrawn"][0], 2, 210, 2, present=SCHEDULE),
        obp.simulate("obp-ucb", Duty(), 1, 20, 2, index="discounted"),
        obp.simulate(Noisy, Duty().select(["c", "a"]), 2, 20, 2),
        obp.simulate(Dealer, BURSTY, 3, 20, 2),
        obp.simulate(array_memory, BURSTY, 1, 20, 2),
    ]
    return {
        "agents": [(pickle.dumps(agent), drive(agent, 30)) for agent in agents],
        "results": [(each, each.replay(1, 20), each.regret(0.1), repr(each)) for each in results],
    }


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(stored()))
    lines = [
        f'"{name}, {model}": {json.dumps(outcome(*variant, model))}'
        for name, variant in variants().items()
        for model in models(*variant)
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
