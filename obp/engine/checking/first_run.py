"""Python goes first: a user's policy plays one whole run before anything of it is compiled."""

import io
import math
import pickle
import random
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import numpy as np

from obp.compiler.outside import Outside
from obp.compiler.reasons import UNSEEDED, Uncompilable
from obp.engine import choosing
from obp.engine.batch import Batch, Program
from obp.engine.checking.notices import Notices
from obp.engine.checking.truncation import watching
from obp.engine.errors import PolicyError
from obp.engine.loop import loop_for
from obp.engine.settings import Settings
from obp.policies.form import Policy

CHOICES = 30_000  # of up to ten arms each. Work bounds the run, so that all machines decide alike.
# Errors of Python's where compiled code goes on with some number, such as -inf for math.log(0)
FORGIVEN = re.compile(
    "OverflowError|UnboundLocalError|math domain|expected a (positive|nonnegative|number in)|"
    "cannot convert float|to a negative power|complex|cannot be interpreted as an integer|"
    "numpy boolean|Cannot cast ufunc|does not support argument 0 of type int|negative shift"
)


def whole_rounds(settings: Settings) -> int:
    """How many rounds are checked one by one."""
    choices = settings.players * math.ceil(len(settings.arms) / 10)
    return min(settings.rounds, max(1, CHOICES // choices))


def played(settings: Settings, program: Program) -> Batch:
    """Those rounds of run 0, with their log."""
    rounds = whole_rounds(settings)
    batch = Batch(settings, program, range(1), logged=rounds)
    for states, t in batch.blocks(until=rounds):
        batch.advance(states, t)
    return batch


def first_run(settings: Settings, form: Policy, notices: Notices) -> Batch | None:
    """Play `form`, a copy of the user's policy. None if it fails, but may not when compiled."""
    loop = loop_for(choosing.already_chosen, None, copies=False)
    program, outside = Program(watching(form.bind(), notices.add), notices, loop), Outside(form)
    try:
        with _quietly():
            batch, drew = _draws_from_numpy(lambda: played(settings, program))
    except PolicyError as error:
        if not FORGIVEN.search(f"{type(error.__cause__).__name__}: {error.__cause__}"):
            raise
        notices.suspect(error)
        notices.give()
        return None
    if drew:
        _, arms_draw = _draws_from_numpy(lambda: list(Batch(settings, program, range(1)).blocks(1)))
        if not arms_draw:
            raise Uncompilable(UNSEEDED)
    if refusal := outside.changed():
        raise refusal
    return batch


@contextmanager
def _quietly() -> Iterator[None]:
    """A policy's prints belong to the real runs, unless it never gets to them."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), np.errstate(all="ignore"):
            yield
    except (PolicyError, TypeError, ValueError, KeyboardInterrupt):
        print(printed.getvalue(), end="")
        raise


def _draws_from_numpy(work: Callable[[], Any]) -> tuple[Any, bool]:
    """Its result, and whether it reached `np.random` by any way. Global generators are rewound."""
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        return work(), pickle.dumps(np.random.get_state()) != pickle.dumps(numpys)  # noqa: NPY002
    finally:
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)
