"""Simulations against closed forms and an independent prototype; seeds; arguments."""

import subprocess
import sys
from itertools import permutations, product

import numpy as np
import plain
import pytest

import obp
from obp.engine import batch

MEANS = [0.48, 0.05, 0.33, 0.21, 0.42, 0.12, 0.27, 0.38, 0.16]
# From a separately written prototype: mean and standard deviation of 600 runs, at τ = 0.1.
PROTOTYPE = [
    ("obp-ucb", 1, "zero", 3754, 17),
    ("random", 1, "zero", 3254, 17),
    ("random-last", 1, "zero", 1493, 16),
    ("single-ucb", 1, "zero", 1868, 43),
    ("c-mp-obp", 3, "zero", 8046, 51),
    ("random", 3, "zero", 7557, 47),
    ("single-ucb", 3, "zero", 5495, 61),
    ("d-mp-obp", 3, "zero", 6830, 226),
    ("d-mp-obp", 3, "share", 7427, 127),
    ("d-mp-obp", 3, "sense", 7264, 252),
    ("d-mp-adapt-obp", 3, "zero", 6265, 260),
    ("d-mp-adapt-obp", 3, "share", 7092, 148),
    ("d-mp-adapt-obp", 3, "sense", 6708, 185),
    ("random-independent", 3, "zero", 4156, 54),
    ("random-independent", 3, "share", 5770, 48),
    ("random-independent", 3, "sense", 5315, 54),
]


def agrees(samples, exact):
    found = obp.estimate(samples)
    return abs(found.value - exact) < 4 * found.se


@pytest.mark.parametrize(("policy", "players", "rule", "mean", "sd"), PROTOTYPE)
def test_the_fixed_instance(policy, players, rule, mean, sd):
    rewards = obp.simulate(policy, MEANS, players, runs=300, collisions=rule).reward(0.1)
    assert rewards.mean() == pytest.approx(mean, abs=0.5 + 4 * sd * np.sqrt(1 / 300 + 1 / 600))
    assert rewards.std() == pytest.approx(sd, rel=0.25)


def test_baselines_earn_their_closed_forms():
    means, tau = [0.7, 0.4, 0.1, 0.25], 0.2
    orders = list(permutations(range(4)))

    def last(order):
        busy_after = [np.prod([1 - means[k] for k in order[i + 1 :]]) for i in range(4)]
        return sum(means[k] * busy_after[i] * (1 - (i + 1) * tau) for i, k in enumerate(order))

    for policy, players, exact in [
        ("single-opt", 2, (0.7 + 0.4) * 0.8),
        ("random", 1, np.mean([plain.value(means, order, tau) for order in orders])),
        ("random", 3, np.mean([plain.total(means, [o[:2], o[2:3], o[3:]], tau) for o in orders])),
        ("random-last", 1, np.mean([last(order) for order in orders])),
    ]:
        result = obp.simulate(policy, means, players, rounds=2000)
        assert agrees(result.reward(tau) / 2000, exact), policy
        best = plain.total(means, obp.greedy_lists(means, players), tau)
        assert result.regret(tau)[:, -1].mean() / 2000 == pytest.approx(best - exact, abs=2e-3)


@pytest.mark.parametrize("rule", ["zero", "share", "sense"])
def test_independent_random_players_earn_the_enumerated_mean(rule):
    means, exact = [0.8, 0.5, 0.3], 0.0
    lists = list(product(permutations(range(3), 2), repeat=2))
    for pair, states in product(lists, product((False, True), repeat=3)):
        chance = np.prod([mu if s else 1 - mu for mu, s in zip(means, states, strict=True)])
        seen, _, shares = plain.play(states, pair, rule)
        exact += chance * sum(s * (1 - 0.1 * len(x)) for s, x in zip(shares, seen, strict=True))
    result = obp.simulate("random-independent", means, 2, rounds=2000, collisions=rule)
    assert agrees(result.reward(0.1) / 2000, exact / len(lists))


def test_regret_targets():
    means = [0.9, 0.7, 0.45, 0.3, 0.1]
    result = obp.simulate("d-mp-obp", means, 2, rounds=100, runs=2)
    greedy = [plain.total(means, lists, 0.1) for lists in plain.greedy_allocations(means, 2)]
    for target, value in [
        (None, np.mean(greedy)),
        ("best-greedy", max(greedy)),
        ("optimal", plain.optimum(means, 2, 0.1, 5)),
    ]:
        assert result.regret(0.1, target)[:, -1] == pytest.approx(100 * value - result.reward(0.1))
    assert result.target == "mean of all greedy allocations"


@pytest.mark.parametrize("policy", obp.POLICIES)
@pytest.mark.parametrize(
    "model", [obp.Bernoulli.uniform(5), obp.Markov.uniform(5, correlation=0.8)]
)
def test_a_run_is_the_same_however_the_work_is_split(policy, model, monkeypatch):
    setting = {"players": 1 if obp.POLICIES[policy].solo else 2, "rounds": 300, "seed": 7}
    many = obp.simulate(policy, model, runs=9, threads=3, **setting)
    monkeypatch.setattr(batch, "BLOCK", 200)
    few = obp.simulate(policy, model, runs=4, threads=1, **setting)
    assert np.array_equal(few.regret(0.1), many.regret(0.1)[:4])
    assert np.array_equal(few.successes, many.successes[:4])


def test_policies_meet_the_same_arms_and_seeds_share_no_runs():
    arms = obp.Bernoulli.uniform(6)
    a, b = (obp.simulate(p, arms, 2, rounds=50, runs=20) for p in ("d-mp-obp", "random"))
    assert np.array_equal(a.replay(3).states, b.replay(3).states)
    other = obp.simulate("random", arms, 2, rounds=50, runs=20, seed=1)
    assert not np.isin(other.means, b.means).any()


def test_markov_arms_have_their_means_and_correlation():
    model = obp.Markov([0.2, 0.7, 0.0, 1.0], [0.9, 0.3, 0.5, 0.5])
    trace = obp.Trace(model.block(0, range(1), range(400_000), None)[0])
    assert trace.means == pytest.approx([0.2, 0.7, 0, 1], abs=0.012)
    assert trace.autocorrelation() == pytest.approx([0.9, 0.3, 0, 0], abs=0.01)
    assert trace.autocorrelation(2) == pytest.approx([0.81, 0.09, 0, 0], abs=0.01)
    assert agrees(model.block(0, range(20_000), range(1), None)[:, 0, 0], 0.2)


def test_a_trace_is_replayed_from_its_first_row():
    trace = obp.Trace([[1, 0], [0, 0], [1, 1], [1, 0]], ["a", "b"])
    assert obp.simulate("single-opt", trace, rounds=3, runs=2).reward(0.5).tolist() == [1, 1]
    assert trace.select(["b", 0]).states[:, 0].tolist() == [False, False, True, False]
    with pytest.raises(ValueError, match="at most the trace's 4 rows"):
        obp.simulate("random", trace, rounds=5)


def test_the_paired_interval_covers_the_true_improvement():
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(2000):
        baseline = rng.uniform(50, 150, 100)
        gain = obp.stats.percent_gain(baseline + rng.normal(20, 10, 100), baseline)
        covered += gain.low < 20 < gain.high
    assert covered / 2000 == pytest.approx(0.95, abs=0.02)


def test_a_sweep_holds_the_rows_of_its_simulations():
    setting = {"players": 3, "rounds": 80, "runs": 5, "order": ["sorted", "reverse"]}
    table = obp.sweep(["c-mp-obp", "random"], MEANS, [0.1, 0.2], **setting)
    assert len(table) == 3 * 2 * 5
    alone = obp.simulate("c-mp-obp", MEANS, 3, 80, 5, order="reverse")
    rows = table.query("order == 'reverse' and tau == 0.2")
    assert rows["reward"].tolist() == alone.reward(0.2).tolist()
    assert rows["regret"].tolist() == alone.regret(0.2)[:, -1].tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy": "obp-ubc"}, "Did you mean 'obp-ucb'"),
        ({"policy": "obp-ucb", "players": 2}, "players must be 1"),
        ({"arms": [0.5, float("nan")]}, r"means\[1\]"),
        ({"arms": [0.5, 1.2]}, r"means\[1\] must be a finite number from 0 to 1"),
        ({"arms": "0.5"}, "arms must be"),
        ({"arms": []}, "means must hold"),
        ({"players": 4}, "players must be at most the number of arms"),
        ({"players": True}, "players must be a whole number"),
        ({"rounds": 0}, "rounds must be"),
        ({"rounds": 2.5}, "rounds must be"),
        ({"rounds": 10**12}, "rounds must be"),
        ({"runs": 10**6}, "the limit is 1 GiB"),
        ({"seed": -1}, "seed must be"),
        ({"collisions": "shared"}, "Did you mean 'share'"),
        ({"policy": "d-mp-obp", "order": "sorted"}, "does not use order"),
        ({"policy": "random", "index": "mean"}, "does not use index"),
        ({"index": "ucb"}, "Did you mean 'ucb1'"),
        ({"executor": 2}, "executor must be"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        obp.simulate(**{"policy": "c-mp-obp", "arms": [0.5, 0.3, 0.2]} | changes)


def test_a_sweep_refuses_labels_that_would_merge():
    with pytest.raises(ValueError, match="<lambda> twice"):
        obp.sweep("obp-ucb", MEANS, index=[lambda mean, n, t: mean, lambda mean, n, t: 1 / n])
    with pytest.raises(ValueError, match="pass a dict"):
        obp.sweep("obp-ucb", [obp.Trace([[0, 1]]), obp.Trace([[1, 0]])])


def test_tau_must_leave_room_for_the_list():
    result = obp.simulate("c-mp-obp", [1, 1, 0, 0, 0], 2, rounds=1, runs=1)
    assert result.reward(1 / 3) == pytest.approx(4 / 3)
    with pytest.raises(ValueError, match=r"list of 3 arms.*1/3"):
        result.reward(0.34)


def test_simulating_imports_no_plotting_library():
    code = "import obp, sys; obp.simulate('random', [0.5]); "
    code += "assert not {'matplotlib', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_truth_value_counts_once_whatever_byte_holds_it():
    ones = np.random.default_rng(0).integers(2, size=(40, 4), dtype=np.uint8)

    class Stored(obp.Trace):
        def block(self, seed, runs, rounds, last):
            rows = (255 * ones[rounds.start : rounds.stop]).view(bool)
            return np.broadcast_to(rows, (len(runs), *rows.shape))

    a, b = (obp.simulate("obp-ucb", kind(ones), runs=1) for kind in (obp.Trace, Stored))
    assert np.array_equal(a.successes, b.successes)
