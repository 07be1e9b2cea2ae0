"""One run, kept round by round for inspection."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from obp.basics import checks
from obp.engine.batch import Batch, compile_once
from obp.engine.settings import Settings
from obp.policies.learner import UNSET


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """Row t - 1 of each array is round t. In `lists` and `played`, -1 means no arm."""

    policy: str
    names: tuple[str, ...]
    states: np.ndarray  # (rounds, K) the truth, seen or not
    indices: np.ndarray  # (rounds, M, K) behind each player's list; NaN if it has none
    lists: np.ndarray  # (rounds, M, steps)
    looks: np.ndarray  # (rounds, M) how many arms of its list the player looked at
    played: np.ndarray  # (rounds, M)
    collided: np.ndarray  # (rounds, M)
    share: np.ndarray  # (rounds, M) the part of the payoff it got

    def rewards(self, tau: float) -> np.ndarray:
        """Each player's reward in each round: (rounds, M)."""
        return self.share * (1 - checks.tau(tau, self.lists.shape[2]) * self.looks)

    def round(self, t: int) -> pd.DataFrame:
        """Round t (from 1) as a table with one row per player and step."""
        i = checks.whole("t", t, 1, len(self.states)) - 1
        rows = []
        for (m, step), arm in np.ndenumerate(self.lists[i]):
            if arm < 0:
                continue
            if step >= self.looks[i, m]:
                outcome = "not reached"
            elif arm == self.played[i, m]:
                outcome = "collided" if self.collided[i, m] else "played"
            else:  # sensed in use, or skipped by random-last
                outcome = "passed over" if self.states[i, arm] else "busy"
            rows.append((m, step + 1, arm, self.indices[i, m, arm], self.states[i, arm], outcome))
        return pd.DataFrame(
            rows, columns=["player", "step", "arm", "index", "available", "outcome"]
        )

    def __repr__(self) -> str:
        rounds, players, count = self.indices.shape
        return f"Replay({self.policy}, K={count}, M={players}, rounds={rounds})"


def record_run(s: Settings, run: int, rounds: int) -> Replay:
    count = len(s.arms)
    size = rounds * (s.players * (8 * count + 8 * s.steps + 64) + count)
    checks.memory("the replay", size, "ask for fewer rounds")
    compile_once()
    batch = Batch(s, range(run, run + 1))
    state = batch.state
    states = np.empty((rounds, count), bool)
    indices = np.full((rounds, s.players, count), np.nan)
    lists = np.empty((rounds, s.players, s.steps), int)
    turns = np.empty((rounds, s.players), state.turns.dtype)
    for i, block in enumerate(islice(batch.play(one_by_one=True), rounds)):
        states[i], lists[i], turns[i] = block[0, 0], state.lists[0], state.turns[0]
        if s.index is not None:
            indices[i] = state.learners.arms["index"][0]
        elif batch.own and all(np.shape(own.index) == (count,) for own in batch.own.instances[0]):
            indices[i] = [own.index for own in batch.own.instances[0]]
    lengths = (lists < count).sum(axis=2)
    return Replay(
        s.name,
        s.arms.names,
        states,
        indices,
        np.where(lists < count, lists, -1)[:, :, : max(lengths.max(), 1)],
        np.minimum(turns["looks"], lengths),
        np.where(turns["arm"] == UNSET, -1, turns["arm"].astype(int)),
        turns["collided"],
        turns["share"],
    )
