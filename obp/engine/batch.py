"""A batch of runs: set it up, then feed it to the compiled loop one block of rounds at a time."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numba.core import event

from obp.basics import draws
from obp.basics.jit import CompileNotice
from obp.engine.custom import OwnPlayers, set_indices
from obp.engine.loop import State, Switches, advance
from obp.engine.rules import COLLISIONS, TURN
from obp.engine.settings import Settings, settings
from obp.policies.indices import BELIEF, GIVEN, INDICES, TICK, wind
from obp.policies.learner import ARM, UNSET, Learner

BLOCK = 2**20  # arm states per call of the compiled loop: bounds memory and the wait for Ctrl-C


class Tally(NamedTuple):
    """What a batch leaves behind; see `loop.State` for the arrays."""

    means: np.ndarray
    successes: np.ndarray
    history: np.ndarray
    lists: np.ndarray  # of the last round
    longest: int  # the longest list chosen


def round_cost(s: Settings) -> int:
    """A rough upper bound on the work of one round, in arm states."""
    count = len(s.arms)
    return s.learners * count * (1 + count // 200 + (s.players // 20 if s.order else 0))


def _start(s: Settings, runs: range) -> State:
    size, count, players, steps = len(runs), len(s.arms), s.players, s.steps
    each = (size, s.learners)
    beliefs = np.zeros((*each, count), BELIEF)
    beliefs["n"] = beliefs["spread"] = 1
    beliefs["wins"] = beliefs["mean"] = s.arms.free_look(s.seed, runs, s.learners)
    learners = Learner(
        arms=beliefs,
        ranking=np.tile(np.arange(count + players, dtype=ARM), (*each, 1)),
        kept=np.full((*each, count + 2), UNSET, ARM),
        rng=draws.keys(s.seed, draws.CHOICES, runs, s.learners).reshape(*each, 1),
        grid=np.zeros((*each, players, steps), ARM),
        searching=np.zeros((*each, players)),
    )
    means = np.zeros((size, count + players))
    means[:, :count] = s.arms.run_means(s.seed, runs)
    lists = np.zeros((size, players, steps), ARM)
    if s.policy == "single-opt":
        ties = draws.uniforms(s.seed, draws.CHOICES, runs, count)
        lists[:, :, 0] = np.lexsort((ties, -means[:, :count]))[:, :players]
    turns = np.zeros((size, players), TURN)
    turns["arm"] = UNSET
    return State(
        learners,
        means,
        lists,
        turns,
        scratch=np.zeros((size, count), ARM),
        successes=np.zeros((size, players, steps)),
        score=np.zeros((size, 3)),
        history=np.zeros((size, len(s.checkpoints), 3)),
    )


class Batch:
    """Some runs of one simulation, under way."""

    def __init__(self, s: Settings, runs: range) -> None:
        self.settings, self.runs, self.state = s, runs, _start(s, runs)
        self.own = None
        if isinstance(s.policy, type):
            self.own = OwnPlayers(s.policy, self.state, s.seed, runs)
        self.switches = Switches(
            policy=s.traits.code,
            index_kind=INDICES.index(s.index) if isinstance(s.index, str) else GIVEN,
            collisions=COLLISIONS.index(s.collisions),
            reversed_order=s.order == "reverse",
            distributed=s.traits.distributed,
            learns=s.index is not None or self.own is not None,
            pays_last=s.traits.pays_last,
        )

    def play(self, one_by_one: bool = False) -> Iterator[np.ndarray]:
        """Play to the end, yielding the states (runs, rounds, K) of each stretch once played."""
        s, last = self.settings, None
        length = max(1, BLOCK // (len(self.runs) * round_cost(s)))
        for start in range(0, s.rounds, length):
            rounds = range(start, min(start + length, s.rounds))
            states = s.arms.block(s.seed, self.runs, rounds, last)
            last = states[:, -1]
            stride = 1 if one_by_one or s.in_python else len(rounds)
            for i in range(0, len(rounds), stride):
                self._advance(states[:, i : i + stride], start + i)
                yield states[:, i : i + stride]

    def _advance(self, states: np.ndarray, done: int) -> None:
        s = self.settings
        if callable(s.index):
            set_indices(s.index, self.state.learners.arms, done + 1)
        if self.own:
            self.own.choose(done + 1)
        by_arm = np.require(states.transpose(0, 2, 1), bool, ["C", "W"])
        passed = int(np.searchsorted(s.checkpoints, done + 1))
        clock = np.empty(states.shape[1], TICK)
        wind(clock, done + 1)
        advance(self.switches, self.state, by_arm, clock, s.checkpoints, passed)
        if self.own:
            self.own.update()


def run_batch(s: Settings, runs: range, played: Callable[[int], None] | None = None) -> Tally:
    """Simulate these runs. `played` hears of each stretch of rounds, and may raise to stop."""
    batch = Batch(s, runs)
    for states in batch.play():
        if played:
            played(states.shape[0] * states.shape[1])
    state, longest = batch.state, batch.own.longest if batch.own else s.steps
    return Tally(
        state.means[:, : len(s.arms)], state.successes, state.history, state.lists, longest
    )


@cache
def compile_once() -> None:
    """Load the compiled loop from the cache, or compile it and say so."""
    with event.install_listener("numba:compile", CompileNotice()):
        run_batch(settings("random", [0.5], rounds=1), range(1))
