"""The notebooks' longer experiments. Most return rows for `plots.lines`."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from obp.arms import Bernoulli, Markov, Trace
from obp.basics import checks
from obp.basics.stats import interval
from obp.engine.batch import Batch
from obp.engine.rules import COLLISIONS
from obp.engine.settings import settings
from obp.paper.tables import Reading, Study, taus_of
from obp.results import Result, improvement
from obp.simulation import simulate
from obp.theory import bounds
from obp.theory.offline import ORDERS, greedy_value
from obp.theory.optimum import best_value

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


def trace_choices(trace: Trace, tau: float, size: int = 9, **setting: Any) -> pd.DataFrame:
    """OBP-UCB's gain over single-ucb in per cent, for both polarities and five sets of channels."""
    rows, every = [], np.arange(len(trace))
    for polarity, states in ("as read", trace.states), ("flipped", ~trace.states):
        rising = np.argsort(states.mean(axis=0), kind="stable")
        sets = {"least available": rising[:size], "most available": rising[-size:]}
        sets |= {"first": every[:size], "last": every[-size:], "all": every}
        for name, channels in sets.items() if len(trace) > size else [("all", every)]:
            if checks.affordable(tau, len(channels)):
                study = Study(Trace(states[:, channels]), 1, **setting)
                gain = improvement(study("obp-ucb"), study("single-ucb"), tau)
                rows.append({"polarity": polarity, "channels": f"{name} {len(channels)}"})
                rows[-1] |= interval(gain)
    return pd.DataFrame(rows, columns=["polarity", "channels", "mean", "low", "high"])


def readings_tried(studies: Iterable[Study]) -> pd.DataFrame:
    """How near D-MP-OBP's printed cells come under each form of it and each collision rule."""
    rows, taus = [], taus_of("d-mp-obp")
    for policy, rule in product(("d-mp-obp", "d-mp-obp-position", "d-mp-adapt-obp"), COLLISIONS):
        reading = Reading("random-independent", "selfish-ucb", rule, policy)
        cells = pd.concat(study.cells("d-mp-obp", taus, {"": reading}) for study in studies)
        ratios = [
            100 * np.mean(study(policy, rule).reward(tau) / study(name, rule).reward(tau) - 1)
            for study in studies
            for name in reading.baselines(study.on_trace).values()
            for tau in taus
        ]
        misses = (abs(cells["printed"] - ours).mean() for ours in (cells["ours"], ratios))
        rows.append((policy, rule, f"{cells['matches'].sum()} of {len(cells)}", *misses))
    columns = ["policy", "collisions", "matches", "distance", "distance, averaging ratios"]
    return pd.DataFrame(rows, columns=columns)


def against_controller(
    cases: Mapping[str, tuple[Any, int]], policies: Iterable[str], tau: float, **setting: Any
) -> pd.DataFrame:
    """Each policy's reward in per cent of C-MP-OBP's, for each named pair of arms and players."""
    rows = []
    for name, (arms, players) in cases.items():
        study = Study(arms, players, **setting)
        for policy in policies:
            gain = interval(improvement(study(policy), study("c-mp-obp"), tau))
            rows.append({"case": name, "policy": policy} | {k: 100 + v for k, v in gain.items()})
    return pd.DataFrame(rows)


def bursts(
    learners: Mapping[str, Iterable[str | None]], correlations: Iterable[float], tau: float,
    arms: int, high: float, players: int, **setting: Any,
) -> pd.DataFrame:  # fmt: skip
    """By how many per cent Markov arms change the reward of each policy, under each index."""
    models = {rho: Markov.uniform(arms, high, correlation=rho) for rho in (0.0, *correlations)}
    rows = []
    for policy, indices in learners.items():
        count = 1 if policy == "obp-ucb" else players
        for index in indices:
            runs = {
                r: simulate(policy, m, count, index=index, **setting) for r, m in models.items()
            }
            for rho, result in runs.items():
                rows.append({"panel": f"M = {count}", "policy": result.label, "ρ": rho})
                rows[-1] |= interval(improvement(result, runs[0], tau))
    return pd.DataFrame(rows)


def offline_study(
    arms: int, players: int, taus: Iterable[float], instances: int, seed: int = 0,
    max_length: int | None = None,
) -> pd.DataFrame:  # fmt: skip
    """The expected reward of four allocations: a row for each τ and draw of means from U(0, 1)."""
    instances = checks.whole("instances", instances, 1, checks.MAX_RUNS)
    means = Bernoulli.uniform(arms).run_means(checks.whole("seed", seed, 0), range(instances))
    players = checks.players(players, means.shape[1])
    frames = [
        pd.DataFrame(
            {
                "tau": tau,
                "best greedy": best_value(means, players, tau, greedy=True),
                "optimal": best_value(means, players, tau, max_length),
                **{order: greedy_value(means, players, tau, order) for order in ORDERS},
            }
        )
        for tau in taus
    ]
    return pd.concat(frames, ignore_index=True)


def reaches(values: pd.DataFrame, lists: str, rival: str) -> pd.Series:
    """100 for each row of an `offline_study` in which `lists` is as good as `rival`, else 0."""
    return 100.0 * (values[lists] > values[rival] - 1e-12)


def by_tau(values: pd.DataFrame, measures: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The mean at each τ of measures that have one entry per row of an `offline_study`."""
    return pd.DataFrame(
        {"what": name, "τ": tau} | interval(part)
        for name, measure in measures.items()
        for tau, part in measure.groupby(values["tau"])
    )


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
        counts[run, place, batch.minds.arms[:, 0, 0]] += 1
    return counts
