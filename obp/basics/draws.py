"""Random numbers addressed by (seed, purpose, run, position).

The generator is SplitMix64, whose n-th output is a hash of key + n·GAMMA. A draw therefore
depends on its address alone, never on the number of runs, threads or blocks. NumPy's generators
cannot be stored in an array, one per player and run, which the compiled loop needs.
"""

import math
from functools import lru_cache

import numpy as np

from obp.basics.jit import compiled, kernel, outlined

MEANS, STATES, FREE_LOOK, CHOICES, START = range(5)  # purposes
GAMMA = np.uint64(0x9E3779B97F4A7C15)


@compiled
def bits(key: np.uint64, position: int) -> np.uint64:
    """64 random bits."""
    z = key + np.uint64(position) * GAMMA
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled
def uniform_at(key: np.uint64, position: int) -> float:
    """A number in [0, 1)."""
    return float(np.int64(bits(key, position) >> np.uint64(11))) * 2.0**-53


@kernel
def _fill(parents: np.ndarray, first: int, out: np.ndarray) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = bits(parents[i], first + j + 1)


def _children(parents: np.ndarray, first: int, count: int) -> np.ndarray:
    out = np.empty((len(parents), count), np.uint64)
    _fill(parents, first, out)
    return out


@lru_cache
def _root(seed: int, purpose: int) -> np.ndarray:
    return np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(1, np.uint64)


def keys(seed: int, purpose: int, runs: range, count: int = 1) -> np.ndarray:
    """`count` independent keys for each run: (runs, count)."""
    return _children(_children(_root(seed, purpose), runs.start, len(runs))[0], 0, count)


def uniforms(seed: int, purpose: int, runs: range, *shape: int) -> np.ndarray:
    """Numbers in [0, 1): (runs, *shape)."""
    raw = keys(seed, purpose, runs, math.prod(shape))
    return ((raw >> np.uint64(11)) * 2.0**-53).reshape(len(runs), *shape)


# Below, `rng` is an array holding one key, which each draw moves on.


@compiled
def uniform(rng: np.ndarray) -> float:
    rng[0] += GAMMA
    return uniform_at(rng[0], 0)


@compiled
def below(rng: np.ndarray, n: int) -> np.int64:
    """An integer from 0 to n - 1."""
    rng[0] += GAMMA
    return np.int64(bits(rng[0], 0) >> np.uint64(16)) * n >> 48  # exact for n < 2^15


@compiled
def shuffle(rng: np.ndarray, items: np.ndarray, count: int) -> None:
    """Move a random selection of `count` items, in random order, to the front."""
    for i in range(count):
        j = i + below(rng, len(items) - i)
        items[i], items[j] = items[j], items[i]


@compiled
def gamma(rng: np.ndarray, shape: float) -> float:
    """A Gamma(shape) variate for shape ≥ 1, by Marsaglia and Tsang's rejection method."""
    d = shape - 1 / 3
    while True:
        a, b = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        radius = a * a + b * b
        if not 0 < radius < 1:
            continue
        normal = a * math.sqrt(-2 * math.log(radius) / radius)
        v, u = (1 + normal / math.sqrt(9 * d)) ** 3, 1 - uniform(rng)
        if v > 0 and (
            u < 1 - 0.0331 * normal**4 or math.log(u) < normal**2 / 2 + d * (1 - v + math.log(v))
        ):
            return d * v


@outlined
def beta(rng: np.ndarray, a: float, b: float) -> float:
    """A Beta(a, b) variate for a, b ≥ 1."""
    up = gamma(rng, a)
    return up / (up + gamma(rng, b))
