"""The problem when the means are known: the value of given lists, and the greedy lists."""

from typing import Any

import numpy as np

from obp.basics import checks

ORDERS = ("sorted", "reverse")


def payoffs(steps: int, tau: float) -> np.ndarray:
    """What a play at step 1, 2, ... pays. A step that would pay less than nothing is not taken."""
    return np.maximum(1 - tau * np.arange(1, steps + 1), 0)


def list_value(means: np.ndarray, tau: float) -> np.ndarray:
    """The expected reward of lists whose means run along the last axis."""
    searching = np.ones_like(means)
    searching[..., 1:] = np.cumprod(1 - means[..., :-1], axis=-1)
    return (searching * means * payoffs(means.shape[-1], tau)).sum(axis=-1)


def expected_reward(means: Any, lists: Any, tau: float) -> float:
    """The expected reward of one round, summed over players.

    `lists` holds one list of arms per player, no arm twice; a single list stands for one player.

    >>> round(expected_reward([0.5, 0.2], [0, 1], tau=0.1), 2)  # 0.5·0.9 + 0.5·0.2·0.8
    0.53
    """
    means = checks.means(means)
    try:
        if np.iterable(lists) and not any(map(np.iterable, lists := list(lists))):
            lists = [lists]
        lists = checks.disjoint_lists(lists, len(means))
    except (TypeError, ValueError) as error:
        raise type(error)(f"lists: {error}") from None
    tau = checks.tau(tau, max(map(len, lists)))
    return float(sum(list_value(means[arms], tau) for arms in lists))


def _padded(means: np.ndarray, players: int) -> np.ndarray:
    return np.pad(means, ((0, 0), (0, -means.shape[1] % players)))


def greedy_grid(means: np.ndarray, players: int, order: str) -> np.ndarray:
    """Greedy lists (instances, M, L) for means (instances, K). Arms from K on are padding."""
    padded = _padded(means, players)
    ranking = np.argsort(-padded, axis=1, kind="stable")
    grid = ranking.reshape(len(means), -1, players).transpose(0, 2, 1).copy()
    if order == "reverse":
        searching = np.ones((len(means), players))
        for i in range(1, grid.shape[2]):
            searching *= 1 - np.take_along_axis(padded, grid[:, :, i - 1], axis=1)
            neediest_first = np.argsort(searching, axis=1, kind="stable")[:, ::-1]
            np.put_along_axis(grid[:, :, i], neediest_first, grid[:, :, i].copy(), axis=1)
    return grid


def greedy_lists(means: Any, players: int, order: str = "sorted") -> list[list[int]]:
    """Lists that put the M best arms at step 1, the next M at step 2, and so on.

    Within a step, "sorted" always gives the best arm to player 0, and "reverse" gives it to the
    player most likely to be still searching.

    >>> greedy_lists([0.9, 0.7, 0.4, 0.1], 2), greedy_lists([0.9, 0.7, 0.4, 0.1], 2, "reverse")
    ([[0, 2], [1, 3]], [[0, 3], [1, 2]])
    """
    means = checks.means(means)
    players = checks.players(players, len(means))
    grid = greedy_grid(means[None], players, checks.choice("order", order, ORDERS))[0]
    return [[arm for arm in arms if arm < len(means)] for arms in grid.tolist()]


def greedy_value(means: np.ndarray, players: int, tau: float, order: str) -> np.ndarray:
    """Expected reward per round for means (instances, K), under a greedy order or "average".

    "average" is the mean over all greedy allocations. In a random one, a player's arms at
    different steps are independent, so each step acts like one arm with its group's mean.
    """
    grid = greedy_grid(means, players, order)
    dealt = np.take_along_axis(_padded(means, players)[:, None, :], grid, axis=2)
    if order == "average":
        return players * list_value(dealt.mean(axis=1), tau)
    return list_value(dealt, tau).sum(axis=1)
