"""Stand-ins for `me.memory` and `me.notes` that notice when an integer entry drops a fraction."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from obp.policies.learner import Learner

Tell = Callable[[str], None]


def watching(policy: Callable[..., Any], tell: Tell) -> Callable[..., Any]:
    """The same policy, for plain Python. `tell` gets a sentence for each fraction lost."""
    return lambda me, t: policy(_watched(me, tell), t)


def _watched(me: Learner, tell: Tell) -> Learner:
    if _has_integers(me.memory.dtype):
        me = me._replace(memory=_Entries(me.memory, "memory", tell))
    if _has_integers(me.notes.dtype):
        me = me._replace(notes=_Entries(me.notes, "notes", tell))
    return me


@cache
def _has_integers(kind: np.dtype) -> bool:
    return any(kind[name].base.kind in "iu" for name in kind.names or ())


def _check(value: Any, entry: str, tell: Tell) -> None:
    if isinstance(value, int | np.integer):
        return
    numbers = np.asarray(value)
    if numbers.dtype.kind == "f" and (numbers != np.trunc(numbers)).any():
        tell(
            f"drops the fraction of what it puts in me.{entry}, which holds integers since its "
            "first value is one. To keep fractions, declare it with a float: 1.0, not 1"
        )


class _Entries:
    def __init__(self, records: Any, what: str, tell: Tell) -> None:
        vars(self).update(_records=records, _what=what, _tell=tell)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._records, name)
        if isinstance(value, np.integer):
            return int(value)  # so that 2 ** -me.memory.phase is a fraction
        if isinstance(value, np.ndarray) and value.dtype.kind in "iu":
            array = value.view(_Integers)
            array.watch = value, f"{self._what}.{name}", self._tell
            return array
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        if np.asarray(getattr(self._records, name)).dtype.kind in "iu":
            _check(value, f"{self._what}.{name}", self._tell)
        self._records[name] = value

    def __getitem__(self, key: Any) -> Any:
        return getattr(self, key) if isinstance(key, str) else self._records[key]

    def __setitem__(self, name: str, value: Any) -> None:
        setattr(self, name, value)

    def __repr__(self) -> str:
        return repr(self._records)


class _Integers(np.ndarray):
    """An integer entry that is an array, or a part of one."""

    watch: Any  # the whole entry, its name, and whom to tell

    def __array_finalize__(self, source: Any) -> None:
        self.watch = getattr(source, "watch", None)

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False) -> Any:
        """What is computed from it is an ordinary number or array."""
        return array[()] if scalar else array

    def __setitem__(self, place: Any, value: Any) -> None:
        if self.watch and np.may_share_memory(self, self.watch[0]):
            _check(value, *self.watch[1:])
        super().__setitem__(place, value)
