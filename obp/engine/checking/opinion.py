"""A second opinion on a user's compiled policy.

numba differs from Python in more ways than could be listed: negative powers of integers are 0,
integers overflow, and some writes get lost. So the compiled policy must repeat Python's first run.
If it does not, that may be only because the two break a tie differently. Then they choose again in
every round, from copies of one state, and each difference is examined.
"""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from copy import copy
from itertools import compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from obp.compiler.reasons import differing
from obp.engine import interpreted
from obp.engine.batch import Batch, Program
from obp.engine.checking.first_run import played, whole_rounds
from obp.engine.checking.ties import only_ties_differ, sorted_with_ties
from obp.engine.errors import PolicyError
from obp.engine.settings import Settings
from obp.engine.state import Minds
from obp.policies.learner import MEAN, WINS, N

SAMPLE = 48  # rounds, spread geometrically over those that a long first run has left
LEARNERS = 3  # asked in each of them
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
    working: list[np.ndarray]  # the learners' random keys, counts and indices
    own: list[np.ndarray]  # each entry of their memory and notes


def second_opinion(settings: Settings, program: Program, first: Batch | None) -> None:
    """Raise `Uncompilable` if the policy means something else when compiled."""
    whole = whole_rounds(settings)
    later = np.geomspace(whole, settings.rounds, SAMPLE + 1).round().astype(int).tolist()
    rounds = {t for t in later if t > whole}
    with redirect_stdout(io.StringIO()):  # a policy's prints belong to the real runs
        if first is None or not _repeats(first, program):
            rounds |= set(range(1, whole + 1))
        if not rounds:
            return
        batch = Batch(settings, program, range(1))
        try:
            for t in _pausing(batch, sorted(rounds)):
                everyone = t <= whole or settings.form.central
                compare(batch, t, None if everyone else LEARNERS)
        except FAILURES:  # compiled, it fails. If it does in Python too, the real runs will say so.
            failed, batch = int(batch.progress.t), Batch(settings, program, range(1))
            if failed:
                compare(batch, next(_pausing(batch, [failed])))


def _repeats(first: Batch, program: Program) -> bool:
    """Whether it gives the same lists and indices in every round, and keeps the same in the end."""
    try:
        again = played(first.settings, program)
    except FAILURES:
        return False
    logs = zip(first.log[:2], again.log[:2], strict=True)
    return all(_close(*pair) for pair in logs) and _same(_outcome(first), _outcome(again))


def _pausing(batch: Batch, rounds: list[int]) -> Iterator[int]:
    """Play, and yield just before each of these rounds."""
    wanted = set(rounds)
    for states, first in batch.blocks(until=min(rounds[-1], PLAYED)):
        stop = first + states.shape[1]
        pauses = wanted.intersection(range(first, stop))
        for start, end in pairwise(sorted({first, *pauses, stop})):
            if start in pauses:
                yield start
            batch.advance(states[:, start - first : end - first], start)
    yield from (t for t in rounds if t > PLAYED)


def compare(batch: Batch, t: int, learners: int | None = None) -> None:
    """Let both forms choose for round t, and raise `Uncompilable` if they truly differ."""

    def twin(*shaken: int) -> Batch:
        return _twin(batch, batch.stage.present[:learners], shaken)

    def both(*shaken: int) -> tuple[Any, Any]:
        return _plain(twin(*shaken), t), _compiled(twin(*shaken), t)

    def ties(*shaken: int) -> list[np.ndarray]:
        return sorted_with_ties(lambda: _plain(twin(*shaken), t))

    plain, compiled = both()
    if _same(plain, compiled):
        return
    notices = batch.program.notices
    if isinstance(plain, Outcome) and isinstance(compiled, Outcome):
        tied = ties()
        if _same(plain, compiled, but_for=tied) or _same(*both(MEAN)):  # ties, or rounding
            return
        if tied:  # equal counts, perhaps. To shake those can also hide a branch such as n == 100.
            settled = both(N, WINS, MEAN)
            left = [] if _same(*settled) else ties(N, WINS, MEAN)
            agreed = _same(*settled, but_for=left)
            if agreed and not _hides_a_branch(settled[0], plain, compiled):
                return
            if agreed or left:
                return notices.suspect(TIED.format(t))
    elif isinstance(plain, Exception) and not FATAL.search(str(plain)):
        return notices.suspect(plain)
    raise differing(t, batch.program.codes)


def _twin(batch: Batch, present: list[int], shaken: Sequence[int]) -> Batch:
    """A copy in which only these players choose. In the rows `shaken`, no two arms stay equal."""
    twin, games = copy(batch), batch.games
    twin.minds = Minds(*(array.copy() for array in batch.minds))
    twin.games = games._replace(lists=games.lists.copy(), lengths=games.lengths.copy())
    twin.stage = batch.stage._replace(present=present)
    for row in shaken:
        values = twin.minds.facts[:, :, row]
        noise = np.random.default_rng(row).random(values.shape)
        values += JITTER * (noise - values if row == MEAN else noise + (row == N))  # wins ≤ n
    return twin


def _compiled(twin: Batch, t: int) -> Outcome | Exception:
    try:
        twin.choose(t)
    except FAILURES as error:
        return error
    return _outcome(twin)


def _plain(twin: Batch, t: int) -> Outcome | Exception:
    try:
        with np.errstate(all="ignore"), redirect_stdout(io.StringIO()):
            interpreted.choose_lists(twin, twin.program.policy, t)
    except FAILURES as error:
        return error
    return _outcome(twin)


def _outcome(batch: Batch) -> Outcome:
    minds = batch.minds
    kept = np.asarray(minds.memory), np.asarray(minds.notes)
    own = [part[name] for part in kept for name in part.dtype.names or ()]
    return Outcome(batch.lists, [minds.key, minds.facts], own)


def _same(
    one: Outcome | Exception, other: Outcome | Exception, but_for: Sequence[np.ndarray] = ()
) -> bool:
    """Arms may stand in each other's places where they are tied under an index in `but_for`."""
    if isinstance(one, Exception) or isinstance(other, Exception):
        return isinstance(one, Exception) and isinstance(other, Exception)
    indices = [values for values in but_for if values.shape == one.working[1].shape[-1:]]
    same_lists = only_ties_differ(one.lists, other.lists, indices)
    return same_lists and all(map(_close, one.working + one.own, other.working + other.own))


def _hides_a_branch(shaken: Outcome | Exception, one: Outcome, other: Outcome) -> bool:
    """Whether the two differ in what they keep, and shaking changed what they agree on."""
    if isinstance(shaken, Exception):
        return True
    agreed = list(map(_close, one.own, other.own))
    unchanged = map(_close, one.own, shaken.own)
    return not all(agreed) and not all(compress(unchanged, agreed))


def _close(one: np.ndarray, other: np.ndarray) -> bool:
    if one.tobytes() == other.tobytes():
        return True
    return one.dtype.kind == "f" and np.allclose(one, other, 1e-5, 1e-9, equal_nan=True)
