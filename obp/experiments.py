"""The experiments that more than one notebook runs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from obp import bounds, checks
from obp.arms import Bernoulli
from obp.engine import Batch
from obp.offline import expected_reward, greedy_value
from obp.optimum import best_greedy_lists, optimal_lists
from obp.paper import Study
from obp.results import Result
from obp.settings import settings
from obp.simulation import simulate
from obp.stats import interval

# (algorithm, baseline, collision rule): Figure 5's panels as described, then the other readings
GAPS = [
    ("obp-ucb", "single-opt", "zero"),
    ("obp-ucb", "random", "zero"),
    ("c-mp-obp", "single-opt", "zero"),
    ("c-mp-obp", "random", "zero"),
    ("d-mp-obp", "single-opt", "zero"),
    ("d-mp-obp", "random-independent", "zero"),
    ("obp-ucb", "random-last", "zero"),
    ("d-mp-obp", "single-opt", "sense"),
    ("d-mp-obp", "random-independent", "sense"),
]


def mu_sweep(
    highs: Iterable[float], tau: float, arms: int = 9, players: int = 3, **setting: Any
) -> pd.DataFrame:
    """Each algorithm's reward minus each baseline's, with means from U(0, x) for x in `highs`."""
    models = {x: Bernoulli.uniform(arms, x) for x in highs}
    checks.tau(tau, int(arms))
    rows = []
    for x, model in models.items():
        alone, together = Study(model, 1, **setting), Study(model, players, **setting)
        for policy, baseline, rule in GAPS:
            study = alone if policy == "obp-ucb" else together
            gap = study(policy, rule).reward(tau) - study(baseline, rule).reward(tau)
            panel = f"{policy} against {'random' if 'random' in baseline else baseline}"
            name = baseline if rule == "zero" else f"{baseline} ({rule})"
            rows.append({"panel": panel, "baseline": name, "x": x} | interval(gap))
    return pd.DataFrame(rows)


def offline_study(
    arms: int, players: int, taus: Iterable[float], instances: int, seed: int = 0,
    max_length: int | None = None,
) -> pd.DataFrame:  # fmt: skip
    """The expected reward of four allocations: a row for each τ and draw of means from U(0, 1)."""
    instances = checks.whole("instances", instances, 1, checks.MAX_RUNS)
    means = Bernoulli.uniform(arms).run_means(checks.whole("seed", seed, 0), range(instances))
    players = checks.players(players, means.shape[1])
    frames = []
    for tau in taus:
        solved = [
            [expected_reward(m, lists, tau) for lists in (
                best_greedy_lists(m, players, tau), optimal_lists(m, players, tau, max_length)
            )]
            for m in means
        ]  # fmt: skip
        greedy = {
            order: greedy_value(means, players, tau, order) for order in ("sorted", "reverse")
        }
        frame = pd.DataFrame(solved, columns=["best greedy", "optimal"])
        frames.append(frame.assign(tau=tau, **greedy))
    return pd.concat(frames, ignore_index=True)


def reaches(values: pd.DataFrame, lists: str, rival: str) -> pd.Series:
    """100 for each row of an `offline_study` in which `lists` is as good as `rival`, else 0."""
    return 100.0 * (values[lists] > values[rival] - 1e-12)


class LongRun(NamedTuple):
    """One algorithm over a long horizon, beside what the paper proves of it."""

    result: Result
    regret: np.ndarray  # (runs, checkpoints) against the theorem's target
    bound: np.ndarray  # (checkpoints,)


def long_runs(
    means: Any, players: int, tau: float, horizon: int, runs: int, seed: int = 0
) -> dict[str, LongRun]:
    """All four algorithms on fixed means. D-MP-OBP's "loss" is against the best greedy lists."""
    bounds.single_player(means, horizon, tau)  # checks these three before anything runs
    checks.players(players, len(means))
    theorems: dict[str, Callable[..., Any]] = {
        "obp-ucb": lambda means, _, rounds: bounds.single_player(means, rounds, tau),
        "c-mp-obp": bounds.centralised,
        "d-mp-obp": bounds.distributed,
        "d-mp-adapt-obp": bounds.adapt,
    }
    stops = np.rint(10 ** (np.arange(5, 5 * np.log10(horizon)) / 5))  # five to a decade
    found = {}
    for policy, theorem in theorems.items():
        count = 1 if policy == "obp-ucb" else players
        result = simulate(policy, means, count, horizon, runs, seed, checkpoints=stops.tolist())
        regret = result.regret(tau, "best-greedy" if policy == "d-mp-obp" else None)
        found[policy] = LongRun(result, regret, theorem(means, count, result.checkpoints))
    return found


def per_decade(result: Result, cumulative: np.ndarray) -> pd.DataFrame:
    """What each run (a row) adds to `cumulative` up to round 10, from there to 100, and so on."""
    decade = np.isin(result.checkpoints, 10 ** np.arange(1, 10))
    return pd.DataFrame(
        np.diff(cumulative[:, decade], prepend=0), columns=result.checkpoints[decade]
    )


def placements(means: Any, players: int, rounds: int, runs: int, seed: int = 0) -> np.ndarray:
    """How often C-MP-OBP (for one player, OBP-UCB) ranks each arm where: (runs, place, arm)."""
    s = settings("c-mp-obp", means, players, rounds, runs, seed, checkpoints=[])
    batch, count = Batch(s, range(s.runs)), len(s.arms)
    counts = np.zeros((s.runs, count, count), int)
    run, place = np.indices((s.runs, count))
    for _ in batch.play(one_by_one=True):
        counts[run, place, batch.state.learners.ranking[:, 0, :count]] += 1
    return counts
