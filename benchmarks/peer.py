"""SMPyBandits' side of the benchmark, for its own Python: peer.py PLAYERS RUNS SEED MEAN...

Its last line is JSON: the seconds spent in the rounds, and each run's count of available arms.
Only the policy is timed, not SMPyBandits' evaluator or the drawing of states.
"""

import json
import sys
import time

import numpy as np
from SMPyBandits.Policies import UCB
from SMPyBandits.PoliciesMultiPlayers import CentralizedMultiplePlay

players, runs, seed = map(int, sys.argv[1:4])
means = np.array(sys.argv[4:], float)
np.random.seed(seed)  # noqa: NPY002 (it breaks ties with NumPy's global generator)
rng, seconds, counts = np.random.default_rng(seed), 0.0, []
for _ in range(runs):
    team = [UCB(len(means))]
    if players > 1:
        team = CentralizedMultiplePlay(players, len(means), UCB).children
    for player in team:
        player.startGame()
    rows, count = (rng.random((5000, len(means))) < means).astype(float).tolist(), 0.0
    start = time.perf_counter()
    for states in rows:
        for player, arm in [(player, player.choice()) for player in team]:
            player.getReward(arm, states[arm])
            count += states[arm]
    seconds += time.perf_counter() - start
    counts.append(count)
print(json.dumps({"seconds": seconds, "counts": counts}))
