"""The one form of a policy, and of an index: a plain function with a decorator."""

import inspect
from collections.abc import Callable, Mapping
from copy import copy
from functools import cache, partial
from numbers import Integral, Real
from types import CodeType
from typing import Any, Self

import cloudpickle
import numpy as np

from obp.basics import checks
from obp.policies.helpers import ORDERS

POLICIES: dict[str, "Policy"] = {}  # filled by `catalogue`
INDICES: dict[str, "Index"] = {}
TARGETS = ("sorted", "reverse", "average")
Numbers = Mapping[str, float] | None
Step = Callable[..., Any]  # a parameter that is a function: an index, or a greedy order


class Form:
    """A function with its parameters' values. Calling it with (me, t) runs it in plain Python."""

    takes: tuple[int, ...]  # how many arguments without a default it may have
    usage: str

    def __init__(
        self, function: Any, name: str | None = None, memory: Numbers = None, notes: Numbers = None
    ) -> None:
        if not inspect.isfunction(function):
            raise TypeError(f"{self.usage}, not {function!r}")
        given = inspect.signature(function).parameters.values()
        self.defaults = {p.name: p.default for p in given if p.default is not p.empty}
        self.arity = len(given) - len(self.defaults)
        if self.arity not in self.takes or any(p.kind == p.VAR_POSITIONAL for p in given):
            raise TypeError(f"{self.usage}, and its further arguments need defaults")
        self.function, self.__name__ = function, name or function.__name__
        self.__doc__, self.__wrapped__ = function.__doc__, function
        self.memory, self.notes = _declared("memory", memory), _declared("notes", notes)
        self.changes: dict[str, Any] = {}

    @property
    def parameters(self) -> dict[str, Any]:
        """Their present values, by name."""
        return self.defaults | self.changes

    def using(self, **changes: Any) -> Self:
        """A copy with other values for some parameters. New numbers need no new compilation."""
        changed = copy(self)
        changed.changes = self.changes | changes
        known = changed._known()
        for name, value in changed.changes.items():
            if name not in known:
                have = ", ".join(known) or "none"
                raise ValueError(f"{changed} has no parameter {name!r}; it has: {have}")
            if type(known[name]) in (int, float) and value is not None:
                checks.real(f"{name} of {self.__name__}", value)
        return changed

    def _known(self) -> dict[str, Any]:
        """What `using` may change, and the defaults."""
        return self.defaults

    def kept(self) -> tuple[dict[str, float], dict[str, float]]:
        """Its memory and its notes, with those of the forms among its parameters."""
        memory, notes = dict(self.memory), dict(self.notes)
        for inner in self.parameters.values():
            for mine, theirs in zip(
                (memory, notes), inner.kept() if isinstance(inner, Form) else (), strict=False
            ):
                for name in mine.keys() & theirs.keys():
                    raise ValueError(f"{self.__name__} and {inner} both keep {name!r}: rename one")
                mine |= theirs
        return memory, notes

    def shown(self) -> list[str]:
        """The changes, as they stand in a label."""
        return [f"{name}={name_of(value)}" for name, value in self.changes.items()]

    def __str__(self) -> str:
        return self.__name__ + (f" ({', '.join(shown)})" if (shown := self.shown()) else "")

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lower()} {self}>"

    def bind(self, numbers: list[float] | None = None) -> Callable[..., Any]:
        """A function of (me, t) alone, with the parameters filled in.

        Given a list, numeric parameters are added to it, to be read from `me.desk.numbers`.
        """
        scope: dict[str, Any] = {"function": self.function, "__name__": __name__}
        lines, words = [], ""
        for i, (name, value) in enumerate(self.parameters.items()):
            words += f", {name}=p{i}"
            whole = isinstance(value, Integral) and not isinstance(self.defaults[name], float)
            if numbers is None or isinstance(value, bool) or not _small_number(value):
                scope[f"p{i}"] = value.bind(numbers) if isinstance(value, Form) else value
            else:
                lines.append(f"p{i} = {'int' if whole else ''}(me.desk.numbers[{len(numbers)}])")
                numbers.append(value)
        if self.arity == 2:
            lines.append(f"return function(me, t{words})")
        else:
            lines.append("for k in range(me.K):")
            lines.append(f"    me.index[k] = function(me.mean[k], me.n[k], t{words})")
            lines.append("return me.index")
        exec(_code("\n    ".join(["def bound(me, t):", *lines])), scope)
        return scope["bound"]

    def __call__(self, me: Any, t: int) -> Any:
        return self.bind()(me, t)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> Any:
        """A built-in goes by name. Any other takes its function along, as its globals stand."""
        if self.built_in:
            return _built_in, (isinstance(self, Policy), self.__name__, self.changes)
        return _rebuilt, (type(self), cloudpickle.dumps(self.__dict__))

    @property
    def built_in(self) -> bool:
        original = (POLICIES if isinstance(self, Policy) else INDICES).get(self.__name__)
        return original is not None and original.defaults is self.defaults


class Index(Form):
    """An index with its parameters. Make one with `@obp.index`."""

    takes = (2, 3)
    usage = "an index must be a function of (mean, n, t) or of (me, t)"


class Policy(Form):
    """A policy with its parameters. Make one with `@obp.policy`; `function` is the plain one."""

    takes = (2,)
    usage = "a policy must be a function of (me, t)"

    def __init__(
        self,
        function: Any,
        central: bool = False,
        solo: bool = False,
        length: int | str | None = None,
        target: str = "sorted",
        oracle: bool = False,
        pays_last: bool = False,
        **more: Any,
    ) -> None:
        super().__init__(function, **more)
        self.central, self.solo = bool(central), bool(solo)
        self.oracle, self.pays_last = bool(oracle), bool(pays_last)
        self.length = length if length in (None, "K/M") else checks.whole("length", length)
        self.target = checks.choice("target", target, TARGETS)
        self.notes |= {"truth": 0.0, "best": 0} if oracle else {}
        if pays_last and self.distributed:
            raise ValueError("pays_last needs solo=True or central=True")

    @property
    def distributed(self) -> bool:
        """Whether each player chooses alone, so that collisions can happen."""
        return not (self.central or self.solo)

    @property
    def one_look(self) -> bool:
        return self.length == 1

    @property
    def index(self) -> str | None:
        """The name of its index, if it takes one."""
        return (
            name_of(self._own("index")) if isinstance(self.defaults.get("index"), Index) else None
        )

    @property
    def order(self) -> str | None:
        """The name of its greedy order, if it takes one."""
        return next((name for name, f in ORDERS.items() if f is self._own("order")), None)

    def _own(self, name: str) -> Any:
        return self.changes.get(name, self.defaults.get(name))

    @property
    def parameters(self) -> dict[str, Any]:
        """A change that names none of its own parameters goes to its index."""
        own = {name: self._own(name) for name in self.defaults}
        if others := {k: v for k, v in self.changes.items() if k not in own}:
            own["index"] = own["index"].using(**others)
        return own

    def _known(self) -> dict[str, Any]:
        index = self._own("index")
        return (index.defaults if isinstance(index, Index) else {}) | self.defaults

    def using(self, **changes: Any) -> Self:
        if self.order and "order" in changes and not callable(changes["order"]):
            changes["order"] = ORDERS[checks.choice("order", changes["order"], ORDERS)]
        if self.index and "index" in changes:
            changes["index"] = _as_index(changes["index"])
        return super().using(**changes)

    def shown(self) -> list[str]:
        options = [name for name in ("order", "index") if getattr(self, name)]
        named = [getattr(self, k) for k in options if self._own(k) is not self.defaults[k]]
        return named + [text for text in super().shown() if text.split("=")[0] not in options]


def policy(function: Any = None, **options: Any) -> Any:
    """Make a policy of `function(me, t)`, which returns the arms to look at in round t, in order.

    `me` is a `Learner`. Further arguments are parameters, to be changed with `.using(name=value)`.

    central: one learner chooses for all, and returns a row for each player with no arm twice.
    solo: it is for one player only.
    memory, notes: names and first values of what it keeps: single numbers, and arrays of K.
        A first value sets the type, so write 0.0 for what will hold fractions.
    length: its longest list, a number or "K/M". Saves memory with many arms and players.
    target: its regret is against the greedy order "sorted" or "reverse", or their "average".
    oracle: it is told the means `me.notes.truth`, and `me.notes.best`, the arms in that order.
    pays_last: it plays the last available arm of its list, not the first.
    name: its label, if not the function's name.

    >>> import obp
    >>> @obp.policy
    ... def best_mean_first(me, t):
    ...     return obp.rank(me, me.mean)
    >>> obp.simulate(best_mean_first, [0.0, 1.0], rounds=10, runs=1).reward(tau=0.25)
    array([7.5])
    """
    return partial(Policy, **options) if function is None else Policy(function, **options)


def index(function: Any = None, **options: Any) -> Any:
    """Make a compiled index, for `index=`. It takes `name`, `memory` and `notes` as `policy` does.

    `function(mean, n, t)` gives one arm's index; `function(me, t)` gives an array of all K.
    """
    return partial(Index, **options) if function is None else Index(function, **options)


def name_of(choice: Any) -> str:
    """The label of a policy, an index or a parameter's value."""
    return str(choice) if isinstance(choice, Form) else getattr(choice, "__name__", str(choice))


def _as_index(value: Any) -> Any:
    """A built-in index by name. A function without the decorator stays as it is."""
    if not callable(value):
        return INDICES[checks.choice("index", value, INDICES)]
    try:
        isinstance(value, Index) or inspect.signature(value).bind(0.5, 1, 1)
    except TypeError:
        raise TypeError(
            "an index function must take three arguments: mean, n, t; or have @obp.index"
        ) from None
    return value


def _declared(what: str, given: Numbers) -> dict[str, float]:
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"{what} must give names and first values, such as {{'seat': 0}}")
    for name, value in (given or {}).items():
        if not str(name).isidentifier() or hasattr(np.recarray, name):
            raise ValueError(f"{what} cannot have an entry called {name!r}: choose another name")
        checks.real(f"the first value of {what}.{name}", value)
    return dict(given or {})


@cache
def _code(source: str) -> CodeType:
    return compile(source, "<parameters>", "exec")


def _small_number(value: Any) -> bool:
    return isinstance(value, Real) and not (isinstance(value, Integral) and abs(int(value)) > 2**53)


def _built_in(is_policy: bool, name: str, changes: dict[str, Any]) -> Form:
    return (POLICIES if is_policy else INDICES)[name].using(**changes)


def _rebuilt(kind: type[Form], state: bytes) -> Form:
    form = object.__new__(kind)
    form.__dict__.update(cloudpickle.loads(state))
    return form
