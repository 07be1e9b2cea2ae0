"""The steps that policies share. They allocate nothing, and no arm gains from its number.

What a helper returns lasts until the next call of one of its kind: copy it to keep it.
"""

from typing import Any

import numpy as np

from obp.basics.jit import borrowed, compiled, outlined, read_only
from obp.policies.learner import NO_ARM, Learner

FEW = 32  # up to this many arms, the exact steps of `rank` are fixed by the results released


@compiled
def rank(me: Learner, index: Any, count: Any = None) -> np.ndarray:
    """The arms in descending order of `index`, or the `count` first of them. Ties fall at random.

    Last round's ranking is nearly right, so an insertion sort has little to move.
    """
    wanted = me.K if count is None else min(count, me.K)
    if len(index) != me.K or wanted < 1:
        raise ValueError("rank needs an index for each arm, and a count of at least 1")
    ranking = borrowed(me.desk.ranking.view(np.uint64))  # unsigned numbers index faster
    unsettled = wanted > FEW
    bar = np.inf  # the lowest index among the wanted so far
    for i in range(me.K):
        arm = ranking[i]
        me.index[arm] = value = index[arm]
        if value < bar:
            bar = value if i < wanted else bar
        elif value != value:
            raise ValueError("an index is nan")
        elif wanted <= FEW:
            j = min(i, wanted)
            ranking[i] = ranking[j]
            while j > 0 and index[ranking[j - 1]] <= value:
                unsettled |= index[ranking[j - 1]] == value
                ranking[j] = ranking[j - 1]
                j -= 1
            ranking[j] = arm
            bar = index[ranking[min(i, wanted - 1)]]
    if unsettled:
        _settle(me.index, ranking, me.rng)
    return read_only(me.desk.ranking[:wanted])


@outlined
def _settle(index: np.ndarray, ranking: np.ndarray, rng: Any) -> None:
    """Finish sorting, and shuffle each stretch of equal indices.

    Where insertion has far to move, Shell's passes with wider gaps go first.
    """
    count, gap, moves = len(ranking), 1, 0
    patience = 4 * count if count > FEW else count * count
    while gap:
        for i in range(gap, count):
            arm, j = ranking[i], i
            while j >= gap and index[ranking[j - gap]] < index[arm]:
                ranking[j] = ranking[j - gap]
                j, moves = j - gap, moves + 1
            ranking[j] = arm
            if moves > patience:
                gap, patience = count, 2**62
                break
        gap = gap // 3 | (gap > 1)
    first = 0
    for i in range(1, count + 1):
        if i == count or index[ranking[i]] != index[ranking[first]]:
            if i > first + 1:
                rng.shuffle(ranking[first:i])
            first = i


@compiled
def shuffle(me: Learner, count: int) -> np.ndarray:
    """All arms, with the first `count` of them drawn at random. K - 1 draws shuffle them all."""
    arms = me.desk.ranking
    for i in range(min(count, me.K)):
        j = me.rng.integers(i, me.K)
        arms[i], arms[j] = arms[j], arms[i]
    return read_only(arms)


@compiled
def deal(me: Learner, ranking: Any) -> np.ndarray:
    """Greedy-sorted lists, a row for each player: M arms to step 1, the next M to step 2, ..."""
    if len(ranking) > me.K:
        raise ValueError("there are more than K arms to deal")
    dealt, steps = me.desk.dealt, 0
    for i, arm in enumerate(ranking):
        if not 0 <= arm < me.K:
            raise ValueError("the ranking holds a number that is no arm")
        dealt[i] = arm
    while steps * me.M < len(ranking):  # sooner done than a division
        steps += 1
    for rest in range(len(ranking), steps * me.M):
        dealt[rest] = NO_ARM
    size = dealt.itemsize
    return borrowed(np.lib.stride_tricks.as_strided(dealt, (me.M, steps), (size, size * me.M)))


@compiled
def deal_reverse(me: Learner, ranking: Any) -> np.ndarray:
    """Greedy-reverse lists: a step's best arm goes to the player most likely to get that far.

    Chances are judged by the indices, cut to [0, 1]. On equal ones the later player goes first.
    """
    lists, searching = deal(me, ranking), me.desk.searching
    for step in range(1, lists.shape[1]):
        for m in range(me.M):
            busy = 1 - min(max(me.index[lists[m, step - 1]], 0.0), 1.0)
            searching[m] = busy * (searching[m] if step > 1 else 1.0)
        for m in range(me.M):
            at = step * me.M
            for other in range(me.M):
                at += (searching[other], other) > (searching[m], m)
            lists[m, step] = ranking[at] if at < len(ranking) else NO_ARM
    return lists


@compiled
def place(arm: int, arms: Any) -> int:
    """Where `arm` stands among `arms`, counted from 0."""
    for i in range(len(arms)):
        if arms[i] == arm:
            return i
    raise ValueError("the arm is not among those arms")


@compiled
def only(me: Learner, ranking: Any, labels: Any, label: Any) -> np.ndarray:
    """The arms of `ranking`, in their order, for which `labels[arm]` is `label`."""
    kept, count = me.desk.picked, 0
    if len(ranking) > me.K or len(labels) != me.K:
        raise ValueError("only needs at most K arms, and a label for each of the K")
    for arm in ranking:
        if not 0 <= arm < me.K:
            raise ValueError("the ranking holds a number that is no arm")
        kept[count] = arm
        count += labels[arm] == label
    return kept[:count]


@outlined
def kl_bound(mean: float, budget: float, guess: float = 0.0) -> float:
    """The largest q with KL(mean, q) ≤ budget, by Newton's method.

    Last round's value is so good a `guess` that one step usually suffices.
    """
    if mean == 1 or budget == 0:
        return mean
    if mean == 0:
        return 1 - np.exp(-budget)
    q = guess if mean < guess < 1 else (mean + 1) / 2
    for _ in range(100):
        excess = mean * np.log(mean / q) + (1 - mean) * np.log((1 - mean) / (1 - q)) - budget
        step = excess * q * (1 - q) / (q - mean)
        if abs(step) < 1e-3 * min(q - mean, 1 - q):  # leaves an error near a millionth of that
            return q - step
        q = min(q - step, (q + 1) / 2, 1 - 1e-15)
    return q


ORDERS = {"sorted": deal, "reverse": deal_reverse}
