"""The checked arguments of one simulation."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from obp.arms import Arms, Bernoulli, Trace
from obp.basics import checks
from obp.engine.custom import Controller, Player
from obp.engine.rules import COLLISIONS
from obp.policies.indices import INDICES
from obp.policies.paper import FIXED, POLICIES, Policy
from obp.theory.offline import ORDERS

PAPER_ROUNDS = 5000


@dataclass(frozen=True, eq=False)
class Settings:
    """See `obp.simulate` for the fields. Build one with `settings`."""

    policy: str | type
    traits: Policy
    arms: Arms
    players: int
    rounds: int
    runs: int
    seed: int
    collisions: str
    order: str | None
    index: str | Callable[..., Any] | None
    checkpoints: np.ndarray

    @property
    def name(self) -> str:
        return name_of(self.policy)

    @property
    def in_python(self) -> bool:
        """Whether the user's own code runs in every round."""
        return callable(self.policy) or callable(self.index)

    @property
    def learners(self) -> int:
        return self.players if self.traits.distributed else 1

    @property
    def steps(self) -> int:
        """The longest list that the policy can choose."""
        if callable(self.policy):
            return len(self.arms)
        return 1 if self.traits.one_look else -(-len(self.arms) // self.players)


def name_of(choice: Any) -> str:
    """The label of a built-in or user-written policy or index."""
    return getattr(choice, "__name__", str(choice))


def traits_of(policy: Any) -> Policy:
    if isinstance(policy, type) and issubclass(policy, Player | Controller):
        if policy.choose is Player.choose:
            raise TypeError(f"policy {policy.__name__} must define choose(self, t)")
        return Policy(FIXED, distributed=issubclass(policy, Player))
    if isinstance(policy, Player | Controller | partial):
        raise TypeError(
            "policy must be the class itself, without (); "
            "to vary a parameter, subclass it: class Bold(Mine): epsilon = 0.2"
        )
    if callable(policy):
        raise TypeError(
            "policy must be a name or a subclass of obp.Player or obp.Controller; "
            f"pass an index function as simulate('obp-ucb', arms, index={name_of(policy)})"
        )
    return POLICIES[checks.choice("policy", policy, POLICIES)]


def _option(name: str, value: Any, policy: Any) -> Any:
    """`order` or `index`: the policy's default unless given, and refused if it has none."""
    default = getattr(traits_of(policy), name)
    if value is None:
        return default
    if default is None:
        users = ", ".join(key for key, traits in POLICIES.items() if getattr(traits, name))
        raise ValueError(f"{name_of(policy)} does not use {name}; it applies to {users}")
    if name == "index" and callable(value):
        try:
            inspect.signature(value).bind(0.5, 1, 1)
        except TypeError:
            raise TypeError("an index function must take three arguments: mean, n, t") from None
        return value
    return checks.choice(name, value, ORDERS if name == "order" else INDICES)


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
    order: str | None = None,
    index: Any = None,
    checkpoints: Any = None,
) -> Settings:
    """Check every argument, before anything runs."""
    traits = traits_of(policy)
    if not isinstance(arms, Arms):
        if isinstance(arms, str) or not np.iterable(arms):
            raise TypeError(f"arms must be Bernoulli, Markov, a trace or means, not {arms!r}")
        arms = Bernoulli(arms)
    players = checks.players(players, len(arms))
    if traits.solo and players > 1:
        raise ValueError(f"players must be 1 for {policy}, a single-player policy, not {players}")
    rounds = _rounds(rounds, arms)
    clean = Settings(
        policy,
        traits,
        arms,
        players,
        rounds,
        checks.whole("runs", runs, 1, checks.MAX_RUNS),
        checks.whole("seed", seed, 0),
        checks.choice("collisions rule", collisions, COLLISIONS),
        _option("order", order, policy),
        _option("index", index, policy),
        _checkpoints(checkpoints, rounds),
    )
    per_run = 3 * len(clean.checkpoints) + 2 * players * clean.steps + len(arms)
    checks.memory("the result", 8 * clean.runs * per_run, "ask for fewer runs or checkpoints")
    return clean
