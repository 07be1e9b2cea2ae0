"""The ways this package compiles with numba. Whatever is marked here also runs as plain Python."""

import gc
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils

F = TypeVar("F", bound=Callable[..., Any])

TRUSTED: set[Any] = set()  # functions that check their own input, and run without bounds checks

# numba notices edits only in the file of a cached function, not in the files it calls.
# Naming the cache after every compiled file makes any edit take effect.
_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parents[1].glob("**/*.py")))
STAMP = hashlib.sha256(b"".join(s for s in _SOURCES if b"basics.jit" in s)).hexdigest()[:12]


def compiled(function: F, inline: bool = True) -> F:
    """For a function that compiled code calls. No fastmath: results repeat bit for bit."""
    TRUSTED.add(function)
    return extending.register_jitable(forceinline=inline, error_model="numpy")(function)


def outlined(function: F) -> F:
    """The same, for a large one that is not worth copying into each caller."""
    return compiled(function, inline=False)


def pasted(function: F) -> Any:
    """The same, but copied into its caller before typing, so that constants prune its branches."""
    return numba.njit(inline="always")(function)


def method(function: F) -> F:
    """The same, for a method of a NamedTuple."""

    @wraps(function)
    def choose(owner: Any, *_: Any, **__: Any) -> F | None:
        return function if getattr(owner.instance_class, name, None) is function else None

    name, options = function.__name__, {"forceinline": True, "error_model": "numpy"}
    extending.overload_method(types.BaseNamedTuple, name, strict=False, jit_options=options)(choose)
    return function


@contextmanager
def _uncollected() -> Iterator[None]:
    """numba makes so many objects that searching them for garbage slows compiling noticeably."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class kernel:
    """For a function that Python calls. Its machine code is kept on disk, where that works."""

    def __init__(self, function: Callable[..., Any], keep: bool = True) -> None:
        function.__qualname__ = f"{function.__qualname__.rpartition('.')[2]}_{STAMP}"
        self.function, self.machine = function, self._jit(function, keep)
        self.ready = bool(numba.config.DISABLE_JIT)

    @staticmethod
    def _jit(function: Callable[..., Any], keep: bool) -> Any:
        try:
            return numba.njit(cache=keep, nogil=True, error_model="numpy")(function)
        except RuntimeError:  # neither the package folder nor the user's cache is writable
            return numba.njit(nogil=True, error_model="numpy")(function)

    def prepare(self, *example: Any) -> None:
        """Load or compile the code for arguments like these. A damaged cache file is replaced."""
        if not self.ready:
            with _uncollected():
                self._compile(tuple(map(numba.typeof, example)))

    def _compile(self, signature: tuple[Any, ...]) -> None:
        try:
            self.machine.compile(signature)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._remove(lambda name: self.function.__qualname__ in name)
            try:
                self.machine.compile(signature)
            except (EOFError, OSError, pickle.UnpicklingError):  # not ours to remove, or disk full
                self.machine = self._jit(self.function, keep=False)
        if self.machine.stats.cache_misses:
            self._remove(lambda name: STAMP not in name)  # left by other versions of the source
        self.ready = True

    def files(self) -> list[Path]:
        """What is on disk for the functions of its source folder."""
        folder = self.machine.stats.cache_path
        return list(Path(folder).glob("*.nb[ic]")) if folder else []

    def _remove(self, unwanted: Callable[[str], bool]) -> None:
        for path in self.files():
            with suppress(OSError):
                if unwanted(path.name):
                    path.unlink()

    def __call__(self, *arguments: Any) -> Any:
        self.prepare(*arguments)
        return self.machine(*arguments)


def borrowed(arrays: Any) -> Any:
    """The same array or tuple, but compiled code takes no part in keeping its arrays alive.

    Counting references would cost more than the algorithms. The caller must outlive every use.
    """
    return arrays


class _Borrowed(types.Array):
    """An array like any other, but for the type of its owner, which numba then does not count."""


@extending.register_model(_Borrowed)
class _BorrowedModel(extending.models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        sizes = types.UniTuple(types.intp, kind.ndim)
        members = {"meminfo": types.voidptr, "parent": types.pyobject, "nitems": types.intp}
        members |= {"itemsize": types.intp, "data": types.CPointer(kind.dtype)}
        super().__init__(manager, kind, [*members.items(), ("shape", sizes), ("strides", sizes)])


def _borrowed_type(kind: Any, fixed: bool = False) -> Any:
    if isinstance(kind, types.BaseTuple):
        parts = [_borrowed_type(part) for part in kind]
        return types.BaseTuple.from_types(parts, getattr(kind, "instance_class", None))
    if isinstance(kind, types.Array):
        fixed |= not kind.mutable
        return _Borrowed(
            kind.dtype, kind.ndim, kind.layout, fixed, f"{'read-only ' * fixed}borrowed {kind}"
        )
    return kind


extending.type_callable(borrowed)(lambda _: lambda arrays: _borrowed_type(arrays))


@extending.lower_builtin(borrowed, types.Any)
def _lower_borrowed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    def borrow(kind: Any, value: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            parts = map(borrow, kind, cgutils.unpack_tuple(builder, value))
            return context.make_tuple(builder, kind, list(parts))
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = cgutils.get_null_value(array.meminfo.type)
            if kind.layout == "C":  # tell the compiler what follows from that
                size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
                array.itemsize = stride = context.get_constant(types.intp, size)
                for axis in reversed(range(kind.ndim)):
                    array.strides = builder.insert_value(array.strides, stride, axis)
                    stride = builder.mul(stride, builder.extract_value(array.shape, axis))
            return array._getvalue()  # as in numba's guide to extending it
        return value

    return borrow(signature.return_type, arguments[0])


def read_only(array: Any) -> Any:
    """A view that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view


@extending.type_callable(read_only)
def _type_read_only(_: Any) -> Any:
    return lambda array: _borrowed_type(array, fixed=True)


extending.lower_builtin(read_only, types.Array)(_lower_borrowed)


def word(number: Any) -> Any:
    """The lowest 64 bits, so that plain Python wraps around as compiled code does."""
    return number.astype(np.uint64) if isinstance(number, np.ndarray) else int(number) % 2**64


extending.type_callable(word)(lambda _: lambda number: types.uint64)
extending.lower_builtin(word, types.Integer)(
    lambda context, builder, kinds, given: context.cast(builder, *given, *kinds.args, types.uint64)
)
