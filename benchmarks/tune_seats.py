"""Choose d-mp-seats' constants and default index: python benchmarks/tune_seats.py

Prints its reward as a percentage of C-MP-OBP's at τ = 0.1, changing one constant at a time.
The seed and these (K, M, range) settings are for tuning only; notebook 09 reports on others.
"""

import os
import subprocess
import sys
import tempfile

import obp

SEED = 1000
INSTANCES = [(8, 2, 0.6), (7, 3, 0.4), (10, 5, 0.8), (15, 5, 0.5), (11, 11, 0.7), (24, 8, 0.6)]
TRIALS = {"CAUTION": (0, 0.05, 0.1, 0.2, 0.4, 1e9), "FIRST_REVIEW": (32, 512), "MAX_TRUST": (0, 64)}


def score(label, **options):
    shares = []
    for count, players, high in INSTANCES:
        setting = {"arms": obp.Bernoulli.uniform(count, high), "players": players, "seed": SEED}
        seats = obp.simulate("d-mp-seats", **setting, **options)
        shares.append(100 + obp.improvement(seats, obp.simulate("c-mp-obp", **setting), 0.1).value)
    row = " ".join(f"{share:6.2f}" for share in shares)
    print(f"{label:20} {row}   mean {sum(shares) / len(shares):.2f}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:  # a constant is read when the loop is compiled, hence a process for each
        name, value = sys.argv[1:]
        setattr(obp.seats, name, type(getattr(obp.seats, name))(value))
        score(f"{name}={value}")
    else:
        print("K, M, high:", *INSTANCES)
        for index in obp.indices.INDICES:
            score(f"index={index}", index=index)
        for name, value in [(key, each) for key in TRIALS for each in TRIALS[key]]:
            with tempfile.TemporaryDirectory() as cache:
                env = os.environ | {"NUMBA_CACHE_DIR": cache, "OBP_PROGRESS": "0"}
                subprocess.run([sys.executable, __file__, name, str(value)], env=env, check=True)
