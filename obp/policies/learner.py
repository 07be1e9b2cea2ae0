"""`me`: all that a policy is told."""

from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from obp.policies.generator import Random


def _field(name: str) -> property:
    return property(itemgetter(name), lambda turn, value: turn.__setitem__(name, value))


class Turn(np.void):  # type: ignore[misc]
    """One player's round. As an `np.record` it would be many times slower in plain Python."""

    step = _field("step")  # how many arms it looked at
    arm = _field("arm")  # the one that it played, or -1
    share = _field("share")  # the part of the payoff that it got
    played = _field("played")
    collided = _field("collided")


_FIELDS = [("step", "i8"), ("arm", "i8"), ("share", "f8"), ("played", "?"), ("collided", "?")]
TURN = np.dtype((Turn, np.dtype(_FIELDS, align=True)))
N, WINS, MEAN, SEEN, WHEN, INDEX = range(6)  # the rows in which the engine keeps those of `Learner`
NO_ARM = 2**32 - 1  # fills the last step where M does not divide K; the engine passes over it
UNTOLD = {"T", "rounds", "horizon", "tau"}  # what a policy is often expected to know


class Desk(NamedTuple):
    """Where the helpers work. Policies leave it alone."""

    ranking: np.ndarray  # (K,) kept from round to round
    picked: np.ndarray  # (K,) scratch, like the next two
    dealt: np.ndarray  # (M, K)
    spare: np.ndarray  # (K,) of floats
    numbers: np.ndarray  # the parameters that can change without compiling again
    copies: bool  # whether the helpers hand over copies; see `helpers.handed`


class Learner(NamedTuple):
    """What one player, or the controller, knows. The arrays have one entry for each arm."""

    K: int  # arms
    M: int  # players: for a controller those present, for a player the most there can be
    L: int  # steps, if the arms are shared out evenly: K / M, rounded up
    new: bool  # whether this is its first round
    n: np.ndarray  # looks so far, the free one included
    wins: np.ndarray  # looks that found the arm available
    mean: np.ndarray  # wins / n
    seen: np.ndarray  # 1 if the latest look found it available, else 0
    when: np.ndarray  # the round of that look; 0 for the free one
    index: Any  # an array, as last ranked by. Replays show it, and a policy may write to it.
    last: Any  # its last turn: step, played, arm, collided. A controller has one for each row.
    memory: Any  # the numbers and arrays that the policy has declared, such as me.memory.seat
    notes: Any  # the arrays of K that it has declared, such as me.notes.block[k]
    rng: Random
    desk: Desk

    def __getattr__(self, name: str) -> Any:
        if name in UNTOLD:
            value = 0.1 if name == "tau" else 5000
            raise AttributeError(
                f"me has no {name}, since a learner is told neither the horizon nor τ. Pass it as "
                f"a parameter: def mine(me, t, {name}={value}), and mine.using({name}=...)"
            )
        raise AttributeError(f"me has no {name}; it has: {', '.join(self._fields[:-1])}")
