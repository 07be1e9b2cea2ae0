"""The paper's four algorithms. Line numbers are those of its algorithm boxes.

Each function chooses one round's lists. The engine does what the boxes have in common: it walks
a list to the first available arm, and updates the counts and means.
"""

import numpy as np

import obp


@obp.policy(solo=True)
def obp_ucb(me: obp.Learner, t: int, index: obp.Step = obp.ucb1) -> np.ndarray:
    """Algorithm 1: look at the arms in descending order of their index."""
    return obp.rank(me, index(me, t))  # line 3


@obp.policy(central=True, length="K/M")
def c_mp_obp(
    me: obp.Learner, t: int, index: obp.Step = obp.ucb1, order: obp.Step = obp.deal
) -> np.ndarray:
    """Algorithm 2: one ranking for all, dealt out M arms to a step."""
    ranking = obp.rank(me, index(me, t))  # line 3
    return order(me, ranking)  # lines 4 to 6


@obp.policy(length="K/M", target="average", notes={"kept": 0})
def d_mp_obp(me: obp.Learner, t: int, index: obp.Step = obp.ucb1) -> np.ndarray:
    """Algorithm 3: keep each step's arm until it collides or leaves that step's group."""
    lists = obp.deal(me, obp.rank(me, index(me, t)))  # lines 3 to 6
    kept = me.notes.kept
    for i in range(me.L):  # line 7
        group = lists[:, i]
        collided_here = me.last.collided and me.last.step == i + 1  # lines 22 to 24
        if me.new or collided_here or kept[i] not in group:  # line 8
            kept[i] = me.rng.choice(group)  # line 9
    return kept[: me.L]


@obp.policy(length="K/M", memory={"first": 0})
def d_mp_adapt_obp(
    me: obp.Learner, t: int, index: obp.Step = obp.ucb1, order: obp.Step = obp.deal
) -> np.ndarray:
    """Keep only the first arm, and take the controller's list that starts there."""
    lists = order(me, obp.rank(me, index(me, t)))  # the paper's f, from my own indices
    group = lists[:, 0]
    if me.new or me.last.collided or me.memory.first not in group:
        me.memory.first = me.rng.choice(group)
    return lists[obp.place(me.memory.first, group)]
