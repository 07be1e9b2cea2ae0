"""The paper's statements, each with the check from `judging` that gives its verdict.

A check can refute a theorem, but never prove one: "matches" means that it found no violation.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise, permutations
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from obp.arms import Bernoulli
from obp.basics.stats import Estimate, interval
from obp.paper import judging
from obp.paper import tables as paper
from obp.paper.experiments import LongRun, offline_study, placements, reaches
from obp.paper.judging import Finding
from obp.paper.tables import DESCRIBED, DIFFERS, OTHER, UNCHECKED, VACUOUS
from obp.results import Result
from obp.simulation import simulate
from obp.theory import bounds
from obp.theory.offline import greedy_lists, greedy_value, list_value

Row = dict[str, Any]
TAU = 0.1
QUARTERS = [1250, 2500]  # the checkpoints that `judging.sublinear` needs in 5,000 rounds


def claim(
    where: str,
    statement: str,
    measure: str,
    described: Finding,
    other: tuple[str, Finding] | None = None,
    **more: Any,
) -> Row:
    """One row of the scorecard. `other` is a second reading, which counts if only it holds."""
    rescued = other is not None and other[1].holds and not described.holds
    reading, found = other if other and rescued else ("as described", described)
    if np.isnan(found.ours.value) or np.isnan(found.limit):
        verdict, reading = UNCHECKED, "needs more rounds or runs"
    elif found.vacuous:
        verdict = VACUOUS
    else:
        verdict = OTHER if rescued else DESCRIBED if found.holds else DIFFERS
    return {
        "where": where,
        "statement": statement,
        "measure": measure,
        "check": found.check,
        "described": described.ours.value,
        **dict(zip(("ours", "low", "high"), found.ours, strict=False)),
        "limit": found.limit,
        "verdict": verdict,
        "reading": reading,
        "borderline": found.borderline,
    } | more


def unchecked() -> Iterator[Row]:
    beats = "the bound beats that of Li et al. (2014) in 99% of trials"
    adapted = "with one look, the proof can be adapted to match a known lower bound"
    for where, statement, reason, printed in [
        ("Section 3", beats, "needs their formula, which the paper does not give", 99),
        ("Theorem 4.2", "the offline problem is NP-hard", "no experiment bears on it", np.nan),
        ("Section 4", adapted, "the adapted proof is not given", np.nan),
    ]:
        row = {"where": where, "statement": statement, "measure": "", "printed": printed}
        yield row | {"verdict": UNCHECKED, "reading": reason, "borderline": False}


def no_order_beats(lists: np.ndarray) -> Finding:
    """For rows of means: whether each row, as it stands, is the best order of its arms."""
    values = list_value(lists[:, list(permutations(range(lists.shape[1])))], TAU)
    return judging.always(values[:, 0] > values.max(axis=1) - 1e-12)


def offline(instances: int, seed: int) -> Iterator[Row]:
    """What Sections 3 and 4 say of known means, worked out exactly for means from U(0, 1)."""
    for where, length in ("Lemma 3.1", 6), ("Lemma 4.1", 3):
        means = -np.sort(-Bernoulli.uniform(length).run_means(seed, range(min(instances, 500))))
        measure = f"% of lists of {length} arms where no order beats it"
        yield claim(where, "descending order is best", measure, no_order_beats(means))

    studies = (offline_study(6, 3, [TAU], instances, seed, cap) for cap in (None, 2))
    free, capped = (judging.always(reaches(each, "reverse", "optimal") > 0) for each in studies)
    statement, measure = "greedy-reverse is optimal when K ≤ 2M", "% of instances, K = 6"
    yield claim("Lemma 4.3", statement, measure, free, ("no list longer than two arms", capped))

    values = offline_study(9, 3, paper.taus_of("c-mp-obp"), instances, seed)
    best = reaches(values, "reverse", "best greedy")
    beaten = 100 - reaches(values, "best greedy", "optimal")
    for statement, shares, check, printed in (
        ("greedy-reverse is usually the best greedy policy", best, judging.near, 90),
        ("it is rare that no greedy policy is optimal", beaten, judging.at_most, 30),
    ):
        found = {tau: check(part, printed) for tau, part in shares.groupby(values["tau"])}
        fit = {tau: (each.holds, -abs(each.ours.value - printed)) for tau, each in found.items()}
        worst, *_, kindest = sorted(fit, key=fit.__getitem__)
        other = f"τ = {kindest:g} (the paper names none)", found[kindest]
        measure = "% of instances; as described, at the worst τ of Table 2"
        yield claim("Section 4", statement, measure, found[worst], other, printed=printed)


def _collision_bound(result: Result, bound: Any) -> tuple[Finding, float]:
    """The finding, and the round from which the bound is below a collision in every play."""
    lemma = partial(bound, result.means[0], result.players)
    plays = result.players * result.rounds
    found = judging.at_most(result.collisions[:, -1], lemma(result.rounds), plays)
    return found, bounds.bites_from(lemma, result.players)


def theorems(runs: Mapping[str, LongRun], crowded: Result | None = None) -> Iterator[Row]:
    """From `experiments.beside_bound` at τ = 0.1. `crowded` is D-MP-OBP with M = K."""
    plain, steered = runs["d-mp-obp"], runs["d-mp-adapt-obp"]
    s, means = plain.result.settings, plain.result.means[0]
    for where, policy in (
        ("Theorem 3.2", "obp-ucb"),
        ("Theorem 4.4", "c-mp-obp"),
        ("Lemma F.1", "d-mp-adapt-obp"),
    ):
        run = runs[policy]
        rounds = run.result.rounds
        found = judging.at_most(run.regret[:, -1], run.bound[-1], run.worth * rounds)
        statement, measure = f"{policy}'s regret bound", f"regret after {rounds:,} rounds"
        yield claim(where, statement, measure, found, bites_from=run.bites_from)

    for where, statement, run in (
        ("Theorem 5.1", "d-mp-obp's loss is logarithmic", plain),
        ("Theorem 5.2", "d-mp-adapt-obp's regret is logarithmic", steered),
    ):
        found = judging.logarithmic(run.result.checkpoints, run.regret)
        yield claim(where, statement, "what the last decade adds", found)

    drift = plain.worth - greedy_value(means[None], s.players, TAU, "average")[0]
    yield claim(
        "Lemma E.1",
        "all loss comes from collisions and from arms in the wrong step",
        f"loss a round without either: {100 * drift / plain.worth:.1f}% of the reward",
        judging.at_most(round(drift, 12), 0),
    )

    end = f"after {s.rounds:,} rounds"
    for statement, run, lists in (
        ("d-mp-obp converges to collision-free greedy lists", plain, None),
        ("d-mp-adapt-obp converges to greedy-sorted", steered, greedy_lists(means, s.players)),
    ):
        found = judging.settles(run.result, TAU, lists)
        yield claim("Section 5", statement, f"% of runs settled on them {end}", found)

    crowded = crowded or simulate("d-mp-obp", means, len(means), 1000, s.runs, s.seed)
    fewer, bites = _collision_bound(plain.result, bounds.collisions)
    yield claim(
        "Lemma E.2",
        "d-mp-obp's collision bound",
        f"collided plays {end} (with M = K, after {crowded.rounds:,})",
        _collision_bound(crowded, bounds.collisions)[0],
        ("M < K; for M = K it allows no collision", fewer),
        bites_from=bites,
    )
    found, bites = _collision_bound(steered.result, bounds.adapt_collisions)
    statement = "d-mp-adapt-obp's collision bound"
    yield claim("Lemma F.2", statement, f"collided plays {end}", found, bites_from=bites)


def scaling(by_arms: pd.DataFrame, by_players: pd.DataFrame) -> Iterator[Row]:
    """How regret grows, from sweeps: one over arms labelled by K, and one over players.

    An order of growth speaks of large K or M, so each is judged on the sweep's last step. The
    other reading of K² is the number of pairs of arms, over which the bounds sum.
    """
    for where, policy, order, table, x, size in (
        ("Section 3", "obp-ucb", "K²", by_arms, "arms", lambda k: k**2),
        ("Section 4", "c-mp-obp", "K²L²", by_arms, "arms", lambda k: k**4),
        ("Section 5", "d-mp-adapt-obp", "C(2M − 1, M)", by_players, "players", _seatings),
    ):
        parts = dict(list(table[table["policy"] == policy].groupby(x)))
        *_, (small, large) = pairwise(parts)
        before, after = (parts[each]["regret"].to_numpy() for each in (small, large))
        ceiling = after.mean() + parts[large]["reward"].mean()
        factor, by_pairs = size(large) / size(small), None
        if x == "arms":  # K(K - 1) in place of K²
            wider = factor * (1 - 1 / large) / (1 - 1 / small)
            by_pairs = "K² as pairs of arms", judging.grows_at_most(before, after, wider, ceiling)
        yield claim(
            where,
            f"{policy}'s regret grows no faster than {order}",
            f"regret with {large} {x}; the limit scales up that with {small}",
            judging.grows_at_most(before, after, factor, ceiling),
            by_pairs,
        )
    regret = by_players.pivot(index=["players", "run"], columns="policy", values="regret")
    excess = (regret["d-mp-adapt-obp"] - regret["c-mp-obp"]).groupby("players")
    yield claim(
        "Section 5",
        "the lack of a controller costs each player more as M grows",
        "least clear rise in d-mp-adapt-obp's regret over c-mp-obp's, per player",
        judging.rises(pd.DataFrame(interval(part / players) for players, part in excess)),
    )


def _seatings(players: int) -> int:
    return comb(2 * players - 1, players)


def counting_lemmas(runs: int, seed: int, rounds: int = 30_000) -> Iterator[Row]:
    """The lemmas that count misplaced arms, on instances whose late arms are seldom reached.

    Their proofs take an arm that is ranked too high to be observed, and so corrected. Arms and
    places count from 0 here. The factor is i in B.1, kM in D.1 and, for the last arm, K - 1 in D.2.
    """
    for where, players, means, arm, places, factor in (
        ("Lemma B.1", 1, [0.99, 0.98, 0.5, 0.1], 3, [2], 3),
        ("Lemma D.1", 2, [0.995, 0.99, 0.985, 0.98, 0.55, 0.5, 0.1, 0.05], 6, [4, 5], 6),
        ("Lemma D.2", 2, [0.995, 0.99, 0.985, 0.98, 0.5, 0.1], 5, [4], 5),
    ):
        early = placements(means, players, rounds, runs, seed)[:, places, arm].sum(axis=1)
        limit = factor * bounds.swaps(means[places[-1]] - means[arm], rounds)
        measure = f"rounds of {rounds:,} with the {means[arm]} too early; M = {players}, {means}"
        found = judging.at_most(early, limit, rounds)
        yield claim(where, "a bound on the rounds with an arm misplaced", measure, found)


def figure3(results: Mapping[str, Result]) -> Iterator[Row]:
    """What Sections 5 and 6 say of the three algorithms in the paper's own setting."""
    regret = {policy: results[policy].regret(TAU) for policy in paper.PLAYERS}
    for panel, policy in zip("abc", regret, strict=True):
        found = judging.sublinear(results[policy].checkpoints, regret[policy])
        statement = f"{policy}'s regret is sublinear"
        yield claim(f"Figure 3{panel}", statement, "what the second half of the rounds adds", found)
    central, distributed = regret["c-mp-obp"][:, -1], regret["d-mp-obp"][:, -1]
    statement = "c-mp-obp's regret is negative in a few runs"
    yield claim("Figure 3b", statement, "% of runs", judging.a_few(central < 0))
    statement = "d-mp-obp has more regret than c-mp-obp"
    yield claim("Figure 3c", statement, "the difference", judging.exceeds(distributed - central, 0))
    earned = results["d-mp-obp"].reward_per_player(TAU)
    poorest, *_, richest = earned.T[earned.mean(axis=0).argsort()]
    yield claim(
        "Section 5",
        "d-mp-obp is fair in expectation",
        "richest player's mean minus poorest's, in %",
        judging.at_most(100 * (richest - poorest) / earned.mean(), 2),
    )


def regrets(runs: int, seed: int) -> Iterator[Row]:
    """`figure3`, with its simulations."""
    run = partial(simulate, runs=runs, seed=seed, checkpoints=QUARTERS)
    return figure3({policy: run(policy, paper.ARMS, m) for policy, m in paper.PLAYERS.items()})


def _least_gain(cells: pd.DataFrame) -> Finding:
    gains = cells[["ours", "low", "high", "se"]].to_numpy()
    return judging.weakest(judging.exceeds(Estimate(*gain), 0) for gain in gains)


def trends(cells: pd.DataFrame, gaps: pd.DataFrame) -> Iterator[Row]:
    """From `paper.cells` for every algorithm, and `experiments.gaps` or `mu_sweep`."""
    described = cells[cells["reading"] == "as described"]
    shared = cells[cells["reading"].isin(["as described", "share"])]
    shared = shared.drop_duplicates(["policy", "column", "tau"], keep="last")
    yield claim(
        "Section 6",
        "the algorithms beat both baselines throughout",
        "the least improvement, in %",
        _least_gain(described),
        ("share collisions, which the paper mentions", _least_gain(shared)),
    )
    for word, baseline, direction in ("grows", "random", 1), ("shrinks", "single", -1):
        columns = described[described["column"].str.startswith(baseline)]
        curves = columns.rename(columns={"ours": "mean"}).groupby(["policy", "column"])
        yield claim(
            "Section 6",
            f"the gain over {baseline} baselines {word} with τ",
            "least clear change from one τ to the next, in points",
            judging.weakest(judging.rises(curve.iloc[::direction]) for _, curve in curves),
        )

    def shape(check: Any, panels: str, keep: Any) -> Finding:
        wanted = gaps["panel"].str.endswith(panels) & ~gaps["baseline"].str.contains("sense")
        curves = gaps[wanted].drop_duplicates(["panel", "x"], keep=keep).sort_values("x")
        return judging.weakest(check(curve) for _, curve in curves.groupby("panel"))

    yield claim(
        "Figures 4b, 5",
        "the gap to random grows with the means",
        "least clear rise from one x to the next, of any algorithm",
        shape(judging.rises, "random", "first"),
        ("random-last baseline", shape(judging.rises, "random", "last")),
    )
    yield claim(
        "Figures 4a, 5",
        "the gap to single-opt rises, then falls",
        "least clear height of the peak over both ends, of any algorithm",
        shape(judging.rises_then_falls, "single-opt", "first"),
    )
