"""What no policy can beat: the reward of a team that knows every arm's state."""

from typing import Any

import numpy as np

from obp.basics import checks


def ceiling(means: Any, players: int, tau: float) -> float:
    """Its expected reward in one round, on arms that are independent of each other.

    Each player goes straight to an available arm of its own while there is one, and pays one look.

    >>> round(ceiling([0.5, 0.5], players=1, tau=0.2), 2)  # 0.75 · 0.8
    0.6
    """
    means = checks.means(means)
    players = checks.players(players, len(means))
    chances = np.ones(1)  # of 0, 1, 2, ... available arms
    for mean in means:
        chances = np.convolve(chances, [1 - mean, mean])
    served = np.minimum(np.arange(len(chances)), players)
    return float(chances @ served * (1 - checks.tau(tau)))
