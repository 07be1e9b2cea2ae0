"""What a learner knows of each arm, and the index it ranks the arms by.

`ucb1` is the paper's index. The others are ours, and come without proofs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from obp.basics.draws import beta
from obp.basics.jit import compiled, kernel, outlined

INDICES = ("ucb1", "kl-ucb", "thompson", "mean")
UCB1, KL_UCB, THOMPSON, MEAN, GIVEN = range(5)  # GIVEN: a Python function has set the indices
EXPLORATION = 2.0  # the 2 in sqrt(2 ln t / n)

# One arm as one learner sees it. `spread` is 1/sqrt(n), kept so that a round needs no square root.
BELIEF = np.dtype([(name, float) for name in ("n", "wins", "mean", "spread", "index")], align=True)


class Now(NamedTuple):
    """Round t, with the terms of the index that all arms and players share."""

    t: int
    log_t: float
    width: float  # sqrt(2 ln t)
    kind: int  # which index


TICK = np.dtype([("t", int), ("log_t", float), ("width", float)], align=True)


@kernel
def wind(clock: np.ndarray, first: int) -> None:
    """Work out those terms for the rounds from `first` on, once for all runs."""
    for i in range(len(clock)):
        clock[i].t, clock[i].log_t = first + i, math.log(first + i)
        clock[i].width = math.sqrt(EXPLORATION * clock[i].log_t)


@compiled
def record(arm: Any, available: bool) -> None:
    """Count one observation (Algorithm 1, lines 6 and 7)."""
    n, wins = arm.n + 1, arm.wins + np.int64(available)
    arm.n, arm.wins, arm.mean = n, wins, wins / n
    arm.spread = math.sqrt(n) * (1 / n)  # the root and the division then run side by side


@outlined
def kl_ucb(mean: float, budget: float, guess: float) -> float:
    """The largest q with KL(mean, q) ≤ budget, by Newton's method.

    Last round's value is so good a `guess` that one step usually suffices.
    """
    if mean == 1 or budget == 0:
        return mean
    if mean == 0:
        return 1 - math.exp(-budget)
    q = guess if mean < guess < 1 else (mean + 1) / 2
    for _ in range(100):
        excess = mean * math.log(mean / q) + (1 - mean) * math.log((1 - mean) / (1 - q)) - budget
        step = excess * q * (1 - q) / (q - mean)
        if abs(step) < 1e-3 * min(q - mean, 1 - q):  # leaves an error near a millionth of that
            return q - step
        q = min(q - step, (q + 1) / 2, 1 - 1e-15)
    return q


@compiled
def update(arms: np.ndarray, now: Now, rng: np.ndarray) -> None:
    """Work out this round's indices."""
    if now.kind == UCB1:
        for k in range(len(arms)):
            arms[k].index = arms[k].mean + now.width * arms[k].spread  # mean + sqrt(2 ln t / n)
    else:
        for k in range(len(arms)):
            arms[k].index = other_index(arms[k], now, rng)


@compiled
def other_index(arm: Any, now: Now, rng: np.ndarray) -> float:
    if now.kind == KL_UCB:
        return kl_ucb(arm.mean, now.log_t / arm.n, arm.index)
    if now.kind == THOMPSON:
        return beta(rng, 1 + arm.wins, 1 + arm.n - arm.wins)
    if now.kind == MEAN:  # of that Beta distribution, with no bonus for exploring
        return (arm.wins + 1) / (arm.n + 2)
    return arm.index
