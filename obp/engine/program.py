"""From a policy to the compiled loop that runs it, or to the reason why there is none."""

import linecache
import re
import sys
import threading
import traceback
import warnings
from collections import Counter
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from numba.core import event

from obp.basics.jit import STAMP, kernel
from obp.basics.notices import talkative
from obp.engine.freezing import Snapshot, Uncompilable
from obp.engine.interpreted import as_index, given_index
from obp.engine.loop import loop_for
from obp.engine.settings import Settings
from obp.engine.state import sizes, start, stretch
from obp.policies.form import Index
from obp.policies.helpers import FEW

RECALLED = {"seen", "when"}  # what a built-in policy never reads need not be kept
LEARNED = {"n", "wins", "mean", *RECALLED}
LONG = 2 * 10**8  # arm states that take about as long to simulate as a loop takes to compile
REASONS = r"(Untyped global|The use of|Use of unsupported|numba would).*|Unknown attr\S+ \S+"
PACKAGE = str(Path(__file__).parents[1])
_LOOPS: dict[Any, kernel | tuple[str, CodeType, int]] = {}  # each loop, or why there is none
_WORK = Counter[str]()  # arm states, for each loop and size
_PROGRAMS: WeakKeyDictionary[Settings, "Program"] = WeakKeyDictionary()
_LOCK = threading.Lock()


class PolicyError(RuntimeError):
    """A policy raised an exception. The message names the policy, the round and the cause."""


class _Notice(event.Listener):
    """Tells the user why a first simulation is slow. Silent when the cache is used."""

    def __init__(self, name: str) -> None:
        self.due, self.name = talkative(), name

    def on_start(self, _: Any) -> None:
        if self.due:
            self.due = False
            print(f"obp: compiling {self.name}, which takes a few seconds ...", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass


class Program:
    """One simulation's policy, ready to run. Get it with `program_of`."""

    def __init__(self, s: Settings) -> None:
        form, plain = s.form, s.is_class or numba.config.DISABLE_JIT
        self.plain_index = None  # one to work out ahead of each round
        if callable(s.index) and not isinstance(s.index, Index):
            if form.built_in and "Learner" not in form.function.__code__.co_names:
                form, self.plain_index = form.using(index=given_index), s.index
            else:  # it may ask for the index of other counts, or of another round
                form, plain = form.using(index=as_index(s.index)), True
        self.numbers: list[float] = []
        self.choose = form.bind(self.numbers)
        own = None if plain else self._own_loop(s)
        self.compiled = own is not None  # whether `choose` is part of the loop
        self.loop = own or _loop(s, None)
        self.in_python = bool(self.plain_index) or not self.compiled  # it has work in every round

    def _own_loop(self, s: Settings) -> kernel | None:
        try:
            return _loop(s, Snapshot(self.choose))
        except Uncompilable as refusal:
            _explain(s.form.__name__, *refusal.args)
            return None


def program_of(s: Settings) -> Program:
    """All batches of a simulation, and its replays, see the globals as they stood at its start."""
    with _LOCK:
        if s not in _PROGRAMS:
            _PROGRAMS[s] = Program(s)
        return _PROGRAMS[s]


@cache
def _stored() -> list[str]:
    """The loops that other processes have left on disk."""
    files = kernel(loop_for(None, None, *[False] * 5)).files()
    return [path.name for path in files if STAMP in path.name]


def _size(s: Settings, name: str, kept: bool) -> str:
    """This simulation's size, if a loop for that size is at hand or worth compiling.

    Such a loop is faster and gives the same numbers. It costs seconds, unless the policy has no
    loop yet; and the general one, if then needed too, is compiled only once if it is `kept`.
    """
    if len(s.arms) > FEW or s.present:
        return ""
    size = f"_{len(s.arms)}_{s.players}_{s.steps}_"
    _WORK[name + size] += s.runs * s.rounds * s.learners * len(s.arms)
    loops = [loop for loop in (*_stored(), *(key for key, _ in _LOOPS)) if name in loop]
    earned = _WORK[name + size] >= (LONG // 100 if kept and not loops else LONG)
    return size if earned or any(name + size in loop for loop in loops) else ""


def _loop(s: Settings, frozen: Snapshot | None) -> kernel:
    """The loop with this policy compiled into it, or the one that plays lists set by Python."""
    form, read = s.form, frozen.attributes if frozen and frozen.ours else LEARNED
    learns, recalls = bool(read & LEARNED), bool(read & RECALLED)
    solo = s.players == 1 and not form.central  # a lone player meets nobody
    traits = solo, form.central, form.pays_last, learns, recalls
    name = f"{frozen and frozen.name}_{''.join(str(int(each)) for each in traits)}"
    size = _size(s, name, frozen.ours) if frozen else ""
    key = name + size, repr(form.kept())
    if key not in _LOOPS:
        rounds = stretch(s, np.zeros((1, 1, len(s.arms)), bool), s.stages[0][1], 1)
        example = *start(s, range(1), []), rounds
        advance = loop_for(frozen and frozen.function, sizes(*example) if size else None, *traits)
        advance.__qualname__ += f"_{name}{size}"
        made = kernel(advance, keep=not frozen or frozen.ours)
        try:
            with event.install_listener("numba:compile", _Notice(form.__name__)):
                made.prepare(*example)
            _LOOPS[key] = made
        except Exception as error:  # numba refuses code with errors of many kinds
            if not frozen:
                raise
            _LOOPS[key] = _culprit(error, frozen.codes)
    found = _LOOPS[key]
    if isinstance(found, tuple):
        raise Uncompilable(*found)
    return found


def _culprit(error: Exception, codes: list[CodeType]) -> tuple[str, CodeType, int]:
    """numba's reason, and the innermost line of the policy's own that its long message names."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    own = [code for code in codes if code.co_name != "bound"]
    own = [code for code in own if not code.co_filename.startswith(PACKAGE)] or own
    for name, line in re.findall(r'([^\s"/\\]+)(?:", line | \(|:)(\d+)', text):
        for code in own:
            if Path(code.co_filename).name.endswith(name):
                reason = re.search(REASONS, text)
                return reason[0].rstrip(".")[:200] if reason else "", code, int(line)
    return "it must return a list or array of integers", own[0], own[0].co_firstlineno


@cache
def _explain(name: str, reason: str, code: CodeType, line: int) -> None:
    source = linecache.getline(code.co_filename, line).strip()
    warnings.warn(
        f"{name} runs in plain Python, which is much slower. To have it compiled, change "
        f"line {line}{source and f', `{source}`'}{reason and f' ({reason})'}",
        stacklevel=2,
    )


def describe(error: BaseException) -> str:
    """An exception, with the last line of the user's own that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        f
        for f in frames
        if f.line and not re.search(r"site-packages|^" + re.escape(PACKAGE), f.filename)
    ]
    where = f", in line {own[-1].lineno}, `{own[-1].line}`" if own else ""
    return f"{type(error).__name__}: {error}{where}"
