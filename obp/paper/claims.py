"""The paper's statements, each with the test that gives its verdict.

A test can refute a theorem, but never prove one: "matches" means that it found no violation.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from obp.arms import Bernoulli
from obp.basics.stats import Estimate, estimate
from obp.paper import tables as paper
from obp.paper.experiments import LongRun, offline_study, per_decade, placements, reaches
from obp.paper.tables import DESCRIBED, DIFFERS, OTHER, UNCHECKED
from obp.simulation import simulate
from obp.theory import bounds
from obp.theory.offline import list_value

Row = dict[str, Any]
TAU = 0.1


def claim(
    where: str, statement: str, measure: str, ours: Any, holds: bool, printed: float = np.nan,
    other: tuple[str, bool] = ("", False), borderline: bool = False,
) -> Row:  # fmt: skip
    """One row of the scorecard. `other` is a second reading, and whether it holds under that."""
    value, low, high = ours[:3] if isinstance(ours, Estimate) else (ours, np.nan, np.nan)
    return {
        "where": where, "statement": statement, "measure": measure, "printed": printed,
        "ours": value, "low": low, "high": high,
        "verdict": DESCRIBED if holds else OTHER if other[1] else DIFFERS,
        "reading": other[0] if other[0] and not holds else "as described", "borderline": borderline,
    }  # fmt: skip


def _unclear(ours: Estimate, limit: float) -> bool:
    return bool(abs(ours.value - limit) < 3 * ours.se)


def at_most(
    where: str, statement: str, measure: str, samples: Any, limit: float, **more: Any
) -> Row:
    ours = estimate(samples)
    return claim(where, statement, measure, ours, ours.value <= limit, limit, **more) | {
        "borderline": _unclear(ours, limit)
    }


def unchecked() -> Iterator[Row]:
    for where, statement, reason in [
        ("Section 3", "the bound beats that of Li et al. (2014) in 99% of trials",
         "needs their formula, which the paper does not give"),
        ("Theorem 4.2", "the offline problem is NP-hard", "no experiment bears on a reduction"),
        ("Section 4", "with one look, the proof can be adapted to match a known lower bound",
         "the adapted proof is not given"),
    ]:  # fmt: skip
        yield claim(where, statement, "", np.nan, False) | {"verdict": UNCHECKED, "reading": reason}


def offline(instances: int, seed: int) -> Iterator[Row]:
    for where, length in (("Lemma 3.1", 6), ("Lemma 4.1", 3)):
        means = -np.sort(-Bernoulli.uniform(length).run_means(seed, range(min(instances, 500))))
        values = list_value(means[:, list(permutations(range(length)))], TAU)
        share = 100 * np.mean(values[:, 0] > values.max(axis=1) - 1e-12)
        measure = f"% of lists of {length} arms where no order beats it"
        yield claim(where, "descending order is best", measure, share, share == 100, 100)

    free, capped = (
        reaches(offline_study(6, 3, [TAU], instances, seed, cap), "reverse", "optimal")
        for cap in (None, 2)
    )
    yield claim(
        "Lemma 4.3", "greedy-reverse is optimal when K ≤ 2M", "% of instances, K = 6, τ = 0.1",
        estimate(free), free.all(), 100, ("no list longer than two arms", capped.all()),
    )  # fmt: skip

    values = offline_study(9, 3, paper.taus_of("c-mp-obp"), instances, seed)
    best = reaches(values, "reverse", "best greedy").groupby(values["tau"])
    beaten = (100 - reaches(values, "best greedy", "optimal")).groupby(values["tau"])
    for statement, printed, shares in (
        ("greedy-reverse is the best greedy policy in 90% of instances", 90, best),
        ("in under 30% of instances no greedy policy is optimal", 30, beaten),
    ):
        found = {tau: estimate(share) for tau, share in shares}
        miss = {
            tau: e.value - 30 if printed == 30 else
            abs(e.value - 90) - paper.tolerance(90, e.se, instances)
            for tau, e in found.items()
        }  # fmt: skip
        tau = min(miss, key=lambda tau: miss[tau])
        yield claim(
            "Section 4", statement, f"% of instances at τ = {tau:g}, the kindest of Table 2's",
            found[tau], max(miss.values()) <= 0, printed,
            (f"τ = {tau:g} (the paper names none)", miss[tau] <= 0),
            abs(miss[tau]) < 3 * found[tau].se,
        )  # fmt: skip


def _levels_off(run: LongRun, regret: np.ndarray) -> tuple[pd.Series, float]:
    """The last decade's regret, and its limit: three times the most that an earlier one added.

    Logarithmic growth adds the same in every decade, and linear growth ten times more in each.
    """
    added = per_decade(run.result, regret)
    return added.iloc[:, -1], 3 * added.iloc[:, :-1].mean().max()


def theorems(runs: dict[str, LongRun]) -> Iterator[Row]:
    """From `experiments.long_runs` at τ = 0.1. For a bound, "printed" is the bound's value."""
    plain, steered = runs["d-mp-obp"], runs["d-mp-adapt-obp"]
    s, means = plain.result.settings, plain.result.means[0]
    end, last = f"after {s.rounds:,} rounds", "regret added in the last decade"
    for where, policy in (
        ("Theorem 3.2", "obp-ucb"), ("Theorem 4.4", "c-mp-obp"), ("Lemma F.1", "d-mp-adapt-obp")
    ):  # fmt: skip
        _, regret, bound = runs[policy]
        yield at_most(where, f"{policy}'s regret bound", f"regret {end}", regret[:, -1], bound[-1])

    added, limit = _levels_off(plain, plain.result.regret(TAU, "final"))
    settled = "against the greedy lists it settles on, not the best ones", added.mean() <= limit
    statement = "d-mp-obp's loss is logarithmic"
    yield at_most("Theorem 5.1", statement, last, *_levels_off(plain, plain.regret), other=settled)
    statement = "d-mp-adapt-obp's regret is logarithmic"
    yield at_most("Theorem 5.2", statement, last, *_levels_off(steered, steered.regret))

    per_round = (plain.regret - plain.result.regret(TAU, "average"))[0, -1] / s.rounds
    yield claim(
        "Lemma E.1", "all loss comes from collisions and from arms in the wrong step",
        "mean loss per round of collision-free greedy lists",
        per_round, per_round < 1e-12, 0, settled,
    )  # fmt: skip

    steps = np.argsort(np.argsort(-means))[plain.result.lists] // s.players
    done = [
        (step == np.arange(s.steps)).all() and len(np.unique(lists)) == lists.size
        for step, lists in zip(steps, plain.result.lists, strict=True)
    ]
    yield claim(
        "Section 5", "d-mp-obp converges to collision-free greedy lists",
        f"% of runs that have them {end} (90 suffice)", 100 * np.mean(done), np.mean(done) >= 0.9,
    )  # fmt: skip

    limit = bounds.collisions(means, s.players, s.rounds)
    fewer = "for M < K", plain.result.collisions[:, -1].mean() <= limit
    crowded = simulate("d-mp-obp", means, len(means), 1000, s.runs, s.seed).collisions[:, -1]
    yield at_most(
        "Lemma E.2", "d-mp-obp's collision bound", "collided plays in 1,000 rounds with M = K",
        crowded, bounds.collisions(means, len(means), 1000), other=fewer,
    )  # fmt: skip
    yield at_most(
        "Lemma F.2", "d-mp-adapt-obp's collision bound", f"collided plays {end}",
        steered.result.collisions[:, -1], bounds.adapt_collisions(means, s.players, s.rounds),
    )  # fmt: skip


def counting_lemmas(runs: int, seed: int, rounds: int = 30_000) -> Iterator[Row]:
    """The lemmas that count misplaced arms, on instances whose late arms are seldom reached.

    Their proofs take an arm that is ranked too high to be observed, and so corrected.
    """
    for where, players, means, arm, places, factor in (
        ("Lemma B.1", 1, [0.99, 0.98, 0.5, 0.1], 3, [2], 3),
        ("Lemma D.1", 2, [0.995, 0.99, 0.985, 0.98, 0.55, 0.5, 0.1, 0.05], 6, [4, 5], 6),
        ("Lemma D.2", 2, [0.995, 0.99, 0.985, 0.98, 0.5, 0.1], 5, [4], 5),
    ):
        early = placements(means, players, rounds, runs, seed)[:, places, arm].sum(axis=1)
        limit = factor * bounds.swaps(means[places[-1]] - means[arm], rounds)
        measure = f"rounds of {rounds:,} with arm {arm} too early; M = {players}, means {means}"
        yield at_most(where, "a bound on the rounds with an arm misplaced", measure, early, limit)


def regrets(runs: int, seed: int) -> Iterator[Row]:
    """What Sections 5 and 6 say of the paper's own setting."""
    results = {
        policy: simulate(policy, paper.ARMS, players, runs=runs, seed=seed, checkpoints=[2500])
        for policy, players in paper.PLAYERS.items()
    }
    final = {}
    for panel, (policy, result) in zip("abc", results.items(), strict=True):
        half, final[policy] = result.regret(TAU).T
        yield at_most(
            f"Figure 3{panel}", f"{policy}'s regret is sublinear",
            "regret in the second half of the rounds, minus the first", final[policy] - 2 * half, 0,
        )  # fmt: skip
    negative = estimate(100.0 * (final["c-mp-obp"] < 0))
    yield claim(
        "Figure 3b", "c-mp-obp's regret is negative in a few runs",
        "% of runs (some, and under a quarter)", negative, 0 < negative.value < 25,
    )  # fmt: skip
    yield at_most(
        "Figure 3c", "d-mp-obp has more regret than c-mp-obp", "c-mp-obp's minus d-mp-obp's",
        final["c-mp-obp"] - final["d-mp-obp"], 0,
    )  # fmt: skip
    earned = results["d-mp-obp"].reward_per_player(TAU)
    poorest, *_, richest = earned.T[earned.mean(axis=0).argsort()]
    yield at_most(
        "Section 5", "d-mp-obp is fair in expectation",
        "richest player's mean minus poorest's, in %", 100 * (richest - poorest) / earned.mean(), 2,
    )  # fmt: skip


def trends(cells: pd.DataFrame, gaps: pd.DataFrame) -> Iterator[Row]:
    """From `Study.cells` for every algorithm, and `experiments.mu_sweep`."""
    described = cells[cells["reading"] == "as described"]
    other = cells.drop_duplicates(["policy", "column", "tau"], keep="last")
    worst = Estimate(*described.loc[described["ours"].idxmin(), ["ours", "low", "high", "se"]])
    yield claim(
        "Section 6", "the algorithms beat both baselines throughout", "the least improvement, in %",
        worst, worst.value > 0, other=("sense collisions", (other["ours"] > 0).all()),
        borderline=_unclear(worst, 0),
    )  # fmt: skip
    for word, baseline, sign in (("grows", "random", 1), ("shrinks", "single", -1)):
        columns = described[described["column"].str.startswith(baseline)]
        step = (sign * columns.groupby(["policy", "column"])["ours"].diff()).min()
        yield claim(
            "Section 6", f"the gain over {baseline} baselines {word} with τ",
            "the least such change from one τ to the next, in points", step, step > 0,
        )  # fmt: skip

    def top_share(panels: str, keep: str) -> pd.Series:
        """For each algorithm, the gap at the largest x in % of the largest gap."""
        curves = gaps[gaps["panel"].str.endswith(panels)].drop_duplicates(["panel", "x"], keep=keep)
        return curves.groupby("panel")["mean"].agg(lambda gap: 100 * gap.iloc[-1] / gap.max())

    measure = "the gap at x = 1 in % of its peak, for the algorithm that fits worst"
    share, other_share = top_share("random", "first").min(), top_share("random", "last").min()
    yield claim(
        "Figures 4b, 5", "the gap to random grows with the means", measure, share, share > 97, 100,
        ("random-last baseline; sense collisions", other_share > 97),
    )  # fmt: skip
    share = top_share("single-opt", "first").max()
    yield claim(
        "Figures 4a, 5", "the gap to single-opt rises, then falls", measure, share, share < 97
    )
