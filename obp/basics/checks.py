"""Argument checks. Each returns the clean value, or raises an error that names the argument."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_ARMS = 2_000
MAX_ROUNDS = 10**9
MAX_RUNS = 10**6
MAX_BYTES = 2**30  # of one result, replay or trace file


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    span = f" from {low:g} to {high:g}" if math.isfinite(high) else ""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number{span}, not {value!r}")
    if not (math.isfinite(value) and low <= float(value) <= high):
        raise ValueError(f"{name} must be a finite number{span}, not {value}")
    return float(value)


def real(name: str, value: Any) -> None:
    """Any number, infinity too."""
    if not isinstance(value, Real) or value != value:
        raise TypeError(f"{name} must be a number, not {value!r}")


def whole(name: str, value: Any, low: int = 1, high: int | None = None) -> int:
    """An integer from `low` to `high`. A float such as 1e5 counts as one."""
    span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number {span}, not {value!r}")
    clean = int(value) if isinstance(value, Integral) else float(value)
    if clean % 1 != 0 or clean < low or (high is not None and clean > high):
        raise ValueError(f"{name} must be a whole number {span}, not {value}")
    return int(clean)


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """One of `options`. The error suggests the nearest."""
    options = list(options)
    if isinstance(value, str) and value in options:
        return value
    near = difflib.get_close_matches(str(value).lower(), options, n=1, cutoff=0.5)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"unknown {name} {value!r}.{hint} Choose from: {', '.join(options)}")


def means(values: Any, name: str = "means") -> np.ndarray:
    """One probability per arm, as a new array."""
    if isinstance(values, str | bytes | dict | set) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of numbers from 0 to 1, not {values!r}")
    values = list(values)
    if not 1 <= len(values) <= MAX_ARMS:
        raise ValueError(f"{name} must hold 1 to {MAX_ARMS:,} numbers, not {len(values):,}")
    return np.array([number(f"{name}[{k}]", value, 0, 1) for k, value in enumerate(values)])


def players(value: Any, arms: int) -> int:
    """A number of players that `arms` arms can seat."""
    count = whole("players", value)
    if count > arms:
        raise ValueError(f"players must be at most the number of arms ({arms}), not {count}")
    return count


def affordable(tau: float, length: int) -> bool:
    """Whether a list of `length` arms fits in one round, up to rounding."""
    return length * tau <= 1 + 1e-12


def tau(value: Any, length: int = 1) -> float:
    """The cost of one look, low enough for a list of `length` arms."""
    cost = number("tau", value, 0, 1)
    if not affordable(cost, length):
        largest = math.floor(1e4 / length) / 1e4
        raise ValueError(
            f"tau={cost:g} is too large for a list of {length} arms: "
            f"the largest tau allowed is 1/{length} ({largest:g}), unless looks= cuts the lists"
        )
    return cost


def arm_list(arms: Any, count: int) -> list[int]:
    """One observation list: distinct arms, numbered from 0 to `count` - 1."""
    if isinstance(arms, str | bytes | dict | set) or not np.iterable(arms):
        raise TypeError(f"expected a list of arm numbers, not {arms!r}")
    clean = arms.tolist() if isinstance(arms, np.ndarray) else list(arms)
    for arm in clean:
        if type(arm) is not int and not isinstance(arm, np.integer):
            raise TypeError(f"{arm!r} is not an arm number (an integer from 0 to {count - 1})")
        if not 0 <= arm < count:
            raise ValueError(f"there is no arm {arm}: arms are numbered 0 to {count - 1}")
    if len(set(clean)) < len(clean):
        raise ValueError(f"arm {max(clean, key=clean.count)} is listed twice")
    return clean


def disjoint_lists(lists: Any, count: int) -> list[list[int]]:
    """One observation list per player, with no arm in two of them."""
    if not np.iterable(lists):
        raise TypeError(f"expected one list of arms per player, not {lists!r}")
    clean = [arm_list(arms, count) for arms in lists]
    every = [arm for arms in clean for arm in arms]
    if len(set(every)) < len(every):
        raise ValueError(f"arm {max(every, key=every.count)} is in more than one player's list")
    return clean


def memory(what: str, size: float, remedy: str) -> None:
    """Refuse a request that would need more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} would take {size / 2**30:,.1f} GiB; "
            f"the limit is {MAX_BYTES / 2**30:g} GiB: {remedy}"
        )
