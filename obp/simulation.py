"""The entry points: one simulation, or a sweep over many."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from obp.arms import Arms
from obp.basics import checks
from obp.engine.parallel import run_all
from obp.engine.settings import Settings, form_of, settings
from obp.policies.form import Policy, name_of
from obp.results import Result

if TYPE_CHECKING:
    import pandas as pd

AXES = ("players", "rounds", "runs", "seed", "collisions", "order", "index", "looks")
OUTCOME = ("tau", "run", "reward", "regret", "target", "collided")


def simulate(
    policy: str | Policy | type,
    arms: Arms | Sequence[float],
    players: int = 1,
    rounds: int | None = None,
    runs: int = 100,
    seed: int = 0,
    collisions: str = "zero",
    *,
    order: str | None = None,
    index: str | Callable[..., Any] | None = None,
    looks: int | None = None,
    present: Mapping[int, Sequence[int]] | None = None,
    checkpoints: Sequence[int] | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Run a policy `runs` times. No policy looks at τ, so the result takes it afterwards.

    policy: a name in `obp.POLICIES`, a function with `@obp.policy`, or a subclass of `obp.Player`
        or `obp.Controller`.
    arms: `Bernoulli`, `Markov`, a trace, or a list of means.
    rounds: 5,000 unless given, or all rows of a shorter trace.
    seed: under one seed, all policies meet the same means and arm states.
    collisions: "zero", "share" or "sense"; no matter where the lists are disjoint.
    order: "sorted" (default) or "reverse", for c-mp-obp and d-mp-adapt-obp.
    index: a name in `obp.INDICES`, or a function of (mean, n, t), which `@obp.index` makes fast.
    looks: play only the first so many arms of each list. Regret's target is cut likewise.
    present: who takes part from which round on, such as {1: [0], 1001: [0, 1]}; by default all.
    checkpoints: the rounds at which to record regret and collisions; the last is always one.
    executor, threads: where to run; by default on all cores. The numbers are the same anywhere.
    progress: show a bar after the first second; on by default unless OBP_PROGRESS=0.

    >>> simulate("obp-ucb", [0.0, 1.0], rounds=10, runs=2).successes.sum(axis=(1, 2))
    array([10., 10.])
    """
    s = settings(
        policy,
        arms,
        players,
        rounds,
        runs,
        seed,
        collisions,
        order,
        index,
        checkpoints,
        looks,
        present,
    )
    (tally,) = run_all([s], executor, threads, progress)
    return Result(s, tally)


def _listed(name: str, value: Any) -> list[Any]:
    values = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
    if not values:
        raise ValueError(f"{name} must hold at least one value")
    labels = [name_of(value) for value in values]
    if len(set(labels)) < len(labels):
        twice = max(labels, key=labels.count)
        remedy = "give it once"
        if name == "arms" or callable(values[labels.index(twice)]):
            remedy = "pass a dict" if name == "arms" else "give each its own __name__"
        raise ValueError(f"{name} holds {twice} twice, and their rows would merge: {remedy}")
    return values


def plan(
    policies: Any, arms: Any, taus: Sequence[float], present: Any = None, **axes: Any
) -> list[Settings]:
    """Checked settings for every combination. `order` and `index` go to the policies using them."""
    policies = _listed("policies", policies)
    grid = {checks.choice("setting", name, AXES): _listed(name, axes[name]) for name in axes}
    planned = []
    for policy in policies:
        unused = [
            option
            for option in ("order", "index")
            if not getattr(form_of(policy), option)
            and any(getattr(form_of(other), option) for other in policies)
        ]
        mine = {name: values for name, values in grid.items() if name not in unused}
        for values in product(*mine.values()):
            s = settings(
                policy,
                arms,
                checkpoints=[],
                present=present,
                **dict(zip(mine, values, strict=True)),
            )
            for tau in taus:
                checks.tau(tau, s.least_steps)
            planned.append(s)
    return planned


def sweep(
    policies: Any,
    arms: Any,
    tau: float | Sequence[float] = 0.1,
    *,
    executor: Executor | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **axes: Any,
) -> "pd.DataFrame":
    """Simulate every combination, and return one row per combination, τ and run.

    `policies`, `tau` and each of `simulate`'s players, rounds, runs, seed, collisions, order,
    index and looks may be a list; `present` is one schedule. `arms` is one model, a list of them,
    or a dict from labels to models. A parameter changed with `.using` gets a column of its own.

    >>> table = sweep(["c-mp-obp", "random"], [0.5, 0.2], players=[1, 2], rounds=50, runs=3)
    >>> table.groupby(["policy", "players"]).size().tolist()
    [3, 3, 3, 3]
    """
    import pandas as pd

    taus = _listed("tau", tau)
    if isinstance(arms, Mapping):
        models = _listed("arms", arms.items())
    elif isinstance(arms, list | tuple) and arms and isinstance(arms[0], Arms):
        models = [(repr(model), model) for model in _listed("arms", arms)]
    else:
        models = [(repr(arms), arms)]
    jobs = [(label, s) for label, model in models for s in plan(policies, model, taus, **axes)]
    checks.memory("the table", 200 * len(taus) * sum(s.runs for _, s in jobs), "ask for fewer runs")
    named = [name for name in AXES if name != "runs" and (name != "looks" or name in axes)]
    taken, frames = {"policy", "arms", "round", *AXES, *OUTCOME}, []
    with closing(run_all([s for _, s in jobs], executor, threads, progress)) as tallies:
        for (label, s), tally in zip(jobs, tallies, strict=True):
            result = Result(s, tally)
            about = {name: getattr(s, name) for name in named}
            about |= {"index": s.index and name_of(s.index), "order": s.order and name_of(s.order)}
            changes = {k: v for k, v in form_of(s.policy).changes.items() if k not in taken}
            about |= {k: v if np.isscalar(v) else name_of(v) for k, v in changes.items()}
            frames += [result.to_frame(tau).assign(arms=[label] * s.runs, **about) for tau in taus]
    table = pd.concat(frames, ignore_index=True)
    return table[["policy", "arms", *named, *(k for k in table if k not in taken), *OUTCOME]]
