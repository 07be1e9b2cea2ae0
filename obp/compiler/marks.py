"""Decorators for functions that compiled code calls. Called from Python, they stay as written."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from obp.compiler.optional import extending, types

F = TypeVar("F", bound=Callable[..., Any])

TRUSTED: set[Any] = set()  # marked functions: they check their input, and get no bounds checks
# No fastmath, so that results repeat bit for bit. Python never calls this code, so no wrappers.
OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED = OPTIONS | {"forceinline": True}


def compiled(function: F) -> F:
    """For a function that is small enough to be copied into each caller."""
    TRUSTED.add(function)
    return extending.register_jitable(**INLINED)(function)


def outlined(function: F) -> F:
    """For a large one."""
    TRUSTED.add(function)
    return extending.register_jitable(**OPTIONS)(function)


def pasted(function: F) -> F:
    """For one that returns a `Learner`. numba cannot return records, so it pastes the body."""
    TRUSTED.add(function)
    return extending.register_jitable(inline="always", **OPTIONS)(function)


def method(function: F) -> F:
    """For a method of a NamedTuple."""
    name = function.__name__

    @wraps(function)
    def choose(owner: Any, *_: Any, **__: Any) -> F | None:
        return function if getattr(owner.instance_class, name, None) is function else None

    extending.overload_method(types.BaseNamedTuple, name, strict=False, jit_options=INLINED)(choose)
    return function


def by_dimensions(select: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that takes numbers or arrays, where numba needs a version for each.

    `select` is told of each argument whether it is None, a number (0), a list (1) or an array of
    so many dimensions. It returns the version to call with those arguments.
    """

    @wraps(select)
    def function(*arguments: Any) -> Any:
        return select(*map(_dimensions, arguments))(*arguments)

    @wraps(select)
    def choose(*kinds: Any) -> Any:
        return select(*map(_dimensions_of_type, kinds))

    extending.overload(function, strict=False, jit_options=INLINED)(choose)
    return function


def _dimensions(value: Any) -> int | None:
    if value is None:
        return None
    return value.ndim if isinstance(value, np.ndarray) else int(hasattr(value, "__len__"))


def _dimensions_of_type(kind: Any) -> int | None:
    if isinstance(kind, types.NoneType):
        return None
    if isinstance(kind, types.Array):
        return kind.ndim
    return 0 if isinstance(kind, types.Number | types.Boolean) else 1


def integers(items: Any) -> Any:
    """The same items. It compiles only for a sequence of integers, where numba would round."""
    return items


@extending.overload(integers, jit_options=INLINED)
def _integers(items):  # type: ignore[no-untyped-def]
    flat = isinstance(items, types.List | types.UniTuple) or getattr(items, "ndim", 0) == 1
    if isinstance(items, types.RangeType) or (flat and isinstance(items.dtype, types.Integer)):
        return lambda items: items
    return None
