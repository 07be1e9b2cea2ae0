"""What Python does between rounds, where a policy or an index is not compiled."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from obp.basics import checks
from obp.basics.jit import read_only
from obp.engine.settings import Settings
from obp.engine.state import Minds
from obp.policies.form import Index
from obp.policies.learner import INDEX, MEAN, NO_ARM, WINS, N


@Index
def given_index(me: Any, t: int) -> np.ndarray:
    """Stands for an index without the decorator, which `set_indices` has worked out."""
    return me.index


def _indices(function: Callable[..., Any], mean: np.ndarray, n: np.ndarray, t: int) -> np.ndarray:
    """Call `function(mean, n, t)` for every entry."""
    means, counts = mean.ravel().tolist(), n.astype(int).ravel().tolist()
    values = [function(one, count, t) for one, count in zip(means, counts, strict=True)]
    for value, one, count in zip(values, means, counts, strict=True):
        if not isinstance(value, float | Real) or math.isnan(value):
            raise ValueError(
                f"round {t}: the index function must return a number, "
                f"but gave {value!r} for mean={one:g}, n={count:g}"
            )
    return np.array(values, float).reshape(mean.shape)


def set_indices(function: Callable[..., Any], facts: np.ndarray, t: int) -> None:
    """Work out the index of every arm of every learner."""
    facts[..., INDEX, :] = _indices(function, facts[..., MEAN, :], facts[..., N, :], t)


def as_index(function: Callable[..., Any]) -> Index:
    """An index without the decorator, for a policy in plain Python to call as it likes."""
    return Index(lambda me, t: _indices(function, me.mean, me.n, t))


def _unpadded(arms: Any) -> Any:
    arms = arms.tolist() if isinstance(arms, np.ndarray) else arms
    if type(arms) in (list, tuple):
        return [arm for arm in arms if not (isinstance(arm, int | np.integer) and arm == NO_ARM)]
    return arms


def legal(chosen: Any, count: int, longest: int, rows: int | None) -> list[list[int]]:
    """What a policy returned, as checked lists: a controller's `rows`, or a player's one."""
    if rows is None:
        lists = [checks.arm_list(_unpadded(chosen), count)]
    else:
        lists = checks.disjoint_lists(
            map(_unpadded, chosen) if np.iterable(chosen) else chosen, count
        )
        if len(lists) != rows:
            raise ValueError(f"expected one list for each of {rows} players, not {len(lists)}")
    if max(map(len, lists)) > longest:
        raise ValueError(f"it is longer than the length declared, {longest}")
    return lists


def instances(s: Settings, minds: Minds) -> list[list[Any]]:
    """An instance of the user's class for each run and learner."""
    made = [[s.policy() for _ in keys] for keys in minds.key]  # type: ignore[operator, call-arg]
    wire(made, minds)
    for r, i in np.ndindex(minds.new.shape):
        own = made[r][i]
        own.K, own.M, own.rng = (
            len(s.arms),
            s.players,
            np.random.default_rng(int(minds.key[r, i, 0])),
        )
        own.start()
    return made


def wire(made: list[list[Any]], minds: Minds) -> None:
    """Let the instances see their counts."""
    for team, facts in zip(made, read_only(minds.facts), strict=False):
        for own, mine in zip(team, facts, strict=True):
            own.n, own.wins, own.mean = mine[N], mine[WINS], mine[MEAN]
