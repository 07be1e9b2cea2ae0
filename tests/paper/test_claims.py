"""Each claim's verdict turns when it is given evidence against it."""

import math
import random
import re

import numpy as np
import pandas as pd
import pytest

import obp
from obp import paper
from obp.paper import claims, experiments, scorecard
from obp.theory import bounds

MEANS = [0.9, 0.6, 0.3, 0.05]


def verdicts(rows):
    return [row["verdict"] for row in rows]


def by_place(rows):
    return {row["where"]: row for row in rows}


@pytest.fixture(scope="module")
def long():
    return experiments.long_runs(MEANS, 2, claims.TAU, 10_000, runs=4)


def test_a_bound_is_vacuous_until_the_round_from_which_it_bites(long):
    rows = by_place(claims.theorems(long))
    assert rows["Theorem 3.2"]["verdict"] == paper.DESCRIBED
    assert rows["Theorem 3.2"]["bites_from"] < 10_000
    for where in "Theorem 4.4", "Lemma F.1", "Lemma E.2", "Lemma F.2":
        assert rows[where]["verdict"] == paper.VACUOUS and rows[where]["bites_from"] > 10_000
    start = rows["Theorem 4.4"]["bites_from"]
    for rounds, verdict in (start - 1, paper.VACUOUS), (start, paper.DESCRIBED):
        run = experiments.beside_bound(obp.simulate("c-mp-obp", MEANS, 2, rounds, 2), claims.TAU)
        others = {name: each for name, each in long.items() if name != "c-mp-obp"}
        row = by_place(claims.theorems(others | {"c-mp-obp": run}))["Theorem 4.4"]
        assert row["verdict"] == verdict


def test_every_theorem_fails_for_players_who_never_learn():
    means, horizon = [0.9, 0.5, 0.1], 10**6  # wide gaps, so that every bound bites long before
    learners = experiments.long_runs(means, 2, claims.TAU, horizon, runs=2)
    learnt = by_place(claims.theorems(learners))
    for where in "Theorem 3.2", "Theorem 4.4", "Lemma F.1", "Lemma F.2":
        assert learnt[where]["verdict"] == paper.DESCRIBED, where

    aimless = {}
    for name, run in learners.items():
        policy = "random-independent" if name.startswith("d-") else "random"
        players, stops = run.result.players, run.result.checkpoints
        result = obp.simulate(policy, means, players, horizon, runs=2, checkpoints=stops)
        regret = result.regret(claims.TAU, "best-greedy" if name == "d-mp-obp" else "sorted")
        aimless[name] = run._replace(result=result, regret=regret)
    crowded = obp.simulate("random-independent", means, 3, 1000, runs=2)
    rows = list(claims.theorems(aimless, crowded))
    rows = [row for row in rows if row["where"] != "Lemma E.1"]  # judged on the means alone
    assert verdicts(rows) == [paper.DIFFERS] * 9


def test_a_random_order_breaks_theorem_3_2(long):
    stops = experiments.log_spaced(100_000)
    ours, blind = (
        obp.simulate(p, MEANS, 1, 100_000, 2, checkpoints=stops) for p in ("obp-ucb", "random")
    )
    run = experiments.beside_bound(ours, claims.TAU)._replace(regret=blind.regret(claims.TAU))
    assert verdicts(claims.theorems(long | {"obp-ucb": run}))[0] == paper.DIFFERS


def test_lemma_e_1_fails_by_the_gap_between_greedy_allocations(long):
    # Reverse beats sorted by 0.8·(0.4 - 0.1)·(0.3 - 0.05), and half of all runs miss that.
    assert by_place(claims.theorems(long))["Lemma E.1"]["ours"] == pytest.approx(0.06 / 2)
    level = experiments.long_runs([0.9, 0.6, 0.3, 0.3], 2, claims.TAU, 50, runs=2)
    rows = by_place(claims.theorems(level))
    assert rows["Lemma E.1"]["verdict"] == paper.DESCRIBED
    assert rows["Theorem 5.1"]["verdict"] == paper.UNCHECKED  # too few decades


def test_figure_3_fails_for_a_controller_that_never_learns():
    def run(policy):
        return obp.simulate(policy, paper.ARMS, 3, runs=20, checkpoints=claims.QUARTERS)

    blind = run("random")
    rows = verdicts(claims.figure3(dict.fromkeys(paper.PLAYERS, blind)))
    assert rows[:-1] == [paper.DIFFERS] * 5
    unfair = dict.fromkeys(paper.PLAYERS, run("c-mp-obp"))
    assert verdicts(claims.figure3(unfair))[-1] == paper.DIFFERS


def test_only_the_descending_order_is_unbeaten():
    found = [claims.no_order_beats(np.array([row])) for row in ([0.7, 0.4, 0.1], [0.7, 0.1, 0.4])]
    assert [each.holds for each in found] == [True, False]


def test_the_offline_claims_fail_with_sorted_lists_for_reverse_ones(monkeypatch):
    def study(*arguments):
        values = experiments.offline_study(*arguments)
        return values.assign(
            **{"reverse": values["sorted"], "best greedy": values["reverse"] - 1e-6}
        )

    assert verdicts(claims.offline(200, 0))[2] == paper.OTHER
    monkeypatch.setattr(claims, "offline_study", study)
    assert verdicts(claims.offline(200, 0))[2:5] == [paper.DIFFERS] * 3


def test_under_30_per_cent_holds_on_the_experiments_arms_and_both_ranges_are_shown():
    (row,) = (row for row in claims.offline(200, 0) if row.get("printed") == 30)
    assert row["verdict"] == paper.DESCRIBED and row["ours"] < 20
    assert re.search(r"U\(0, 0\.5\).* at most 30%\. .*U\(0, 1\).* fails", row["finding"])


def test_the_bound_of_li_et_al_is_the_sum_in_their_proof(monkeypatch):
    each = 8 * math.log(100) / 0.25 + (1 + math.pi**2 / 3) * 0.85
    total = sum((1 - step * 0.1) * (4 - step) for step in range(1, 5))
    assert claims.li_bound(np.array([0.3, 0.9, 0.05, 0.6]), 100, 0.1) == pytest.approx(each * total)
    assert verdicts(claims.offline(20, 0))[-1] == paper.DESCRIBED
    monkeypatch.setattr(claims, "li_bound", lambda *_: 1.0)
    assert verdicts(claims.offline(20, 0))[-1] == paper.DIFFERS


def sweep(x, regrets):
    return pd.DataFrame(
        {"policy": policy, x: size, "run": run, "regret": regret(size) + run / 100, "reward": 1e9}
        for policy, regret in regrets.items()
        for size in {"arms": (4, 8, 16), "players": (2, 3, 4)}[x]
        for run in range(5)
    )


def test_orders_of_growth_can_fail():
    def judged(one, central, distributed):
        by_arms = sweep("arms", {"obp-ucb": one, "c-mp-obp": central})
        by_players = sweep("players", {"c-mp-obp": lambda m: 0, "d-mp-adapt-obp": distributed})
        return verdicts(claims.scaling(by_arms, by_players))

    assert judged(lambda k: k**2, lambda k: k**4, lambda m: m**2) == [paper.DESCRIBED] * 4
    assert judged(lambda k: k**3, lambda k: k**5, lambda m: 5**m)[:3] == [paper.DIFFERS] * 3
    assert judged(lambda k: k * (k - 0.5), lambda k: k, lambda m: m**2)[0] == paper.DESCRIBED
    assert judged(lambda k: k**2.2, lambda k: k, lambda m: m**2)[0] == paper.DIFFERS
    assert judged(lambda k: k, lambda k: k, lambda m: 100 * m)[3] == paper.DIFFERS


def test_trends_fail_for_flat_curves_and_a_loss():
    cells = paper.printed().assign(reading="as described", ours=-1.0, low=-1.1, high=-0.9, se=0.05)
    cells["collisions"] = "zero"
    gaps = pd.DataFrame(
        {"panel": f"p against {name}", "baseline": name, "x": x, "mean": 5, "low": 4.9, "high": 5.1}
        for name in ("random", "single-opt")
        for x in (0.1, 0.5, 1)
    )
    assert verdicts(claims.trends(cells, gaps)) == [paper.DIFFERS] * 5


def test_one_collision_rule_must_beat_the_baselines_in_every_cell():
    def verdict(losses):
        table = paper.printed().assign(ours=5.0, low=4.9, high=5.1, se=0.05)
        parts = []
        for rule, tau in losses.items():
            part = table.assign(reading=rule, collisions=rule)
            part.loc[(part["policy"] == "d-mp-obp") & (part["tau"] == tau), "low"] = -1
            parts.append(part)
        return next(claims.trends(pd.concat(parts), pd.DataFrame()))["verdict"]

    assert verdict({"share": None, "zero": 0.3}) == paper.DESCRIBED
    assert verdict({"share": 0.1, "zero": None}) == paper.DESCRIBED
    assert verdict({"share": 0.1, "zero": 0.3, "sense": None}) == paper.DIFFERS


def test_gaps_from_a_sweep_are_those_of_the_canned_experiment():
    models = {x: obp.Bernoulli.uniform(9, x) for x in (0.2, 0.9)}
    table = obp.sweep(["obp-ucb", "random"], models, rounds=50, runs=3)
    canned = experiments.mu_sweep(models, 0.1, rounds=50, runs=3)
    canned = canned.query("panel == 'obp-ucb against random' and baseline == 'random'")
    ours = experiments.gaps(table, "obp-ucb", "random")
    pd.testing.assert_frame_equal(ours, canned.reset_index(drop=True))


def test_the_card_prints_only_what_the_paper_prints_and_keeps_the_value_as_described():
    cells = scorecard.all_cells([paper.ARMS], runs=2, seed=0)
    card = scorecard.build(cells, [*claims.offline(20, 0), *claims.regrets(2, 0)])
    assert card.query("kind == 'claim'")["printed"].dropna().tolist() == [90, 30, 99]
    row = card.query("policy == 'obp-ucb' and column == 'random' and tau == 0.1").iloc[0]
    assert row["described"] < 30 < 100 < row["ours"]
    assert len(scorecard.readable(card)) == len(card)


def plain_misplacements(means, rounds, rng):
    """Algorithm 1 without the engine: the rounds in which the last arm stands last but one."""
    arms = range(len(means))
    n, wins, count = [1] * len(means), [int(rng.random() < mean) for mean in means], 0
    for t in range(1, rounds + 1):
        index = [wins[k] / n[k] + math.sqrt(2 * math.log(t) / n[k]) for k in arms]
        order = sorted(arms, key=lambda k: (-index[k], rng.random()))
        count += order[-2] == arms[-1]
        for k in order:
            n[k] += 1
            if rng.random() < means[k]:
                wins[k] += 1
                break
    return count


@pytest.mark.parametrize(("first", "fails"), [([0.99, 0.98], True), ([0.7, 0.6], False)])
def test_lemma_b_1_fails_where_the_third_place_is_seldom_reached(first, fails):
    means, rng = [*first, 0.5, 0.1], random.Random(0)
    plain = obp.estimate([plain_misplacements(means, 15_000, rng) for _ in range(12)])
    ours = obp.estimate(experiments.placements(means, 1, 15_000, 40)[:, 2, 3])
    assert abs(plain.value - ours.value) < 4 * math.hypot(plain.se, ours.se)
    limit = 3 * bounds.swaps(0.4, 15_000)
    assert (plain.low > limit) == (ours.low > limit) == fails
