"""What the paper's algorithms are compared with, and one other reading of Algorithm 3."""

import numpy as np

import obp


@obp.policy(central=True, length="K/M")
def random(me: obp.Learner, t: int) -> np.ndarray:
    """One random order, dealt into disjoint lists."""
    return obp.deal(me, obp.shuffle(me, me.K - 1))


@obp.policy(length="K/M")
def random_independent(me: obp.Learner, t: int) -> np.ndarray:
    """Each player draws a list of its own."""
    return obp.shuffle(me, me.L)[: me.L]


@obp.policy(solo=True, pays_last=True)
def random_last(me: obp.Learner, t: int) -> np.ndarray:
    """A random order, in which the player pays for the last available arm."""
    return obp.shuffle(me, me.K - 1)


@obp.policy(central=True, length=1, oracle=True)
def single_opt(me: obp.Learner, t: int) -> np.ndarray:
    """One look each, at the M arms that are truly best."""
    return obp.deal(me, me.notes.best[: me.M])


@obp.policy(central=True, length=1)
def single_ucb(me: obp.Learner, t: int, index: obp.Step = obp.ucb1) -> np.ndarray:
    """One look each, at the M arms with the highest shared index."""
    return obp.deal(me, obp.rank(me, index(me, t), me.M))


@obp.policy(length=1)
def selfish_ucb(me: obp.Learner, t: int, index: obp.Step = obp.ucb1) -> np.ndarray:
    """Each player looks at its own best arm, and takes no notice of collisions."""
    return obp.rank(me, index(me, t), 1)


@obp.policy(length="K/M", target="average", notes={"place": 0, "arm": 0})
def d_mp_obp_position(me: obp.Learner, t: int, index: obp.Step = obp.ucb1) -> np.ndarray:
    """Algorithm 3, if m* is a position in the step's group, whichever arm stands there."""
    lists = obp.deal(me, obp.rank(me, index(me, t)))
    for i in range(me.L):
        if me.new or (me.last.collided and me.last.step == i + 1):
            me.notes.place[i] = me.rng.integers(me.M)
        me.notes.arm[i] = lists[me.notes.place[i], i]
    return me.notes.arm[: me.L]
