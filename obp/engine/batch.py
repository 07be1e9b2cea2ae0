"""A batch of runs, fed to the loop one stretch of rounds at a time."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from obp.engine import interpreted
from obp.engine.program import PolicyError, describe, program_of
from obp.engine.rules import Illegal
from obp.engine.settings import Settings
from obp.engine.state import learner, start, stretch
from obp.policies.classes import Player

BLOCK = 2**20  # arm states per call of the loop: bounds memory and the wait for Ctrl-C


class Tally(NamedTuple):
    """What a batch leaves behind; see `state.Games` for the arrays."""

    means: np.ndarray
    successes: np.ndarray
    history: np.ndarray
    lists: np.ndarray  # of the last round, with -1 for no arm
    longest: int  # the longest list chosen


def round_cost(s: Settings) -> int:
    """A rough upper bound on the work of one round, in arm states."""
    return s.learners * len(s.arms) * (1 + (s.players // 20 if s.order else 0))


class Batch:
    """Some runs of one simulation, under way."""

    def __init__(self, s: Settings, runs: range) -> None:
        self.settings, self.runs, self.program = s, runs, program_of(s)
        self.minds, self.games, self.shared = start(s, runs, self.program.numbers)
        self.present = s.stages[0][1]

    @cached_property
    def instances(self) -> list[list[Any]]:
        return interpreted.instances(self.settings, self.minds) if self.settings.is_class else []

    @property
    def lists(self) -> np.ndarray:
        """The latest lists (runs, M, steps), with -1 for no arm."""
        lists, lengths = self.games.lists, self.games.lengths
        return np.where(np.arange(lists.shape[2]) < lengths[:, :, None], lists.astype(int), -1)

    def play(self, one_by_one: bool = False) -> Iterator[np.ndarray]:
        """Play to the end, yielding the states (runs, rounds, K) of each stretch once played."""
        s, last = self.settings, None
        length = max(1, BLOCK // (len(self.runs) * round_cost(s)))
        for span, self.present in s.stages:
            self.games.lengths[:] = 0
            for first in span[::length]:
                rounds = range(first, min(first + length, span.stop))
                states = s.arms.states_of(s.seed, self.runs, rounds, last)
                last = states[:, -1]
                stride = 1 if one_by_one or self.program.in_python else len(rounds)
                for i in range(0, len(rounds), stride):
                    self.advance(states[:, i : i + stride], first + i + 1)
                    yield states[:, i : i + stride]

    def advance(self, states: np.ndarray, t: int, plays: bool = True) -> None:
        """Play `states` from round t on; or without `plays`, only choose that round's lists."""
        s, program = self.settings, self.program
        if program.plain_index:
            interpreted.set_indices(program.plain_index, self.minds.facts, t)
        if not program.compiled:
            self._choose(t)
        rounds = stretch(s, states, self.present, t, plays)
        try:
            program.loop(self.minds, self.games, self.shared, rounds)
        except Exception as error:
            r, t, m = (int(self.shared.tracker[0][name]) for name in ("run", "t", "player"))
            if isinstance(error, Illegal):
                raise self._illegal(ValueError(str(error)), r, m, t) from None
            self._ask(r, m, t)  # plain Python says more of the cause
            raise self._failed(error, r, m, t) from None
        if plays and self.settings.is_class:
            self._tell()

    def _choose(self, t: int) -> None:
        s, central = self.settings, self.settings.form.central
        count, steps, lists = len(s.arms), self.games.lists.shape[2], []
        for r, m in product(range(len(self.runs)), [0] if central else self.present):
            chosen = self._ask(r, m, t)
            try:
                rows = len(self.present) if central else None
                lists += interpreted.legal(chosen, count, s.longest, rows)
            except (TypeError, ValueError) as error:
                raise self._illegal(error, r, m, t) from None
        shape = len(self.runs), len(self.present)
        padded = [(arms + [0] * steps)[:steps] for arms in lists]
        self.games.lists[:, self.present] = np.array(padded).reshape(*shape, steps)
        self.games.lengths[:, self.present] = np.minimum(list(map(len, lists)), steps).reshape(
            shape
        )
        self.minds.new[:, 0 if central else self.present] = False

    def _ask(self, r: int, m: int, t: int) -> Any:
        """What learner m of run r chooses, in plain Python."""
        central, turns = self.settings.form.central, self.games.turns
        players = len(self.present) if central else self.settings.players
        try:
            if self.settings.is_class:
                self.instances[r][m].M = players
                return self.instances[r][m].choose(t)
            last = turns[r, self.present].view(np.recarray) if central else turns[r, m]
            plain = getattr(learner, "py_func", learner)
            return self.program.choose(plain(self.minds, self.shared, r, m, players, last), t)
        except Exception as error:
            if self.settings.is_class:  # the exception keeps its type
                error.add_note(f"{self.settings.name} failed {self._where(r, m, t)}")
                raise
            raise self._failed(error, r, m, t) from error

    def _tell(self) -> None:
        """Let a class's instances hear of the round."""
        if self.settings.policy.update is Player.update:  # type: ignore[union-attr]
            return
        for team, lists, turns in zip(
            self.instances, self.games.lists.tolist(), self.games.turns.tolist(), strict=True
        ):
            heard = {
                m: [(k, k == turns[m][1]) for k in lists[m][: turns[m][0]]] for m in self.present
            }
            if self.settings.form.central:
                team[0].update([look for seen in heard.values() for look in seen], False)
            else:
                for m, seen in heard.items():
                    team[m].update(seen, turns[m][-1])

    def _where(self, r: int, m: int, t: int) -> str:
        return f"in round {t} (run {self.runs[r]}{f', player {m}' * (self.settings.learners > 1)})"

    def _illegal(self, error: Exception, r: int, m: int, t: int) -> Exception:
        return type(error)(
            f"{self.settings.name} chose an illegal list {self._where(r, m, t)}: {error}"
        )

    def _failed(self, error: Exception, r: int, m: int, t: int) -> Exception:
        return PolicyError(f"{self.settings.name} failed {self._where(r, m, t)}: {describe(error)}")


def run_batch(s: Settings, runs: range, played: Callable[[int], None] | None = None) -> Tally:
    """Simulate these runs. `played` hears of each stretch of rounds, and may raise to stop."""
    batch = Batch(s, runs)
    for states in batch.play():
        if played:
            played(states.shape[0] * states.shape[1])
    games, longest = batch.games, max(int(batch.shared.tracker[0].longest), s.least_steps)
    return Tally(games.means, games.successes, games.history, batch.lists, longest)
