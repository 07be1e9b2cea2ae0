"""The rules of one round: which lists are legal, who sees what, who plays, who collides."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from obp.basics.jit import compiled
from obp.policies.learner import NO_ARM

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
def accept(chosen: Any, longest: int, my_list: np.ndarray, marks: np.ndarray, mark: int) -> int:
    """Check a list, keep as much of it as `my_list` holds, and return that length.

    Each arm's entry in `marks` is set to `mark`, so lists under one mark must be disjoint.
    """
    length = 0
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
    if length > longest:
        raise Illegal("it is longer than the length declared, {}", longest)
    return min(length, len(my_list))


@compiled
def observe(states: np.ndarray, arms: np.ndarray, length: int, turn: Any, pays_last: bool) -> None:
    """Walk `length` arms and play the first available (Algorithm 1, lines 4 to 14), or the last.

    Counting through the whole list is faster than a jump out of it which chance decides.
    """
    step, searching = 0, 1
    for i in range(length):
        available: Any = np.int64(states[arms[i]])
        step = i + 1 if pays_last and available else step + searching
        searching *= 1 - available
    turn.step, turn.share, turn.played = step, 1.0 - searching, not searching
    turn.arm = np.int64(arms[max(step - 1, 0)]) | -searching  # -1 if there was none


@compiled
def sense(
    states: np.ndarray, lists: np.ndarray, lengths: np.ndarray, turns: np.ndarray, taken: np.ndarray
) -> None:
    """The `sense` rule: all take step i together, and an arm taken earlier looks unavailable.

    `taken` holds a zero for each arm, on entry and on exit.
    """
    longest = 0
    for m in range(len(turns)):
        observe(states, lists[m], 0, turns[m], False)
        turns[m].step, longest = lengths[m], max(longest, lengths[m])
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
def expected(
    means: np.ndarray, arms: np.ndarray, length: int, pays_last: bool
) -> tuple[float, float]:
    """The expected plays and paid looks of one list in one round, if nobody else is there."""
    searching, looks = 1.0, 0.0
    for i in range(length):
        mean = means[arms[i]]
        looks = (i + 1) * mean + looks * (1 - mean) if pays_last else looks + searching
        searching *= 1 - mean
    return 1 - searching, looks if pays_last else looks - length * searching
