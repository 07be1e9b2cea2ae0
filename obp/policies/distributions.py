"""One random number at a time. `key` holds a single integer, which each draw moves on."""

import math
from typing import Any

import numpy as np

from obp.basics.draws import GAMMA, bits
from obp.compiler import compiled, word


@compiled
def _next(key: np.ndarray) -> int:
    key[0] = word(word(key[0]) + GAMMA)
    return bits(key[0], 0)


@compiled
def fraction(key: np.ndarray) -> Any:
    """A number in [0, 1)."""
    return np.int64(_next(key) >> 11) * 2.0**-53


@compiled
def uniform(key: np.ndarray, low: float, high: float) -> float:
    return low + (high - low) * fraction(key)


@compiled
def integer(key: np.ndarray, low: int, high: int) -> Any:
    """From `low` to `high` - 1."""
    low = int(low)
    count = int(high) - low
    if count < 1:
        raise ValueError("there is nothing to draw from")
    drawn = np.int64(_next(key) >> 16)  # 48 bits
    if count < 2**15:  # so the product fits in an integer
        return low + ((drawn * count) >> 48)
    return low + np.int64(drawn * 2.0**-48 * count)


@compiled
def shuffle(key: np.ndarray, items: Any) -> None:
    for i in range(len(items) - 1):
        j = integer(key, i, len(items))
        items[i], items[j] = items[j], items[i]


@compiled
def weighted(key: np.ndarray, weights: np.ndarray) -> int:
    """A position, with a chance in proportion to its weight."""
    left, chosen = fraction(key) * weights.sum(), -1
    for i in range(len(weights)):
        if weights[i] > 0 and left >= 0:
            chosen = i
            left -= weights[i]
    if chosen < 0:
        raise ValueError("p gives a chance to fewer items than are to be drawn")
    return chosen


@compiled
def normal(key: np.ndarray, loc: float, scale: float) -> float:
    """By the polar method."""
    while True:
        a, b = 2 * fraction(key) - 1, 2 * fraction(key) - 1
        radius = a * a + b * b
        if 0 < radius < 1:
            return loc + scale * a * math.sqrt(-2 * math.log(radius) / radius)


@compiled
def beta(key: np.ndarray, a: float, b: float) -> float:
    if not (0 < a < math.inf and 0 < b < math.inf):
        raise ValueError("beta needs two positive numbers")
    first = _gamma(key, a)
    total = first + _gamma(key, b)
    if total > 0:
        return first / total
    # Both are too small for a float. Below any bound, their logarithms are still exponential.
    log_odds = (math.log(1 - fraction(key)) * (b / a) - math.log(1 - fraction(key))) / b
    return (1 + math.tanh(log_odds / 2)) / 2


@compiled
def _gamma(key: np.ndarray, shape: float) -> float:
    """By Marsaglia and Tsang's rejection method, with their names."""
    d, scale = shape - 1 / 3, 1.0
    if shape < 1:
        d, scale = d + 1, (1 - fraction(key)) ** (1 / shape)
    while True:
        x = normal(key, 0.0, 1.0)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        u = 1 - fraction(key)
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x**2 / 2 + d * (1 - v + math.log(v))):
            return d * v * scale
