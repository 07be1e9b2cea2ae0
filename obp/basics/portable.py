"""Pickles that take the user's own code along, with its globals as they stand."""

import dis
import inspect
import io
import marshal
import pickle
import re
import sys
import sysconfig
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import CodeType, ModuleType
from typing import Any, NoReturn

from obp.compiler.snapshots import in_library, is_ours

INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib"))
PYTHON = sys.implementation.cache_tag  # such as cpython-311
_LOCK = threading.RLock()
_REGISTERED: list[ModuleType] = []  # while a call of `dumps` is under way


def _own_modules() -> list[ModuleType]:
    """Those from files of the user's, which another process may lack, or hold as they once were."""
    import cloudpickle  # here and below, since a simulation needs only NumPy

    found = []
    for name, module in list(sys.modules.items()):
        if type(module) is ModuleType and module.__name__ == name:
            file = vars(module).get("__file__") or ""
            installed = file.startswith(INSTALLED) or "-packages" in file
            if file.endswith(".py") and not installed and not (in_library(name) or is_ours(name)):
                found.append(module)
    already = cloudpickle.list_registry_pickle_by_value()
    return [module for module in found if module.__name__ not in already]


def _pickled(value: Any) -> bytes:
    """A pickle, and after its end the name of this Python."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, CodeType):  # cloudpickle would drop its file, which errors quote
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    file = io.BytesIO()
    Pickler(file).dump(value)
    return file.getvalue() + PYTHON.encode()


def dumps(value: Any) -> bytes:
    import cloudpickle

    with _LOCK:
        if _REGISTERED:
            return _pickled(value)
        _REGISTERED.extend(_own_modules())
        try:
            for module in _REGISTERED:
                cloudpickle.register_pickle_by_value(module)
            return _pickled(value)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        finally:
            while _REGISTERED:
                with suppress(ValueError):  # interrupted before its turn
                    cloudpickle.unregister_pickle_by_value(_REGISTERED.pop())
    by_name = _pickled(value)
    warnings.warn(
        f"one of your modules cannot be pickled ({cause}). Another process will import it, and "
        "will not see globals that you have changed since",
        stacklevel=2,
    )
    return by_name


def loads(content: bytes) -> Any:
    """What `dumps` was given. The user's classes in it come back as copies."""
    return _Unpickler(content).load()


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content))
        self.python = content[content.rindex(pickle.STOP) + 1 :].decode()

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if found is marshal.loads and self.python not in ("", PYTHON):
            raise RuntimeError(f"it is bytecode for {self.python}, and this is {PYTHON}")
        if not module.startswith("cloudpickle"):
            return found
        if name == "_builtin_type":
            return lambda kind: _checked_code if kind == "CodeType" else found(kind)
        if name.startswith("_make_skeleton"):
            return partial(_untracked, found)
        return found


def _untracked(make: Any, *given: Any) -> type:
    """Told a class's id, cloudpickle would find the live one, and overwrite it with the stored."""
    arguments = inspect.signature(make).bind(*given).arguments
    return make(**arguments | {"class_tracker_id": None})


def _checked_code(*fields: Any) -> CodeType:
    """For pickles that do not name their Python. Another's bytecode can crash the interpreter."""
    raw, listing = next(field for field in fields if isinstance(field, bytes)), io.StringIO()
    dis.dis(raw, file=listing)
    # Each version leaves its own number of zeros after an instruction, so another loses step.
    names = re.findall(r"^.*?\b([A-Z]{2}\w+)", listing.getvalue(), re.MULTILINE)
    in_step = [dis.opmap.get(name) for name in names] == [code for code in raw[::2] if code]
    if not in_step or "RESUME" not in names:
        raise RuntimeError(f"it is bytecode for another Python than this {PYTHON}")
    return CodeType(*fields)


def copied(value: Any) -> Any:
    """A copy that shares none of the user's globals, or None if it cannot be made."""
    with warnings.catch_warnings(action="ignore"), suppress(Exception):
        return loads(dumps(value))
    return None


class Portable:
    """Pickles as its value would with `dumps`, inside any other pickle, which it never spoils."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce__(self) -> Any:
        if isinstance(self.value, Unopened):
            return self.value.__reduce__()
        return opened, (loads, dumps(self.value))


def opened(load: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return load(*arguments)
    except Exception as error:  # loading runs the user's code, which can raise anything
        return Unopened(load, arguments, f"{type(error).__name__}: {error}")


def _opened(token: str, content: bytes) -> Any:
    """Stored pickles name this function."""
    return opened(loads, content)


class Unopened:
    """Stands for code that cannot be loaded here. It is saved again as it came."""

    def __init__(self, load: Callable[..., Any], arguments: tuple[Any, ...], cause: str) -> None:
        self.load, self.arguments, self.cause = load, arguments, cause

    def __reduce__(self) -> Any:
        return opened, (self.load, *self.arguments)

    def __repr__(self) -> str:
        return "unopened"

    def holds(self, name: str) -> bool:
        """Whether the pickle has this name in it."""
        return bytes([len(name)]) + name.encode() in self.arguments[-1]

    def refuse(self, *_: Any) -> NoReturn:
        raise RuntimeError(
            f"this needs your stored policy, index or arms, which did not load ({self.cause}). "
            "Load it where it was saved; result.reward(tau) works anywhere"
        )

    __call__ = __len__ = run_means = refuse
