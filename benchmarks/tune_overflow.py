"""Choose d-mp-overflow's constants: python benchmarks/tune_overflow.py [RUNS]

Prints its reward as a percentage of C-MP-OBP's at τ = 0.08, changing one constant at a time.
The seed, these (K, M, range) settings and the schedule are for tuning only; notebooks 13 to 15
report on others. One set of constants must serve under `sense` and under `zero`.
"""

from tune_seats import tune

import obp

SCHEDULE = {1: [1], 801: [1, 2], 1601: [0, 1, 2], 3001: [0, 2]}
INSTANCES = [(8, 2, 0.6, None), (7, 3, 0.4, None), (12, 4, 0.5, None), (12, 3, 0.4, SCHEDULE)]
TRIALS = {
    "patience": (1, 50, 100, 200, 500, 2000),
    "probation": (5, 20, 50, 200, 1e9),
    "max_trust": (0, 4, 64),
    "index": ("mean", "kl-ucb"),
}

if __name__ == "__main__":
    print("under sense, then under zero. K, M, high, present:", *INSTANCES)
    cases = [
        {"arms": obp.Bernoulli.uniform(k, high), "players": m, "present": who, "collisions": rule}
        for rule in ("sense", "zero")
        for k, m, high, who in INSTANCES
    ]
    tune("d-mp-overflow", TRIALS, cases, tau=0.08)
