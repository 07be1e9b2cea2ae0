"""Policies as classes. They run in plain Python, where anything goes; `@obp.policy` is faster."""

from typing import Any

import numpy as np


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
