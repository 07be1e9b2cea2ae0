"""The rules of one round: who sees what, who plays, who collides."""

from typing import Any

import numpy as np

from obp.basics.jit import compiled
from obp.policies.learner import UNSET

COLLISIONS = ("zero", "share", "sense")
ZERO, SHARE, SENSE = range(3)

# One player's round: how many arms it looked at, the arm it played (or UNSET), and the part
# of that arm's payoff that it gets.
TURN = np.dtype([("looks", "u4"), ("arm", "u4"), ("collided", "?"), ("share", "f8")], align=True)


@compiled
def observe(states: np.ndarray, my_list: np.ndarray, turn: Any) -> None:
    """Walk the list and play the first available arm (Algorithm 1, lines 4 to 14)."""
    turn.looks, turn.arm, turn.share = len(my_list), UNSET, 0.0
    for i in range(len(my_list)):
        if my_list[i] < len(states) and states[my_list[i]]:
            turn.looks, turn.arm, turn.share = i + 1, my_list[i], 1.0
            break


@compiled
def observe_last(states: np.ndarray, my_list: np.ndarray, turn: Any) -> None:
    """Play the last available arm, and pay for every look up to it."""
    turn.looks, turn.arm, turn.share = len(my_list), UNSET, 0.0
    for i in range(len(my_list)):
        if states[my_list[i]]:
            turn.looks, turn.arm, turn.share = i + 1, my_list[i], 1.0


@compiled
def observe_in_step(
    states: np.ndarray, lists: np.ndarray, turns: np.ndarray, taken: np.ndarray
) -> None:
    """The `sense` rule: all take step i together, and an arm taken earlier looks unavailable.

    `taken` is scratch, one zero per arm on entry and on exit.
    """
    players, steps = lists.shape
    for m in range(players):
        turns[m].looks, turns[m].arm, turns[m].share = steps, UNSET, 0.0
    for i in range(steps):
        for m in range(players):
            arm, turn = lists[m, i], turns[m]
            searching = turn.arm == UNSET and arm < len(states)
            if searching and states[arm] and (taken[arm] == 0 or taken[arm] == i + 1):
                turn.looks, turn.arm, turn.share = i + 1, arm, 1.0
                taken[arm] = i + 1
    taken[:] = 0


@compiled
def collide(rule: int, turns: np.ndarray, crowd: np.ndarray) -> None:
    """Mark the players who played the same arm, and cut their shares. `crowd` is like `taken`."""
    for m in range(len(turns)):
        if turns[m].arm != UNSET:
            crowd[turns[m].arm] += 1
    for m in range(len(turns)):
        turn = turns[m]
        turn.collided = turn.arm != UNSET and crowd[turn.arm] > 1
        if turn.collided:
            turn.share = 1 / crowd[turn.arm] if rule == SHARE else 0.0
    crowd[:] = 0
