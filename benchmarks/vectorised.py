"""OBP-UCB in NumPy, vectorised across runs: the fastest plain alternative that we could write.

Like the simulator it draws the states and keeps the expected reward, for regret. It saves time
by not breaking ties at random.
"""

import numpy as np


def obp_ucb(means, rounds, runs, tau, seed=0):
    """Each run's total reward, and the expectation of it given the lists chosen."""
    rng, means = np.random.default_rng(seed), np.asarray(means)
    count, steps = len(means), np.arange(len(means))
    pay, rows = 1 - tau * (steps + 1), np.arange(runs)
    n, wins = np.ones(runs * count), (rng.random((runs, count)) < means).ravel().astype(float)
    reward, expected, offsets = np.zeros(runs), np.zeros(runs), rows[:, None] * count
    for t in range(1, rounds + 1):
        index = wins / n + np.sqrt(2 * np.log(t) / n)
        lists = np.argsort(-index.reshape(runs, count), axis=1)
        listed = means[lists]
        states = rng.random((runs, count)) < listed
        first = states.argmax(axis=1)
        found = states[rows, first]
        places = lists + offsets
        n[places] += steps <= np.where(found, first, count)[:, None]
        wins[places[rows, first]] += found
        reward += found * pay[first]
        listed[:, 1:] *= np.cumprod(1 - listed[:, :-1], axis=1)
        expected += listed @ pay
    return reward, expected
