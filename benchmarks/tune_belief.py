"""Choose the constants of index="belief", and time it: python benchmarks/tune_belief.py

Prints its gain over UCB1 in per cent at τ = 0.1, changing one constant at a time.
The seed and these instances are for tuning only; notebook 12 and the tests report on others.
"""

import time

import numpy as np

import obp

SEED, RUNS, TAU = 1000, 100, 0.1
EACH = np.linspace(0, 0.98, 8)
CASES = {  # policy, arms, players
    "independent": ("obp-ucb", obp.Bernoulli.uniform(8, 0.6), 1),
    "hidden best": ("obp-ucb", obp.Bernoulli([0.75] * 5 + [0.95]), 1),
    "bursty": ("obp-ucb", obp.Markov.uniform(8, 0.6, correlation=0.8), 1),
    "each its own": ("obp-ucb", obp.Markov.uniform(8, 0.6, correlation=EACH), 1),
    "controller": ("c-mp-obp", obp.Markov.uniform(10, 0.4, correlation=0.95), 2),
    "one look": ("single-ucb", obp.Markov.uniform(6, 0.8, correlation=0.7), 1),
    "seats": ("d-mp-seats", obp.Markov.uniform(8, 0.6, correlation=0.95), 2),
}
TRIALS = {"c": (0.0, 0.15, 0.3, 0.5, 1.0), "least": (0.01, 0.05, 0.1, 0.2)}


def results(index):
    return [obp.simulate(*case, runs=RUNS, seed=SEED, index=index) for case in CASES.values()]


def nanoseconds(policy, players, index):
    """Processor time for a round on nine bursty arms: the best of five tries, on one thread."""
    arms, tries = obp.Markov.uniform(9, 0.5, correlation=0.9), []
    for _ in range(5):
        start = time.process_time()
        result = obp.simulate(policy, arms, players, seed=SEED, index=index, threads=1)
        tries.append(time.process_time() - start)
    return 1e9 * min(tries) / (result.runs * result.rounds)


if __name__ == "__main__":
    baselines = results("ucb1")
    print(" " * 10, *(f"{name:>12}" for name in [*CASES, "mean"]))
    for name, value in [(key, each) for key in TRIALS for each in TRIALS[key]]:
        pairs = zip(results(obp.belief.using(**{name: value})), baselines, strict=True)
        gains = [obp.improvement(ours, theirs, TAU).value for ours, theirs in pairs]
        print(f"{f'{name}={value}':10}", *(f"{gain:12.2f}" for gain in [*gains, np.mean(gains)]))
    for policy, players in ("obp-ucb", 1), ("c-mp-obp", 3):
        ours, theirs = (nanoseconds(policy, players, index) for index in ("belief", "ucb1"))
        print(f"{policy}: {ours:.0f} ns a round, {ours / theirs:.1f} times UCB1's {theirs:.0f} ns")
