"""numba, or where it cannot be imported, stand-ins that leave every function as it is written."""

import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

__all__ = ["ENABLED", "THREADS", "event", "extending", "numba", "types"]


def _no_decorator(*_: Any, **__: Any) -> Callable[[Any], Any]:
    return lambda function: function


try:
    import numba
    from numba import extending, types
    from numba.core import event
except (ImportError, OSError) as error:  # the latter if LLVM's library does not load
    warnings.warn(
        f"obp runs in plain Python, which gives the same numbers much more slowly, since numba "
        f"cannot be imported: {error}",
        stacklevel=1,
    )
    ENABLED, THREADS = False, 1
    numba = SimpleNamespace(njit=_no_decorator)
    event = SimpleNamespace(Listener=object)
    types = SimpleNamespace(Array=None, BaseNamedTuple=None, BaseTuple=None, Integer=None)
    extending = SimpleNamespace(
        lower_builtin=_no_decorator,
        overload=_no_decorator,
        overload_method=_no_decorator,
        register_jitable=_no_decorator,
        type_callable=_no_decorator,
    )
else:
    ENABLED, THREADS = not numba.config.DISABLE_JIT, numba.config.NUMBA_NUM_THREADS
