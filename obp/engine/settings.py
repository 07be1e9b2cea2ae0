"""The checked arguments of one simulation."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from obp.arms import Arms, Bernoulli, Trace, stages_of
from obp.basics import checks
from obp.basics.portable import Portable, Unopened
from obp.engine.rules import COLLISIONS
from obp.policies.catalogue import INDICES, POLICIES
from obp.policies.classes import Controller, Player
from obp.policies.form import USING, Policy

PAPER_ROUNDS = 5000


class Stage(NamedTuple):
    """Rounds, counted from 0, in which neither the players nor the means change."""

    rounds: range
    present: list[int]
    arms: Arms


@dataclass(frozen=True, eq=False)
class Settings:
    """See `obp.simulate` for the fields. Build one with `settings`."""

    policy: str | Policy | type
    arms: Arms
    players: int
    rounds: int
    runs: int
    seed: int
    collisions: str
    order: Any
    index: Any
    checkpoints: np.ndarray
    looks: int | None = None
    present: dict[int, list[int]] | None = None

    @cached_property
    def form(self) -> Policy:
        """The policy, with `order` and `index` among its parameters."""
        options = {"order": self.order, "index": self.index}
        return form_of(self.policy).using(**{k: v for k, v in options.items() if v is not None})

    @property
    def name(self) -> str:
        return str(form_of(self.policy))

    @property
    def is_class(self) -> bool:
        return isinstance(self.policy, type)

    @property
    def learners(self) -> int:
        return self.players if self.form.distributed else 1

    @property
    def schedule(self) -> dict[int, list[int]]:
        """Who is present from which round on."""
        return self.present or {1: list(range(self.players))}

    @cached_property
    def stages(self) -> list[Stage]:
        """All the rounds, cut wherever the players or the means change."""
        schedule, models = self.schedule, stages_of(self.arms)
        starts = sorted(t for t in {*schedule, *models} if t <= self.rounds)
        present, arms, found = schedule[1], models[1], []
        for start, end in pairwise([*starts, self.rounds + 1]):
            present = schedule.get(start, present)
            arms = models.get(start, arms)
            found.append(Stage(range(start - 1, end - 1), present, arms))
        return found

    @property
    def even_steps(self) -> int:
        """The longest list, if the arms are shared out evenly among all whom a learner knows of."""
        fewest = min(map(len, self.schedule.values())) if self.form.central else self.players
        return math.ceil(len(self.arms) / fewest)

    @cached_property
    def longest(self) -> int:
        """The longest list that the policy may choose."""
        length = self.form.length or len(self.arms)
        return self.even_steps if isinstance(length, str) else min(length, len(self.arms))

    @property
    def steps(self) -> int:
        """The longest list that can be played."""
        return min(self.longest, self.looks or self.longest)

    @property
    def least_steps(self) -> int:
        """The steps that τ must leave room for. How long a user's lists get is known only later."""
        return self.steps if self.form.built_in else 1

    @property
    def round_cost(self) -> int:
        """A rough upper bound on the work of one round, in arm states."""
        cost = self.learners * len(self.arms)
        if self.order:  # greedy-reverse compares every pair of players
            cost *= 1 + self.players // 20
        return cost

    def __getstate__(self) -> dict[str, Any]:
        """What the user wrote goes along, so that a pickle opens in any other script."""
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        for name in "policy", "arms", "order", "index":
            if not isinstance(state[name], str | None):
                state[name] = Portable(state[name])
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():  # `copy` leaves them wrapped
            if name != "form":  # some stored settings have it, but it follows from the rest
                vars(self)[name] = value.value if isinstance(value, Portable) else value


def _by_class(me: Any, t: int) -> None:
    """Stands for a class, whose instances choose instead."""


def form_of(policy: Any) -> Policy:
    """The policy that a name, a class or a decorated function stands for."""
    if isinstance(policy, Policy):
        return policy
    if isinstance(policy, Unopened):
        policy.refuse()
    if isinstance(policy, type) and issubclass(policy, Player | Controller):
        if policy.choose is Player.choose:
            raise TypeError(f"policy {policy.__name__} must define choose(self, t)")
        return Policy(_by_class, central=issubclass(policy, Controller), name=policy.__name__)
    if isinstance(policy, Player | Controller):
        raise TypeError(
            "policy must be the class itself, without (); to vary a parameter, "
            "subclass it, or write it with @obp.policy and call .using(name=value)"
        )
    if callable(policy):
        raise TypeError(
            "policy must be a name, a function with @obp.policy above it, or a subclass of "
            "obp.Player or obp.Controller; an index goes in as simulate('obp-ucb', arms, "
            f"index=...). {USING}"
        )
    return POLICIES[checks.choice("policy", policy, POLICIES)]


def _option(name: str, value: Any, form: Policy) -> Any:
    """`order` or `index`, refused if the policy has none. It is a name wherever there is one."""
    if not getattr(form, name):
        if value is None:
            return None
        users = ", ".join(key for key, other in POLICIES.items() if getattr(other, name))
        raise ValueError(f"{form} does not use {name}; it applies to {users}")
    if value is None:
        usual = form.parameters[name]
        return getattr(form, name) if name == "order" or usual in INDICES.values() else usual
    form.using(**{name: value})  # checks it
    return value


def _schedule(given: Any, players: int, rounds: int) -> dict[int, list[int]] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise TypeError(f"present must be like {{1: [0], 1001: [0, 1]}}, not {given!r}")
    schedule = {}
    for t, who in given.items():
        t = checks.whole("each round in present", t, 1, rounds)
        if isinstance(who, str | Mapping) or not np.iterable(who):
            raise TypeError(f"present[{t}] must be a list of players, not {who!r}")
        who = [checks.whole(f"each player in present[{t}]", m, 0, players - 1) for m in who]
        if not who or len(set(who)) < len(who):
            raise ValueError(f"present[{t}] must name at least one player, and none twice: {who}")
        schedule[t] = sorted(who)
    if 1 not in schedule:
        raise ValueError("present must say who takes part from round 1")
    return dict(sorted(schedule.items()))


def _rounds(rounds: Any, arms: Arms) -> int:
    rows = len(arms.states) if isinstance(arms, Trace) else checks.MAX_ROUNDS
    if rounds is None:
        return min(PAPER_ROUNDS, rows)
    count = checks.whole("rounds", rounds, 1, checks.MAX_ROUNDS)
    if count > rows:
        raise ValueError(f"rounds must be at most the trace's {rows:,} rows, not {count:,}")
    return count


def _checkpoints(given: Any, rounds: int) -> np.ndarray:
    if given is None:  # a hundred even steps, and five to a decade for log axes
        usual = np.r_[np.linspace(0, rounds, 101), 10 ** np.arange(0, np.log10(rounds), 0.2)]
        return np.unique(np.rint(usual).clip(1, rounds).astype(int))
    if isinstance(given, str) or not np.iterable(given):
        raise TypeError(f"checkpoints must be a list of rounds, not {given!r}")
    return np.unique([*(checks.whole("each of checkpoints", t, 1, rounds) for t in given), rounds])


def settings(
    policy: Any,
    arms: Any,
    players: int = 1,
    rounds: int | None = None,
    runs: int = 100,
    seed: int = 0,
    collisions: str = "zero",
    *,
    order: str | None = None,
    index: Any = None,
    looks: int | None = None,
    present: Any = None,
    checkpoints: Any = None,
) -> Settings:
    """Check the arguments of `obp.simulate`, before anything runs."""
    form = form_of(policy)
    if not isinstance(arms, Arms):
        if isinstance(arms, str) or not np.iterable(arms):
            raise TypeError(f"arms must be Bernoulli, Markov, a trace or means, not {arms!r}")
        if isinstance(arms, Mapping):
            raise TypeError(f"for means that change, arms must be obp.Changing({arms!r})")
        arms = Bernoulli(arms)
    checks.whole(f"the number of names in {type(arms).__name__}", len(arms), 1, checks.MAX_ARMS)
    players = checks.players(players, len(arms))
    if form.solo and players > 1:
        raise ValueError(f"players must be 1 for {form}, a single-player policy, not {players}")
    rounds = _rounds(rounds, arms)
    if (late := max(stages_of(arms))) > rounds:
        message = f"the means from round {late:,} on never apply, since there are {rounds:,} rounds"
        warnings.warn(message, stacklevel=3)
    clean = Settings(
        policy=policy,
        arms=arms,
        players=players,
        rounds=rounds,
        runs=checks.whole("runs", runs, 1, checks.MAX_RUNS),
        seed=checks.whole("seed", seed, 0),
        collisions=checks.choice("collisions rule", collisions, COLLISIONS),
        order=_option("order", order, form),
        index=_option("index", index, form),
        looks=None if looks is None else checks.whole("looks", looks),
        present=_schedule(present, players, rounds),
        checkpoints=_checkpoints(checkpoints, rounds),
    )
    per_run = 3 * len(clean.checkpoints) + 2 * players * clean.steps + len(arms)
    checks.memory("the result", 8 * clean.runs * per_run, "ask for fewer runs or checkpoints")
    return clean
