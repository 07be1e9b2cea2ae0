"""One learner outside the simulator: for a real radio, or a simulator of your own."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from obp.arms import Bernoulli
from obp.basics import checks, portable
from obp.engine.batch import Batch
from obp.engine.program import check_round, program_of
from obp.engine.rules import record
from obp.engine.settings import settings
from obp.engine.state import wire
from obp.policies.generator import Random
from obp.policies.learner import MEAN, SEEN, WINS, N


class Agent:
    """Call `choose`, look at the arms, and call `update`. Make one with `obp.agent`."""

    _warned = False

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
            check_round(batch, self.t)
            batch.choose(self.t)
            batch.program.notices.give()
            self._lists = [row[row >= 0].tolist() for row in batch.lists[0, batch.stage.present]]
        lists = [arms.copy() for arms in self._lists]
        return lists if self._central else lists[0]

    def _unseen_first(self) -> list[list[int]]:
        batch, rows = self._batch, len(self._batch.stage.present)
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
        self._warn_of_gaps([arm for arm, _ in looks], self._lists)
        policy_chose = self.n.all()  # and not `_unseen_first`
        for arm, available in looks:
            record(self._facts, arm, available, self.t)
        for m, arms in zip(batch.stage.present, self._lists, strict=True):
            mine = [look for look in looks if look[0] in arms or not self._central]
            played = bool(mine) and mine[-1][1]
            turn = batch.games.turns[0, m]
            turn.step, turn.arm = len(mine), mine[-1][0] if played else -1
            turn.played, turn.collided = played, collided
        self._lists, self.t = None, self.t + 1
        if batch.settings.is_class and policy_chose:
            batch.instances[0][self._player].update(looks, bool(collided))

    def _warn_of_gaps(self, seen: list[int], lists: list[list[int]]) -> None:
        """Once, if the looks are not the start of each list."""
        starts = [[arm for arm in seen if arm in arms] for arms in lists]
        in_order = all(mine == arms[: len(mine)] for mine, arms in zip(starts, lists, strict=True))
        if self._warned or (in_order and sum(map(len, starts)) == len(seen)):
            return
        warnings.warn(
            f"in round {self.t} the agent chose {lists if self._central else lists[0]}, but is "
            f"told of looks at {seen}. update() expects every look from the start of the list, "
            "in order, the busy arms too; without those, its means come out too high",
            stacklevel=3,
        )
        self._warned = True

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
        import cloudpickle  # an agent that is never stored needs only NumPy

        batch = self._batch
        rest = {name: value for name, value in vars(self).items() if name != "_batch"}
        arrays = batch.minds._asdict(), batch.games.turns
        instances = vars(batch).get("instances")  # None until their first round
        return cloudpickle.dumps((batch.settings, batch.runs, *arrays, instances, rest))

    def __setstate__(self, state: bytes) -> None:
        chosen, runs, minds, turns, instances, rest = portable.loads(state)
        batch = self._batch = Batch(chosen, program_of(chosen, trusted=True), runs)
        if "ranking" not in minds:  # an earlier format has it as a row of "arms"
            minds["ranking"] = minds["arms"][:, :, 0]
        for name, array in batch.minds._asdict().items():
            for entry in array.dtype.names or [...]:  # by name: a stored note may be needed no more
                np.asarray(array)[entry] = minds[name][entry]
        batch.games.turns[:] = turns
        if instances:
            batch.instances = instances
            wire(instances, batch.minds)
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
    chosen = settings(policy, model, players, checks.MAX_ROUNDS, 1, seed, checkpoints=[], **options)
    if chosen.form.oracle:
        raise ValueError(
            f"{chosen.name} must be told the true means, so it runs only in a simulation"
        )
    run = checks.whole("run", run, 0, checks.MAX_RUNS)
    player = checks.whole("player", player, 0, chosen.learners - 1)
    if first_look is not None and not (
        np.shape(first_look) == (len(model),) and np.isin(first_look, (0, 1)).all()
    ):
        raise ValueError(f"first_look must hold true or false for each of {len(model)} arms")
    present = list(range(chosen.players)) if chosen.form.central else [player]
    chosen = replace(chosen, present={1: present})
    batch = Batch(chosen, program_of(chosen, trusted=True), range(run, run + 1))
    facts = batch.minds.facts[0, player]
    facts[N] = 0 if first_look is None else 1
    facts[[WINS, MEAN, SEEN]] = 0 if first_look is None else first_look
    return Agent(batch, player)
