"""Chapter 16 on Theorems 3.2 and 4.4, against the plain model and exact distributions."""

import ast
import math
from itertools import permutations, product

import nbformat
import numpy as np
import plain
import pytest
from scipy.special import rel_entr

import obp
from obp.basics import resources
from obp.theory import bounds

EXTRA = 1 + math.pi**2 / 3


@pytest.fixture(scope="module")
def chapter():
    """The functions that the chapter defines, without running its cells."""
    (path,) = [path for path in resources.notebooks() if path.name.startswith("16")]
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    functions = [node for node in ast.parse("\n".join(cells)).body if type(node) is ast.FunctionDef]
    scope = {"math": math, "np": np, "obp": obp}
    exec(compile(ast.Module(functions, []), path.name, "exec"), scope)
    return scope


def dealt(ranking, players):
    return [ranking[m::players] for m in range(players)]


@pytest.mark.parametrize(
    ("count", "players"), [(2, 2), (3, 1), (3, 2), (4, 2), (4, 3), (5, 2), (6, 2), (6, 3)]
)
def test_no_ranking_loses_more_than_the_controllers_charge(chapter, count, players):
    rng, steps, nearest = np.random.default_rng(count), -(-count // players), 0
    for tau in 0, 0.1, 1 / steps:
        means = rng.random(count).round(1).tolist()
        best = sorted(range(count), key=lambda arm: -means[arm])
        target = plain.total(means, dealt(best, players), tau)
        for ranking in permutations(range(count)):
            loss = target - plain.total(means, dealt(ranking, players), tau)
            assert loss <= chapter["dealt_charge"](means, ranking, players) + 1e-12
            nearest = max(nearest, loss)
    assert (nearest > 1e-9) == (count > players)


def test_the_controllers_charge_counts_looks_at_arms_ranked_too_early(chapter):
    means, expected = [0.8, 0.5, 0.3, 0.2, 0.6], 0
    ranking = [3, 2, 1, 4, 0]
    for states in product([0, 1], repeat=5):
        chance = math.prod(mu if up else 1 - mu for mu, up in zip(means, states, strict=True))
        seen, _, _ = plain.play(states, dealt(ranking, 2), "zero")
        for j, _ in seen[0] + seen[1]:
            behind = ranking[ranking.index(j) :]
            expected += chance * sum(max(means[i] - means[j], 0) for i in behind)
    assert chapter["dealt_charge"](means, ranking, 2) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_our_bounds_imply_theorem_4_4_and_theorem_3_2_without_its_product(chapter, seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 10))
    means, tau = -np.sort(-rng.random(count)), rng.uniform(0, 1 / count)
    for rounds in 1, 100, 10**9:
        ours = chapter["controller_bound"](means, rounds)
        assert ours == pytest.approx(bounds.repaired(means, rounds, tau) / tau)
        assert all(ours <= bounds.centralised(means, M, rounds) for M in range(1, count + 1))
        assert tau * ours <= sum(
            i * (1 - i * tau) * (8 * math.log(rounds) / gap + EXTRA * gap)
            for i in range(1, count)
            for gap in means[i - 1] - means[i:]
        )


@pytest.mark.parametrize("means", [[0.9, 0.5, 0.1], [1, 0.5, 0.5, 0], [0.99, 0.98, 0.5, 0.1]])
def test_the_controllers_simulated_regret_stays_below_our_bound(chapter, means):
    result = obp.simulate("c-mp-obp", means, 2, rounds=20_000, runs=20)
    regret = result.regret(0.1).mean(axis=0)
    assert regret.any()
    assert (regret <= chapter["controller_bound"](means, result.checkpoints)).all()


@pytest.mark.parametrize("gap", [0.05, 0.01, 1e-4])
def test_the_price_and_the_evidence_on_extreme_means(chapter, gap):
    means, _, looks, chance = chapter["extreme"](gap)
    wrong = [order for order in permutations(range(3)) if order.index(2) < order.index(1)]
    loss = plain.value(means, [0, 1, 2], 0.1) - max(plain.value(means, o, 0.1) for o in wrong)
    assert loss == pytest.approx(0.1 * gap**2, rel=1e-5)
    a_look = max(rel_entr(p, q) + rel_entr(1 - p, 1 - q) for p, q in permutations([0.5, 0.5 + gap]))
    assert 2 * (1 - 2 * chance) ** 2 == pytest.approx(looks * a_look, rel=1e-6)  # Pinsker


def test_the_extreme_instance_refutes_theorem_3_2_and_not_our_bound(chapter):
    gap, tau = 1e-6, 0.1
    means, rounds, _, _ = chapter["extreme"](gap)

    def term(gap):
        return 8 * math.log(1 / 8e-18) / gap + EXTRA * gap

    printed = 0.9 * (term(0.5 - 2 * gap) + term(0.5 - gap)) + 2 * 0.8 * gap * term(gap)
    assert bounds.single_player(means, rounds, tau) == pytest.approx(printed)
    least = chapter["least_regret"](gap, tau)
    assert least == pytest.approx(tau / (32 * gap), rel=1e-4)
    assert 1.9 * printed < least < bounds.repaired(means, rounds, tau)


def test_simulated_regret_stays_above_the_lower_bound(chapter):
    means, rounds, _, _ = chapter["extreme"](0.02)
    regret = obp.simulate("obp-ucb", means, rounds=rounds, runs=20).regret(0.1)[:, -1]
    assert 0 < chapter["least_regret"](0.02, 0.1) < regret.mean()
