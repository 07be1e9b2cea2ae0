"""The ways this package compiles a function with numba."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Compiled code here never allocates, so it runs without numba's reference counting (_nrt),
# which would otherwise cost more than the algorithms. No fastmath: results repeat bit for bit.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}

# numba notices edits only in the file of a cached function, not in the files it calls.
# Naming the cache after every compiled file makes an edited policy take effect.
_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
_STAMP = hashlib.sha256(b"".join(s for s in _SOURCES if b"basics.jit" in s)).hexdigest()[:12]


def compiled(function: F) -> F:
    """For a function that other compiled functions call."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def outlined(function: F) -> F:
    """The same, for a large one that is not worth copying into each caller."""
    return register_jitable(**OPTIONS)(function)


def kernel(function: F) -> F:
    """For a function that Python calls. Its machine code is kept on disk."""
    function.__qualname__ += f"_{_STAMP}"
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # neither the package folder nor the user's cache is writable
        return numba.njit(**OPTIONS)(function)


def talkative() -> bool:
    """False when OBP_PROGRESS=0 asks for no progress bars and no notices."""
    return os.environ.get("OBP_PROGRESS") != "0"


class CompileNotice(event.Listener):
    """Tells the user why the first simulation is slow. Silent when the cache is used."""

    told = False

    def on_start(self, _: Any) -> None:
        if talkative() and not self.told:
            self.told = True
            print("obp: compiling the simulator, once only (10 to 20 s) ...", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass
