"""`me.rng`: the methods of NumPy's generators, for numbers and for arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from obp.compiler import by_dimensions, compiled, method
from obp.policies import distributions


class Random(NamedTuple):
    """A learner's own random numbers. Its arguments are NumPy's, but its streams are not."""

    key: np.ndarray

    @method
    def random(self, size: Any = None) -> Any:
        """A number in [0, 1), or an array of them."""
        return _uniform(self.key, 0.0, 1.0, size)

    @method
    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return _uniform(self.key, low, high, size)

    @method
    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return _normal(self.key, loc, scale, size)

    @method
    def beta(self, a: Any, b: Any, size: Any = None) -> Any:
        return _beta(self.key, a, b, size)

    @method
    def integers(self, low: Any, high: Any = None, size: Any = None, endpoint: bool = False) -> Any:
        """From `low` to `high` - 1, or with one argument from 0 to `low` - 1."""
        if high is None:
            return _integers(self.key, 0, _plus(low, endpoint), size)
        return _integers(self.key, low, _plus(high, endpoint), size)

    @method
    def choice(self, items: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        """One of the items, or `size` of them. A number stands for the integers below it."""
        return _choice(self.key, _as_items(items), size, replace, p)

    @method
    def shuffle(self, items: Any) -> None:
        """Put the items, or a table's rows, in a random order."""
        _shuffle(self.key, items)

    @method
    def permutation(self, count: Any) -> np.ndarray:
        """The integers below `count`, or a copy of some items, in a random order."""
        items = np.asarray(_as_items(count)).copy()
        _shuffle(self.key, items)
        return items

    def __getattr__(self, name: str) -> Any:
        methods = [key for key, value in vars(Random).items() if callable(value) and key[0] != "_"]
        raise AttributeError(f"me.rng has no {name}; it has: {', '.join(methods)}")


def _elementwise(draw: Callable[..., Any], kind: type) -> Callable[..., Any]:
    """`draw(key, a, b)`, for an `a`, `b` and `size` that are broadcast as in NumPy."""

    def single(key: np.ndarray, a: Any, b: Any, size: None) -> Any:
        return draw(key, a, b)

    @compiled
    def sized(key: np.ndarray, a: Any, b: Any, size: Any) -> np.ndarray:
        drawn: Any = np.zeros(size, kind)
        every_a, every_b = drawn + np.asarray(a), drawn + np.asarray(b)
        if every_a.shape != drawn.shape or every_b.shape != drawn.shape:
            raise ValueError("size does not fit the shapes of the other arguments")
        for place in np.ndindex(drawn.shape):
            drawn[place] = draw(key, every_a[place], every_b[place])
        return drawn

    def unsized(key: np.ndarray, a: Any, b: Any, size: None) -> np.ndarray:
        return sized(key, a, b, (np.asarray(a) + np.asarray(b)).shape)

    @by_dimensions
    def select(key: Any, a: Any, b: Any, size: Any) -> Any:
        if size is not None:
            return sized
        return unsized if a or b else single

    return select


_uniform = _elementwise(distributions.uniform, np.float64)
_normal = _elementwise(distributions.normal, np.float64)
_beta = _elementwise(distributions.beta, np.float64)
_integers = _elementwise(distributions.integer, np.int64)


@by_dimensions
def _plus(bound: Any, endpoint: Any) -> Any:
    if bound:
        return lambda bound, endpoint: np.asarray(bound) + int(endpoint)
    return lambda bound, endpoint: bound + int(endpoint)


@by_dimensions
def _as_items(given: Any) -> Any:
    if given:
        return lambda given: given
    return lambda given: np.arange(given)


@by_dimensions
def _shuffle(key: Any, items: Any) -> Any:
    return _shuffle_rows if items > 1 else distributions.shuffle


def _shuffle_rows(key: np.ndarray, items: np.ndarray) -> None:
    order = np.arange(len(items))
    distributions.shuffle(key, order)
    items[:] = items[order]


@by_dimensions
def _choice(key: Any, items: Any, size: Any, replace: Any, p: Any) -> Any:
    if size is not None:
        return _several
    return _any_one if p is None else _weighted_one


def _any_one(key: np.ndarray, items: Any, size: None, replace: bool, p: None) -> Any:
    return items[distributions.integer(key, 0, len(items))]


def _weighted_one(key: np.ndarray, items: Any, size: None, replace: bool, p: Any) -> Any:
    return items[distributions.weighted(key, _chances(p, len(items)))]


def _several(key: np.ndarray, items: Any, size: Any, replace: bool, p: Any) -> np.ndarray:
    shape = np.empty(size).shape
    chances, chosen = _chances(p, len(items)), np.empty(size, np.int64).ravel()
    if not replace and len(chosen) > len(items):
        raise ValueError("size is larger than the number of items, and replace is False")
    for i in range(len(chosen)):
        chosen[i] = distributions.weighted(key, chances)
        if not replace:
            chances[chosen[i]] = 0
    pool = np.asarray(items)
    return pool[chosen].reshape(shape + pool.shape[1:])


@compiled
def _chances(p: Any, count: int) -> np.ndarray:
    """A checked copy of `p`, or equal weights."""
    if p is None:
        return np.ones(count)
    chances = np.asarray(p).astype(np.float64)
    if len(chances) != count or not chances.min() >= 0 or not abs(chances.sum() - 1) < 1e-6:
        raise ValueError("p must hold a chance for each item, and they must add up to 1")
    return chances
