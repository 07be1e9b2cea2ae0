"""A snapshot of a function and all that it refers to, ready for numba.

numba reads a function's globals once, and cannot call undecorated helpers. So we compile a copy,
whose helpers are copies too, and name it after everything in it. A changed global or helper then
makes another name, and an unchanged policy is not compiled again.
"""

import dis
import hashlib
import sys
import threading
from functools import lru_cache
from itertools import pairwise
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import extending

from obp.basics.jit import TRUSTED
from obp.engine.writes import Careful, instructions
from obp.policies.form import Form

LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy", "pandas", "matplotlib"}
UNCHECKED = {"flat", "take_along_axis", "put_along_axis", "as_strided", "ctypes"}  # by numba
_LOCK = threading.Lock()


class Uncompilable(Exception):
    """Its arguments: why, the code object and the line number."""


@lru_cache(maxsize=1024)
def _read(code: CodeType) -> tuple[list[tuple[str, Any, int]], list[str], str]:
    """Each global read, with what follows it and its line; each attribute read; it all as text."""
    names, attributes = [], []
    text: list[Any] = [code.co_varnames, code.co_freevars]
    for step, following in pairwise(instructions(code)):
        line, word = (step.positions and step.positions.lineno) or code.co_firstlineno, step.argval
        if step.opname == "LOAD_GLOBAL":
            names.append((word, following.argval, line))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            attributes.append(word)
        if step.opcode in dis.hasname and word in UNCHECKED:
            raise Uncompilable(f"{word} could reach past the end of an array", code, line)
        if step.opname == "STORE_DEREF" and word in code.co_freevars:
            raise Uncompilable("it changes a nonlocal variable; use me.memory", code, line)
        text += [
            (s.opname, s.arg if isinstance(s.argval, CodeType) else s.argval)
            for s in (step, following)
        ]
    return names, attributes, repr(text)


def _in_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in LIBRARIES


def _refuse_unseeded(f: FunctionType) -> None:
    """Compiled, np.random and random would draw from a generator that no seed of ours sets."""
    for name, attribute, line in _read(f.__code__)[0]:
        value = f.__globals__.get(name)
        value = np.random if value is np and attribute == "random" else value
        owner = getattr(value, "__self__", value)
        home = owner.__name__ if isinstance(owner, ModuleType) else type(owner).__module__
        if f"{home}.".startswith(("random.", "numpy.random.")):
            raise Uncompilable("only me.rng follows the seed", f.__code__, line)


class Snapshot:
    """`function` is the copy, and `codes` the code of every function in it, outermost first."""

    def __init__(self, function: Any) -> None:
        self.codes: list[CodeType] = []
        self.attributes: set[str] = set()  # every attribute that they read
        self.ours = True  # whether all of them are this package's
        self._open: list[Any] = []
        self.function, self.name = self._function(function)

    def _function(self, f: FunctionType) -> tuple[Any, str]:
        code = f.__code__
        if code in self._open and f.__name__ != "bound":
            raise Uncompilable("it calls itself", code, code.co_firstlineno)
        names, attributes, text = _read(code)
        _refuse_unseeded(f)
        self.codes.append(code)
        self.attributes |= set(attributes)
        ours = (f.__module__ or "").startswith("obp.")  # others may also divide by zero
        self.ours &= ours
        self._open.append(code)
        defaults = (*(f.__defaults__ or ()), *(f.__kwdefaults__ or {}).values())
        cells = tuple(cell.cell_contents for cell in f.__closure__ or ())
        used = {name: f.__globals__[name] for name, _, _ in names if name in f.__globals__}
        (values, cells, defaults), inside = self._value(
            (tuple(used.values()), cells, defaults), code
        )
        self._open.pop()

        digest = hashlib.sha256(f"{ours}{text}{inside}".encode()).hexdigest()
        name = f"{f.__name__}_{digest[:16]}"
        with _LOCK:  # as a name in this module, the copy pickles alike in every process
            if name not in globals():
                count = code.co_argcount + code.co_kwonlyargcount
                code = code.replace(co_argcount=count, co_kwonlyargcount=0)
                scope = dict(zip(used, values, strict=True), __name__=__name__)
                copy = FunctionType(code, scope, name, defaults, tuple(map(CellType, cells)))
                copy.__qualname__ = name
                errors = "numpy" if ours else "python"
                globals()[name] = extending.register_jitable(
                    forceinline=True, boundscheck=True, error_model=errors, pipeline_class=Careful
                )(copy)
        return globals()[name], name

    def _value(self, value: Any, code: CodeType) -> tuple[Any, str]:
        """What the copy of `code` gets in place of `value`, and a text that stands for it."""
        if isinstance(value, Form):
            value = value.bind()
        if extending.is_jitted(value):
            value = value.py_func
        attributes = _read(code)[1]
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
        if isinstance(value, tuple):
            parts = [self._value(part, code) for part in value]
            copy = getattr(value, "_make", tuple)(part for part, _ in parts)
            return copy, f"{getattr(value, '_fields', '')}({', '.join(text for _, text in parts)})"
        if isinstance(value, ModuleType) and not _in_library(home) and value not in self._open:
            self._open.append(value)
            used = {name: vars(value)[name] for name in attributes if name in vars(value)}
            values, text = self._value(tuple(used.values()), code)
            self._open.pop()
            copy = ModuleType(home)
            vars(copy).update(zip(used, values, strict=True))
            return copy, f"{list(used)}{text}"
        if isinstance(value, FunctionType) and value not in TRUSTED and not _in_library(home):
            return self._function(value)
        if isinstance(value, np.ndarray):
            digest = hashlib.sha256(value.tobytes()).hexdigest()
            return value.copy(), f"{value.dtype}{value.shape}{digest}"
        if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
            return value, repr(value)
        if hasattr(value, "__name__") and (_in_library(home) or str(home).startswith("obp.")):
            return value, f"{home}.{value.__name__}"
        return value, str(id(value))
