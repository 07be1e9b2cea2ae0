"""The rules of one round: which lists are legal, who sees what, who plays, who collides."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from obp.basics.jit import compiled
from obp.policies.learner import MEAN, NO_ARM, SEEN, WHEN, WINS, N

COLLISIONS = ("zero", "share", "sense")


class Illegal(ValueError):
    """A list that breaks the rules. Compiled code gives a message with {} and a number for it."""

    def __str__(self) -> str:
        return self.args[0].format(*self.args[1:])


def _arms(chosen: Any) -> Any:
    """Compiles only for a sequence of integers. Plain Python explains what else is wrong."""
    return chosen


@overload(_arms, inline="always")
def _typed_arms(chosen):  # type: ignore[no-untyped-def]
    flat = isinstance(chosen, types.List | types.UniTuple) or getattr(chosen, "ndim", 0) == 1
    if isinstance(chosen, types.RangeType) or (flat and isinstance(chosen.dtype, types.Integer)):
        return lambda chosen: chosen
    return None


@compiled
def accept(chosen: Any, my_list: np.ndarray, marks: np.ndarray, now: Any) -> int:
    """Check a list, keep as much of it as `my_list` holds, and return that length.

    Each arm's entry in `marks` is set to `now.mark`, so lists under one mark must be disjoint.
    """
    length, mark = 0, now.mark
    for arm in _arms(chosen):
        if not 0 <= arm < len(marks):
            if arm == NO_ARM:
                continue
            raise Illegal("there is no arm {}", np.int64(arm))
        if marks[arm] == mark:
            raise Illegal("arm {} is listed twice", np.int64(arm))
        marks[arm] = mark
        if length < len(my_list):
            my_list[np.uint64(length)] = arm
        length += 1
    if length > now.allowed:
        raise Illegal("it is longer than the length declared, {}", now.allowed)
    return min(length, len(my_list))


@compiled
def repeats(chosen: Any, my_list: np.ndarray, length: int) -> bool:
    """Whether a list is the one accepted last, as most are. It then needs no second check."""
    i = 0
    for arm in _arms(chosen):
        if arm != (my_list[i] if i < length else NO_ARM):
            return False
        i += 1
    return i >= length


@compiled
def accept_rows(
    rows: Any, present: np.ndarray, lists: np.ndarray, lengths: np.ndarray, marks: Any, now: Any
) -> bool:
    """Accept a controller's lists for the players present, and say whether any has changed."""
    if len(rows) != len(present):
        raise Illegal("expected one list for each of {} players", len(present))
    for j in range(len(present)):
        if not repeats(rows[j], lists[present[j]], lengths[present[j]]):
            now.mark += 1
            for i in range(len(present)):
                lengths[present[i]] = accept(rows[i], lists[present[i]], marks, now)
            return True
    return False


@compiled
def record(facts: np.ndarray, arm: int, available: Any, t: int, recalls: bool = True) -> None:
    """Count one look (Algorithm 1, lines 6 and 7)."""
    n, wins = facts[N, arm] + 1, facts[WINS, arm] + np.int64(available)
    facts[N, arm], facts[WINS, arm], facts[MEAN, arm] = n, wins, wins / n
    if recalls:
        facts[SEEN, arm], facts[WHEN, arm] = np.int64(available), t


@compiled
def observe(
    states: np.ndarray, arms: np.ndarray, turn: Any, facts: np.ndarray, t: int, recalls: bool = True
) -> None:
    """Look at the arms in order, and play the first available (Algorithm 1, lines 4 to 14)."""
    turn.step, turn.arm, turn.share, turn.played = len(arms), -1, 0.0, False
    for i in range(len(arms)):
        arm, available = arms[i], states[arms[i]]
        record(facts, arm, available, t, recalls)
        if available:
            turn.step, turn.arm, turn.share, turn.played = i + 1, arm, 1.0, True
            break


@compiled
def scan(states: np.ndarray, arms: np.ndarray, turn: Any, pays_last: bool) -> None:
    """The same with nothing recorded, and with `pays_last` for the last available arm.

    Counting through the whole list is then faster than a jump out of it which chance decides.
    """
    step, searching = 0, 1
    for i in range(len(arms)):
        available: Any = np.int64(states[arms[i]])
        step = i + 1 if pays_last and available else step + searching
        searching *= 1 - available
    turn.step, turn.share, turn.played = step, 1.0 - searching, not searching
    turn.arm = np.int64(arms[step - 1]) | -searching if step else -1


@compiled
def sense(
    states: np.ndarray, lists: np.ndarray, lengths: np.ndarray, turns: np.ndarray, taken: np.ndarray
) -> None:
    """The `sense` rule: all take step i together, and an arm taken earlier looks unavailable.

    `taken` holds a zero for each arm, on entry and on exit.
    """
    longest = 0
    for m in range(len(turns)):
        turn, longest = turns[m], max(longest, lengths[m])
        turn.step, turn.arm, turn.share, turn.played = lengths[m], -1, 0.0, False
    for i in range(longest):
        for m in range(len(turns)):
            arm, turn = lists[m, i], turns[m]
            searching = not turn.played and i < lengths[m]
            if searching and states[arm] and (taken[arm] == 0 or taken[arm] == i + 1):
                turn.step, turn.arm, turn.share, turn.played = i + 1, arm, 1.0, True
                taken[arm] = i + 1
    for m in range(len(turns)):
        taken[turns[m].arm] = 0


@compiled
def collide(turns: np.ndarray, share: bool, crowd: np.ndarray) -> None:
    """Mark the players who played the same arm, and cut their shares. `crowd` is like `taken`."""
    for m in range(len(turns)):
        crowd[turns[m].arm] += turns[m].played
    for m in range(len(turns)):
        turn = turns[m]
        turn.collided = turn.played & (crowd[turn.arm] > 1)
        if turn.collided:
            turn.share = 1 / crowd[turn.arm] if share else 0.0
    for m in range(len(turns)):
        crowd[turns[m].arm] = 0


@compiled
def expected(means: np.ndarray, arms: np.ndarray, pays_last: bool) -> tuple[float, float]:
    """The expected plays and paid looks of one list in one round, if nobody else is there."""
    searching, looks = 1.0, 0.0
    for i in range(len(arms)):
        mean = means[arms[i]]
        looks = (i + 1) * mean + looks * (1 - mean) if pays_last else looks + searching
        searching *= 1 - mean
    return 1 - searching, looks if pays_last else looks - len(arms) * searching
