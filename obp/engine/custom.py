"""Policies and indices written in plain Python."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from obp.basics import checks, draws
from obp.engine.loop import State
from obp.policies.learner import UNSET


class _OwnPolicy:
    """What a policy can read. `n`, `wins` and `mean` are kept up to date for it."""

    K: int  # the number of arms
    M: int  # the number of players
    n: np.ndarray  # per arm: looks so far, the free one included
    wins: np.ndarray  # per arm: looks that found it available
    mean: np.ndarray  # per arm: wins / n
    rng: np.random.Generator  # its own, seeded by the simulation
    index: Any = None  # set it to one number per arm, and a replay shows them

    def start(self) -> None:
        """Called before round 1 of each run, to set up any memory of your own."""

    def choose(self, t: int) -> Any:
        """Called in each round t = 1, 2, ..."""
        raise NotImplementedError

    def update(self, seen: list[tuple[int, bool]], collided: bool) -> None:
        """Called after each round with the (arm, available) pairs seen, in order."""


class Player(_OwnPolicy):
    """Subclass this for a single-player or distributed policy. Each player gets its own instance.

    `choose(t)` returns the arms to look at, in order.

    >>> import obp
    >>> class BestMeanFirst(Player):
    ...     def choose(self, t):
    ...         return sorted(range(self.K), key=lambda arm: -self.mean[arm])
    >>> obp.simulate(BestMeanFirst, [0.0, 1.0], rounds=10, runs=1).reward(tau=0.25)
    array([7.5])
    """


class Controller(_OwnPolicy):
    """Subclass this for a centralised policy, which hears of every player's looks.

    `choose(t)` returns one list per player. No arm may be in two lists.
    """


def set_indices(function: Callable[..., Any], beliefs: np.ndarray, t: int) -> None:
    """Call `function(mean, n, t)` for every arm of every learner."""
    pairs = list(zip(beliefs["mean"].ravel().tolist(), beliefs["n"].ravel().tolist(), strict=True))
    values = [function(mean, int(n), t) for mean, n in pairs]
    for value, (mean, n) in zip(values, pairs, strict=True):
        if not isinstance(value, float | Real) or math.isnan(value):
            raise ValueError(
                f"round {t}: the index function must return a number, "
                f"but gave {value!r} for mean={mean:g}, n={n:g}"
            )
    beliefs["index"] = np.reshape(values, beliefs.shape)


class OwnPlayers:
    """The instances of a user's class for one batch of runs, wired to the compiled rules."""

    def __init__(self, kind: type, state: State, seed: int, runs: range) -> None:
        self.state, self.runs, self.longest = state, runs, 1
        self.central = issubclass(kind, Controller)
        _, learners, self.count = state.learners.arms.shape
        keys = draws.keys(seed, draws.CHOICES, runs, learners)
        self.instances = [[kind() for _ in range(learners)] for _ in runs]
        for r, m in np.ndindex(len(runs), learners):
            own = self.instances[r][m]
            own.K, own.M = self.count, state.lists.shape[1]
            own.rng = np.random.default_rng(int(keys[r, m]))
            for field in ("n", "wins", "mean"):
                view = state.learners.arms[field][r, m]
                view.flags.writeable = False
                setattr(own, field, view)
            own.start()

    def choose(self, t: int) -> None:
        padded = []
        for run, team in zip(self.runs, self.instances, strict=True):
            for m, own in enumerate(team):
                chosen = own.choose(t)
                try:
                    lists = self._legal(chosen)
                except (TypeError, ValueError) as error:
                    who = "" if len(team) == 1 else f", player {m}"
                    raise type(error)(
                        f"{type(own).__name__} chose an illegal list "
                        f"in round {t} (run {run}{who}): {error}"
                    ) from None
                self.longest = max(self.longest, *map(len, lists))
                padded += [arms + [self.count] * (self.count - len(arms)) for arms in lists]
        self.state.lists[:] = np.reshape(padded, self.state.lists.shape)

    def _legal(self, chosen: Any) -> list[list[int]]:
        if not self.central:
            return [checks.arm_list(chosen, self.count)]
        lists, players = checks.disjoint_lists(chosen, self.count), self.state.lists.shape[1]
        if len(lists) != players:
            raise ValueError(f"expected one list for each of {players} players, not {len(lists)}")
        return lists

    def update(self) -> None:
        if type(self.instances[0][0]).update is _OwnPolicy.update:
            return
        rows = zip(
            self.instances, self.state.lists.tolist(), self.state.turns.tolist(), strict=True
        )
        for team, lists, turns in rows:
            seen = [
                [(arm, arm == played != UNSET) for arm in arms[:looks] if arm < self.count]
                for arms, (looks, played, _, _) in zip(lists, turns, strict=True)
            ]
            if self.central:
                team[0].update([look for looks in seen for look in looks], False)
            else:
                for own, looks, (_, _, collided, _) in zip(team, seen, turns, strict=True):
                    own.update(looks, collided)
