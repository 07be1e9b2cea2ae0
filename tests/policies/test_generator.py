"""`me.rng` against NumPy's generator and SciPy's distributions."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import obp
from obp.policies.generator import Random

pytestmark = pytest.mark.filterwarnings("error")
P = np.array([0.5, 0.3, 0.2, 0.0])
CALLS = """
random(); random(3); random((2, 3)); random(size=0)
uniform(); uniform(2, 3); uniform(P, 1); uniform(high=[1, 2], size=(3, 2))
normal(); normal(P); normal(0, P); normal(0, 1, 4); normal(P[:, None], P); normal(scale=2, size=1)
beta(1, 2); beta(P + 1, 2); beta(1, 1, (2, 2))
integers(3); integers(1, 3, 5); integers([2, 3]); integers(0, [2, 3], endpoint=True)
integers(3, size=0); integers(3.0); integers(1.0, 3.0, 2); integers(np.array([2.0, 3.0]))
choice(4); choice(P); choice([5, 6]); choice(4, p=P); choice(4, 3, False, P); choice(P, (2, 3))
choice(np.eye(3)); choice(np.eye(3), 2); choice(range(3), 2); choice((1, 2), size=2, replace=False)
permutation(4); permutation(P); permutation([3, 1]); permutation(np.eye(3)); permutation(range(3))
"""


@pytest.fixture
def rng():
    return Random(np.array([1], np.uint64))


@pytest.mark.parametrize("call", CALLS.strip().replace("\n", "; ").split("; "))
def test_a_call_gives_the_shape_and_kind_that_numpy_gives(call, rng):
    ours, theirs = (
        np.asarray(eval(f"rng.{call}", {"rng": each, "np": np, "P": P}))
        for each in (rng, np.random.default_rng(0))
    )
    assert (ours.shape, ours.dtype.kind) == (theirs.shape, theirs.dtype.kind)


@pytest.mark.parametrize(
    "call",
    [
        "normal(P, 1, 3)",
        "normal(P, 1, 1)",
        "beta(P, 1)",
        "integers(3, 3)",
        "choice(4, 5, False)",
        "choice(4, 4, False, P)",
        "choice(3, p=P)",
        "choice(4, p=2 * P)",
        "choice(2, p=[1.5, -0.5])",
        "choice(2, p=[np.nan, 1])",
    ],
)
def test_what_numpy_refuses_is_refused(call, rng):
    for each in rng, np.random.default_rng(0):
        with pytest.raises(ValueError):
            eval(f"rng.{call}", {"rng": each, "np": np, "P": P})


def test_each_entry_is_a_draw_of_its_own_from_its_own_distribution(rng):
    a, b, size = np.array([0.5, 3.0]), np.array([1.0, 4.0]), (1500, 2)
    for drawn, law in [
        (rng.normal(a, b, size), stats.norm(a, b)),
        (rng.beta(a, b, size), stats.beta(a, b)),
        (rng.uniform(a, b, size), stats.uniform(a, b - a)),
    ]:
        levels = law.cdf(drawn).T
        assert min(stats.kstest(column, "uniform").pvalue for column in levels) > 1e-4
        assert stats.pearsonr(*levels).pvalue > 1e-4
    assert set(rng.integers(1, 3, 200, endpoint=True)) == {1, 2, 3}


def test_drawing_without_replacement_follows_the_chances(rng):
    counts = Counter(tuple(rng.choice(4, 2, False, P)) for _ in range(3000))
    pairs = list(permutations(range(3), 2))
    expected = [3000 * P[a] * P[b] / (1 - P[a]) for a, b in pairs]
    assert stats.chisquare([counts[pair] for pair in pairs], expected).pvalue > 1e-4


def test_shuffling_a_table_keeps_its_rows(rng):
    table = np.arange(40).reshape(20, 2)
    rng.shuffle(table)
    assert table.tolist() != sorted(table.tolist()) == np.arange(40).reshape(20, 2).tolist()


@pytest.mark.slow
def test_compiled_it_draws_the_same_numbers():
    """The second opinion compares what is kept, and would give a notice."""

    @obp.policy(memory={"drawn": np.zeros((9, 4))})
    def everyday(me, t):
        rng, drawn = me.rng, me.memory.drawn
        drawn[0] = rng.normal(me.mean, 1 / np.sqrt(me.n))
        drawn[1] = rng.beta(1 + me.wins, 1 + me.n - me.wins)
        drawn[2] = rng.normal(0, 1, me.K) + rng.random(me.K) + rng.uniform(-1, 1)
        drawn[3] = rng.choice(me.K, size=me.K, replace=False, p=me.n / me.n.sum())
        drawn[4] = rng.integers(me.K, size=me.K) + rng.choice(me.K, p=P) + rng.choice([1, 2])
        drawn[5] = rng.permutation(me.mean) + rng.choice(me.n, 4)
        drawn[6:8] = rng.uniform(size=(2, me.K))
        rng.shuffle(drawn)
        if rng.random() < 0.1:
            return rng.permutation(me.K)
        return obp.rank(me, drawn.sum(axis=0))

    first = obp.simulate(everyday, [0.5] * 4, rounds=60, runs=1).replay().lists[:, 0, 0]
    assert set(first) == {0, 1, 2, 3}


@pytest.mark.slow
@pytest.mark.parametrize(("a", "b"), [(1e-3, 1e-3), (1e-4, 3e-4), (1e-300, 4e-300)])
def test_beta_with_tiny_arguments_has_its_distribution(a, b, rng):
    drawn = rng.beta(a, b, 20_000)
    assert ((drawn >= 0) & (drawn <= 1)).all()
    for x in 1e-9, 0.5, 1 - 1e-9:  # as a and b vanish, it is a coin with the chance a / (a + b)
        chance = stats.beta.cdf(x, a, b) if a > 1e-9 else b / (a + b)
        assert stats.binomtest(int((drawn <= x).sum()), len(drawn), chance).pvalue > 1e-3
