"""The numbers in our counter-examples. Chapters 06, 16 and 19 give the arguments.

They are exact, and need no simulation. The arguments are ours, and nobody has reviewed them.
"""

import math
from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from obp.theory import bounds
from obp.theory.optimum import best_value


def overlapping_worth(means: Sequence[float], lists: Sequence[Sequence[int]], tau: float) -> float:
    """What lists that may share arms earn in a round, if a collision pays nothing."""
    total = 0.0
    for free in product([False, True], repeat=len(means)):
        chance = np.where(free, means, 1 - np.array(means)).prod()
        played = [next((arm for arm in arms if free[arm]), None) for arms in lists]
        for arms, arm in zip(lists, played, strict=True):
            if arm is not None and played.count(arm) == 1:
                total += chance * (1 - tau * (arms.index(arm) + 1))
    return total


def slow_pair(gap: float, tau: float) -> tuple[list[float], int, float]:
    """Means, a horizon, and a lower bound on OBP-UCB's regret there: against Theorem 3.2.

    The best arm is so seldom busy that the two others get too few looks to be told apart.
    """
    means, rounds = [1 - gap, 0.5 + gap, 0.5], round(1 / (8 * gap**3))
    looks = sum(1 + gap * rounds + bounds.swaps(means[0] - mean, rounds) for mean in means[1:])
    divergence = looks * -math.log1p(-4 * gap**2) / 2  # from the game with those two swapped
    misordered = (1 - math.sqrt(divergence / 2)) / 2  # in each round, by Pinsker's inequality
    return means, rounds, misordered * rounds * tau * gap**2


def wasted_arm(means: Sequence[float], tau: float) -> float:
    """A lower bound on D-MP-OBP's loss in every round: against Theorem 5.1.

    Two players have three arms of descending `means`, and a virtual arm, which never collides.
    After a lucky start both keep it for ever. Where the argument does not apply, the bound is 0.
    """
    padded, all_busy = [*means, 0], math.prod(1 - mean for mean in means)
    best = best_value(np.array([padded]), 2, tau, greedy=True)[0]
    pairs = product(permutations(range(4), 2), repeat=2)
    a_round_can_gain = any(overlapping_worth(padded, pair, tau) > best + 1e-12 for pair in pairs)
    if a_round_can_gain or all_busy <= 0.5:
        return 0.0
    lucky_start = math.prod(means) ** 2 / 4 * (2 * all_busy - 1) / all_busy
    return float(lucky_start * (best - overlapping_worth(padded, [[0, 3], [1, 3]], tau)))
