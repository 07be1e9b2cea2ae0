"""One learner outside the simulator: for a real radio, or a simulator of your own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import cloudpickle
import numpy as np

from obp.arms import Bernoulli
from obp.basics import checks
from obp.basics.draws import Random
from obp.engine import interpreted
from obp.engine.batch import Batch
from obp.engine.rules import record
from obp.engine.settings import settings
from obp.policies.learner import WHEN, WINS, N


class Agent:
    """Call `choose`, look at the arms, and call `update`. Make one with `obp.agent`."""

    def __init__(self, batch: Batch, player: int) -> None:
        self._batch, self._player = batch, player
        self._central = batch.settings.form.central
        self._lists: list[list[int]] | None = None  # chosen, and not yet reported on
        self.t = 1  # the round that `choose` is for

    @property
    def _facts(self) -> np.ndarray:
        return self._batch.minds.facts[0, self._player]

    @property
    def n(self) -> np.ndarray:
        """Its looks at each arm."""
        return self._facts[N].astype(int)

    @property
    def wins(self) -> np.ndarray:
        """Those that found the arm available."""
        return self._facts[WINS].astype(int)

    def choose(self) -> Any:
        """This round's list, or a controller's lists. It stays the same until `update`."""
        batch = self._batch
        if self._lists is None and not self.n.all():
            self._lists = self._unseen_first()
        elif self._lists is None:
            batch.advance(np.zeros((1, 1, len(self.n)), bool), self.t, plays=False)
            self._lists = [row[row >= 0].tolist() for row in batch.lists[0, batch.present]]
        lists = [arms.copy() for arms in self._lists]
        return lists if self._central else lists[0]

    def _unseen_first(self) -> list[list[int]]:
        batch, rows = self._batch, len(self._batch.present)
        arms = Random(batch.minds.key[0, self._player]).permutation(len(self.n)).tolist()
        arms.sort(key=lambda arm: self.n[arm] > 0)
        return [arms[m::rows][: batch.settings.steps] for m in range(rows)]

    def update(self, seen: Iterable[tuple[int, bool]], collided: bool = False) -> None:
        """End the round. `seen` holds the (arm, available) pairs, in the order of the looks.

        A controller takes all its players' pairs in one list. Refused input changes nothing.
        """
        if self._lists is None:
            raise RuntimeError("call choose() before each update()")
        batch, looks = self._batch, self._checked(seen, collided)
        for arm, available in looks:
            record(self._facts, arm, available, self.t)
        for m, arms in zip(batch.present, self._lists, strict=True):
            mine = [look for look in looks if look[0] in arms or not self._central]
            played = bool(mine) and mine[-1][1]
            turn = batch.games.turns[0, m]
            turn.step, turn.arm = len(mine), mine[-1][0] if played else -1
            turn.played, turn.collided = played, collided
        self._lists, self.t = None, self.t + 1
        if batch.settings.is_class:
            batch.instances[0][self._player].update(looks, bool(collided))

    def _checked(self, seen: Any, collided: Any) -> list[tuple[int, bool]]:
        try:
            pairs = [(arm, available) for arm, available in seen]
        except (TypeError, ValueError):
            raise TypeError(
                f"seen must be a list of (arm, available) pairs, not {seen!r}"
            ) from None
        arms = checks.arm_list([arm for arm, _ in pairs], len(self.n))
        for value in (collided, *(available for _, available in pairs)):
            if value not in (0, 1):
                raise ValueError(f"available and collided must be true or false, not {value!r}")
        if collided and not (pairs and pairs[-1][1]):
            raise ValueError("collided is true, but the last arm seen was not available to play")
        return [(int(arm), bool(pair[1])) for arm, pair in zip(arms, pairs, strict=True)]

    def __getstate__(self) -> bytes:
        b = self._batch
        rest = {name: value for name, value in vars(self).items() if name != "_batch"}
        arrays = b.minds._asdict(), b.games.turns
        return cloudpickle.dumps((b.settings, b.runs, *arrays, b.instances, rest))

    def __setstate__(self, state: bytes) -> None:
        s, runs, minds, turns, instances, rest = cloudpickle.loads(state)
        b = self._batch = Batch(s, runs)
        for name in "facts", "new", "memory", "notes", "key", "arms":  # the rest is scratch
            getattr(b.minds, name)[:] = minds[name]
        b.games.turns[:], b.instances = turns, instances
        interpreted.wire(instances, b.minds)
        vars(self).update(rest)

    def __repr__(self) -> str:
        return f"Agent({self._batch.settings.form}, K={len(self.n)}, t={self.t})"


def agent(
    policy: Any,
    arms: int = 9,
    players: int = 1,
    seed: int = 0,
    *,
    first_look: Sequence[bool] | None = None,
    player: int = 0,
    run: int = 0,
    **options: Any,
) -> Agent:
    """One player of a policy, or its controller. It can be pickled, and goes on where it was.

    first_look: one state of each arm to start from. Without it, unseen arms are tried first.
    player, run: with `seed`, these pick its random numbers, as in `simulate`. Give each player of
        a distributed policy its own number, or they will all make the same choices.
    options: `index`, `order` and `looks`, as in `simulate`.

    >>> radio = agent("obp-ucb", arms=3, first_look=[0, 1, 0])
    >>> radio.choose()[0]
    1
    >>> radio.update([(1, True)])
    """
    for name in options:
        checks.choice("option", name, ("index", "order", "looks"))
    model = Bernoulli.uniform(arms)
    s = settings(policy, model, players, checks.MAX_ROUNDS, 1, seed, checkpoints=[], **options)
    if s.form.oracle:
        raise ValueError(f"{s.name} must be told the true means, so it runs only in a simulation")
    run, player = (
        checks.whole("run", run, 0, checks.MAX_RUNS),
        checks.whole("player", player, 0, s.learners - 1),
    )
    present = {1: list(range(s.players)) if s.form.central else [player]}
    batch = Batch(replace(s, present=present), range(run, run + 1))
    if first_look is None:
        batch.minds.facts[0, player, :WHEN] = 0
    elif np.shape(first_look) != (len(model),) or not np.isin(first_look, (0, 1)).all():
        raise ValueError(f"first_look must hold true or false for each of {len(model)} arms")
    else:
        batch.minds.facts[0, player, WINS:WHEN] = first_look
    return Agent(batch, player)
