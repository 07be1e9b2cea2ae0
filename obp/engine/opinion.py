"""A second opinion on a user's compiled policy.

numba differs from Python in more ways than could be listed: negative powers of integers are 0,
integers overflow, and some writes get lost. So we play a few runs, and at some rounds let both
forms of the policy choose from copies of the same state. They must give the same lists and keep
the same things. Being a sample, this can miss a branch that is seldom taken.
"""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from copy import copy
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from obp.compiler.reasons import Uncompilable
from obp.engine import interpreted
from obp.engine.batch import Batch
from obp.engine.errors import PolicyError
from obp.engine.settings import Settings
from obp.engine.state import Games, Minds
from obp.engine.ties import only_ties_differ, sorted_with_ties
from obp.policies.learner import MEAN, WINS, N

if TYPE_CHECKING:
    from obp.engine.program import Program

LEARNERS = 3  # asked in each round of the sample
PLAYED = 100_000  # rounds at most. Later ones are asked of the last state, with their own t.
JITTER = 1e-9
FAILURES = PolicyError, TypeError, ValueError
# Errors of Python's after which the compiled number is certainly wrong, and not only suspect
FATAL = re.compile("negative integer powers|read-only")
TIED = (
    "it chooses or keeps something else in round {}. That may be only because np.argsort meets "
    "equal values, whose order NumPy leaves open; with obp.rank in its place, it can be checked"
)


class Outcome(NamedTuple):
    lists: np.ndarray
    kept: list[np.ndarray]  # all that the learners keep


def second_opinion(settings: Settings, program: "Program") -> None:
    """Raise `Uncompilable` if the policy means something else when compiled."""
    later = np.geomspace(17, max(settings.rounds, 17), 48).round().astype(int).tolist()
    rounds = sorted(t for t in {*range(1, 17), *later} if t <= settings.rounds)
    runs = range(min(settings.runs, max(1, LEARNERS // settings.learners)))
    with redirect_stdout(io.StringIO()):  # a policy's prints belong to the real runs
        batch = Batch(settings, program, runs)
        try:
            for t in _pausing(batch, rounds):
                present = batch.stage.present
                _compare(batch, t, present if settings.form.central else present[:LEARNERS])
        except FAILURES:  # compiled, it fails. If it does in Python too, the real runs will say so.
            failed, batch = int(batch.progress.t), Batch(settings, program, runs)
            if failed:
                _compare(batch, next(_pausing(batch, [failed])), batch.stage.present)
    outside = program.notices.outside
    refusal = outside.changed() if outside else None
    if refusal:
        raise refusal
    program.notices.outside = None  # compiled, it cannot change them; so whatever does is not it


def _pausing(batch: Batch, rounds: list[int]) -> Iterator[int]:
    """Play, and yield just before each of these rounds."""
    for states, first in batch.blocks(until=min(rounds[-1], PLAYED)):
        stop = first + states.shape[1]
        pauses = [t for t in rounds if first <= t < stop]
        for start, end in pairwise(sorted({first, *pauses, stop})):
            if start in pauses:
                yield start
            batch.advance(states[:, start - first : end - first], start)
    yield from (t for t in rounds if t > PLAYED)


def _compare(batch: Batch, t: int, present: list[int]) -> None:
    def both(jitter: float) -> tuple[Any, Any]:
        return _compiled(_twin(batch, present, jitter), t), _plain(_twin(batch, present, jitter), t)

    compiled, plain = both(0.0)
    if _same(compiled, plain):
        return
    notices = batch.program.notices
    if isinstance(plain, Exception) and not FATAL.search(str(plain)):
        notices.doubt = notices.doubt or str(plain)
        return
    if not isinstance(compiled, Exception) and not isinstance(plain, Exception):
        # Ties are no fault, though rounding and np.argsort may break them another way.
        compiled, plain = both(JITTER)
        if _same(compiled, plain):
            return
        if ties := sorted_with_ties(lambda: _plain(_twin(batch, present, JITTER), t)):
            indices = [values for values in ties if values.shape == (len(batch.settings.arms),)]
            if not _same(compiled, plain, but_for=indices):
                notices.doubt = notices.doubt or TIED.format(t)
            return
    raise Uncompilable(
        f"compiled, it chooses or keeps something else in round {t}. We do not know why; look for "
        "an integer to a negative or large power (write 2.0 ** -r, not 2 ** -r), or for a write "
        "to an array beside a comprehension or an inner function"
    )


def _twin(batch: Batch, present: list[int], jitter: float) -> Batch:
    """A copy in which only these players choose, with the counts shaken so that none are equal."""
    twin = copy(batch)
    twin.minds = Minds(*(array.copy() for array in batch.minds))
    twin.games = Games(*(array.copy() for array in batch.games))
    twin.stage = batch.stage._replace(present=present)
    if jitter:
        facts = twin.minds.facts
        noise = np.random.default_rng(0).random((3, *facts[:, :, N].shape))
        facts[:, :, N] += jitter * (1 + noise[0])
        facts[:, :, WINS] += jitter * noise[1]
        facts[:, :, MEAN] += jitter * (noise[2] - facts[:, :, MEAN])
    return twin


def _compiled(twin: Batch, t: int) -> Outcome | Exception:
    try:
        twin.choose(t)
    except FAILURES as error:
        return error
    return _outcome(twin)


def _plain(twin: Batch, t: int) -> Outcome | Exception:
    try:
        with np.errstate(all="ignore"):
            interpreted.choose_lists(twin, t)
    except FAILURES as error:
        return error
    return _outcome(twin)


def _outcome(twin: Batch) -> Outcome:
    minds = twin.minds
    own = [part[name] for part in (minds.memory, minds.notes) for name in part.dtype.names or ()]
    return Outcome(twin.lists, [minds.key, minds.facts, *own])


def _same(
    one: Outcome | Exception, other: Outcome | Exception, but_for: Sequence[np.ndarray] = ()
) -> bool:
    """Arms may stand in each other's places where they are tied under an index in `but_for`."""
    if isinstance(one, Exception) or isinstance(other, Exception):
        return isinstance(one, Exception) and isinstance(other, Exception)
    same_lists = only_ties_differ(one.lists, other.lists, but_for)
    return same_lists and all(map(_close, one.kept, other.kept))


def _close(one: np.ndarray, other: np.ndarray) -> bool:
    if np.array_equal(one, other):
        return True
    return one.dtype.kind == "f" and np.allclose(one, other, 1e-5, 1e-9, equal_nan=True)
