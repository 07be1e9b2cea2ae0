"""Random numbers addressed by (seed, purpose, run, position).

The generator is SplitMix64, whose n-th output is a hash of key + n·GAMMA. A draw therefore
depends on its address alone, never on the number of runs, threads or blocks. NumPy's generators
cannot be stored in an array, one per player and run, which the compiled loop needs.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from obp.basics.jit import compiled, method, word

MEANS, STATES, FREE_LOOK, CHOICES, START = range(5)  # purposes
GAMMA = 0x9E3779B97F4A7C15


@compiled
def bits(key: Any, position: Any) -> Any:
    """64 random bits."""
    z = word(word(key) + word(position) * GAMMA)
    z = word((z ^ z >> 30) * 0xBF58476D1CE4E5B9)
    z = word((z ^ z >> 27) * 0x94D049BB133111EB)
    return z ^ z >> 31


@compiled
def happens(key: Any, position: int, odds: int) -> Any:
    """A toss of a coin. Comparing integers is faster than making a number in [0, 1)."""
    return np.int64(bits(key, position) >> 11) < odds


def odds(chances: np.ndarray) -> np.ndarray:
    """Probabilities, as `happens` takes them."""
    return np.ceil(chances * 2.0**53).astype(np.int64)


def _children(parents: np.ndarray, first: int, count: int) -> np.ndarray:
    return bits(parents[:, None], np.arange(first + 1, first + count + 1))


@lru_cache(maxsize=16)
def _run_keys(seed: int, purpose: int, runs: range) -> np.ndarray:
    root = np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(1, np.uint64)
    return _children(root, runs.start, len(runs))[0]


def keys(seed: int, purpose: int, runs: range, count: int = 1) -> np.ndarray:
    """`count` independent keys for each run: (runs, count)."""
    return _children(_run_keys(seed, purpose, runs), 0, count)


def uniforms(seed: int, purpose: int, runs: range, *shape: int) -> np.ndarray:
    """Numbers in [0, 1): (runs, *shape)."""
    raw = keys(seed, purpose, runs, math.prod(shape))
    return ((raw >> np.uint64(11)) * 2.0**-53).reshape(len(runs), *shape)


@compiled
def _next(key: np.ndarray) -> int:
    key[0] = word(word(key[0]) + GAMMA)
    return bits(key[0], 0)


class Random(NamedTuple):
    """A learner's own random numbers. The methods are named after those of NumPy's generators."""

    key: np.ndarray  # holds one number, which each draw moves on

    @method
    def random(self, size: Any = None) -> Any:
        """A number in [0, 1), or an array of `size` of them."""
        if size is None:
            return np.int64(_next(self.key) >> 11) * 2.0**-53
        return np.array([np.int64(_next(self.key) >> 11) * 2.0**-53 for _ in range(size)])

    @method
    def integers(self, low: int, high: Any = None) -> Any:
        """An integer from `low` to `high` - 1, or with one argument from 0 to `low` - 1."""
        start, count = (0, low) if high is None else (low, high - low)
        if count < 1:
            raise ValueError("there is nothing to draw from")
        drawn = np.int64(_next(self.key) >> 16)
        return start + (
            drawn * count >> 48 if count < 2**15 else np.int64(drawn * 2.0**-48 * count)
        )

    @method
    def choice(self, items: Any) -> Any:
        """One of the items."""
        return items[self.integers(len(items))]

    @method
    def shuffle(self, items: Any) -> None:
        """Put the items in a random order."""
        for i in range(len(items) - 1):
            j = self.integers(i, len(items))
            items[i], items[j] = items[j], items[i]

    @method
    def permutation(self, count: int) -> np.ndarray:
        """The numbers from 0 to `count` - 1, in a random order."""
        numbers = np.arange(count)
        self.shuffle(numbers)
        return numbers

    @method
    def normal(self, loc: float = 0.0, scale: float = 1.0) -> float:
        """By the polar method."""
        while True:
            a, b = 2 * self.random() - 1, 2 * self.random() - 1
            radius = a * a + b * b
            if 0 < radius < 1:
                return loc + scale * a * math.sqrt(-2 * math.log(radius) / radius)

    @method
    def beta(self, a: float, b: float) -> float:
        if not (0 < a < math.inf and 0 < b < math.inf):
            raise ValueError("beta needs two positive numbers")
        up = _gamma(self, a)
        return up / (up + _gamma(self, b))


@compiled
def _gamma(rng: Random, shape: float) -> float:
    """By Marsaglia and Tsang's rejection method."""
    d, scale = shape - 1 / 3, 1.0
    if shape < 1:
        d, scale = d + 1, (1 - rng.random()) ** (1 / shape)
    while True:
        normal = rng.normal()
        v, u = (1 + normal / math.sqrt(9 * d)) ** 3, 1 - rng.random()
        if v > 0 and (
            u < 1 - 0.0331 * normal**4 or math.log(u) < normal**2 / 2 + d * (1 - v + math.log(v))
        ):
            return d * v * scale
