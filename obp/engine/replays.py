"""One run, kept round by round for inspection."""

from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from obp.basics import checks
from obp.engine.batch import Batch
from obp.engine.settings import Settings
from obp.policies.learner import INDEX

if TYPE_CHECKING:
    import pandas as pd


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
    first_looks: np.ndarray | None = None  # (learners, K) the free look before round 1
    present: np.ndarray | None = None  # (rounds, M) whether the player took part

    def rewards(self, tau: float) -> np.ndarray:
        """Each player's reward in each round: (rounds, M)."""
        return self.share * (1 - checks.tau(tau, self.lists.shape[2]) * self.looks)

    def seen(self, t: int, player: int = 0) -> list[tuple[int, bool]]:
        """A player's looks in round t, as `update` takes them."""
        i = checks.whole("t", t, 1, len(self.states)) - 1
        m = checks.whole("player", player, 0, self.lists.shape[1] - 1)
        return [
            (k, bool(k == self.played[i, m])) for k in self.lists[i, m, : self.looks[i, m]].tolist()
        ]

    def round(self, t: int) -> "pd.DataFrame":
        """Round t (from 1) as a table with one row per player and step."""
        import pandas as pd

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
    batch = Batch(s, range(run, run + 1))
    states = np.empty((rounds, count), bool)
    indices = np.full((rounds, s.players, count), np.nan)
    lists, lengths, turns = (
        np.empty((rounds, *each.shape[1:]), each.dtype)
        for each in (batch.games.lists, batch.games.lengths, batch.games.turns)
    )
    present = np.zeros((rounds, s.players), bool)
    for i, block in enumerate(islice(batch.play(one_by_one=True), rounds)):
        games, present[i, batch.present] = batch.games, True
        states[i], lists[i], lengths[i], turns[i] = (
            block[0, 0],
            games.lists[0],
            games.lengths[0],
            games.turns[0],
        )
        indices[i] = batch.minds.facts[0, :, INDEX]
        for m, own in enumerate(batch.instances[0] if s.is_class else ()):
            if np.shape(own.index) == (count,):
                indices[i, m if s.form.distributed else slice(None)] = own.index
    indices[~present] = np.nan
    steps = np.arange(max(lengths.max(), 1))
    return Replay(
        s.name,
        s.arms.names,
        states,
        indices,
        np.where(steps < lengths[:, :, None], lists[:, :, steps].astype(int), -1),
        turns["step"],
        turns["arm"],
        turns["collided"],
        turns["share"],
        s.arms.first_looks(s.seed, batch.runs, s.learners)[0],
        present,
    )
