"""One learner's memory, and the steps that the policies share: rank, deal and learn."""

from typing import Any, NamedTuple

import numpy as np

from obp.basics.draws import shuffle
from obp.basics.jit import compiled, outlined
from obp.policies.indices import Now, record, update

ARM = np.uint32  # arm numbers; K and above are padding, never available and always ranked last
UNSET = 2**32 - 1


class Learner(NamedTuple):
    """All that a controller, or one distributed player, knows."""

    arms: np.ndarray  # (K,) of indices.BELIEF
    ranking: np.ndarray  # (K + padding,) arms, best first
    kept: np.ndarray  # choices carried into the next round; UNSET at first
    rng: np.ndarray  # its own random numbers
    grid: np.ndarray  # (M, L) scratch: lists it works out for every seat
    searching: np.ndarray  # (M,) scratch for `deal`


@compiled
def rank(me: Learner, now: Now, wanted: int) -> None:
    """Update the indices, and put the `wanted` best arms first in `me.ranking`, in order.

    Last round's ranking is nearly right, so an insertion sort has little to move.
    """
    arms, ranking = me.arms, me.ranking
    update(arms, now, me.rng)
    tied, bar = False, arms[ranking[0]].index  # bar: the lowest index among the wanted so far
    for i in range(1, len(arms)):
        arm = ranking[i]
        index = arms[arm].index
        if index < bar:
            bar = index if i < wanted else bar
            continue
        j = min(i, wanted)
        ranking[i] = ranking[j]
        while j > 0 and arms[ranking[j - 1]].index <= index:
            tied |= arms[ranking[j - 1]].index == index
            ranking[j] = ranking[j - 1]
            j -= 1
        ranking[j] = arm
        bar = arms[ranking[min(i, wanted - 1)]].index
    if tied:
        break_ties(arms, ranking, me.rng)


@outlined
def break_ties(arms: np.ndarray, ranking: np.ndarray, rng: np.ndarray) -> None:
    """Finish sorting all arms, and shuffle each stretch of equal indices."""
    for i in range(1, len(arms)):
        while i > 0 and arms[ranking[i - 1]].index < arms[ranking[i]].index:
            ranking[i - 1], ranking[i] = ranking[i], ranking[i - 1]
            i -= 1
    first = 0
    for i in range(1, len(arms) + 1):
        if i == len(arms) or arms[ranking[i]].index != arms[ranking[first]].index:
            shuffle(rng, ranking[first:i], i - first - 1)
            first = i


@compiled
def deal(ranking: np.ndarray, lists: np.ndarray) -> None:
    """Greedy-sorted: the first M arms to step 1, the next M to step 2, in player order."""
    players, steps = lists.shape
    for i in range(steps):
        for m in range(players):
            lists[m, i] = ranking[i * players + m]


@compiled
def reverse(me: Learner, lists: np.ndarray) -> None:
    """Turn greedy-sorted lists into greedy-reverse ones.

    At each step the best arm goes to the player most likely to be still searching, judged by
    the indices, cut to [0, 1]. On equal chances the later player goes first.
    """
    players, steps = lists.shape
    searching = me.searching
    searching[:] = 1.0
    for i in range(1, steps):
        for m in range(players):
            searching[m] *= 1 - min(max(me.arms[lists[m, i - 1]].index, 0.0), 1.0)
        for m in range(players):
            ahead = 0
            for other in range(players):
                ahead += (searching[other], other) > (searching[m], m)
            lists[m, i] = me.ranking[i * players + ahead]


@compiled
def learn(me: Learner, my_list: np.ndarray, turn: Any) -> None:
    """Record one player's looks: all found their arm unavailable, except one that led to play."""
    for i in range(turn.looks):
        if my_list[i] < len(me.arms):
            record(me.arms[my_list[i]], my_list[i] == turn.arm)
