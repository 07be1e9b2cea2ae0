"""The built-in indices. `ucb1` is the paper's; the others come without proofs for this problem."""

import numpy as np

import obp


@obp.index
def ucb1(mean: float, n: float, t: int, c: float = 2.0) -> float:
    """The observed mean, plus a bonus for doubt."""
    return mean + np.sqrt(c * np.log(t) / n)


@obp.index
def kl_ucb(me: obp.Learner, t: int) -> np.ndarray:
    """The highest mean that the looks so far leave plausible."""
    for k in range(me.K):
        me.index[k] = obp.kl_bound(me.mean[k], np.log(t) / me.n[k], guess=me.index[k])
    return me.index


@obp.index
def thompson(me: obp.Learner, t: int) -> np.ndarray:
    """A mean drawn at random, each as often as the looks so far make it likely."""
    for k in range(me.K):
        me.index[k] = me.rng.beta(1 + me.wins[k], 1 + me.n[k] - me.wins[k])
    return me.index


@obp.index(name="mean")
def plain_mean(me: obp.Learner, t: int) -> np.ndarray:
    """The average of those draws, with no bonus for exploring."""
    for k in range(me.K):
        me.index[k] = (me.wins[k] + 1) / (me.n[k] + 2)
    return me.index
