"""Choose d-mp-seats' constants and default index: python benchmarks/tune_seats.py [RUNS]

Prints its reward as a percentage of C-MP-OBP's at τ = 0.1, changing one constant at a time.
The seed and these (K, M, range) settings are for tuning only; notebook 09 reports on others.
"""

import sys

import obp

SEED = 1000
INSTANCES = [(8, 2, 0.6), (7, 3, 0.4), (10, 5, 0.8), (15, 5, 0.5), (11, 11, 0.7), (24, 8, 0.6)]
TRIALS = {
    "index": tuple(obp.INDICES),
    "caution": (0, 0.05, 0.1, 0.2, 0.4, 1e9),
    "first_review": (32, 512),
    "max_trust": (0, 64),
}


def tune(name, trials, cases, tau):
    """Print a row for each value in `trials`, with a column for each case: simulate's arguments."""
    common = {"seed": SEED, "runs": int(sys.argv[1]) if sys.argv[1:] else 100}
    controllers = [obp.simulate("c-mp-obp", **case, **common) for case in cases]
    for parameter, values in trials.items():
        for value in values:
            policy, shares = obp.POLICIES[name].using(**{parameter: value}), []
            for case, controller in zip(cases, controllers, strict=True):
                result = obp.simulate(policy, **case, **common)
                shares.append(100 + obp.improvement(result, controller, tau).value)
            label, row = f"{parameter}={value}", " ".join(f"{share:6.2f}" for share in shares)
            print(f"{label:20} {row}   mean {sum(shares) / len(shares):.2f}", flush=True)


if __name__ == "__main__":
    print("K, M, high:", *INSTANCES)
    cases = [{"arms": obp.Bernoulli.uniform(k, high), "players": m} for k, m, high in INSTANCES]
    tune("d-mp-seats", TRIALS, cases, tau=0.1)
