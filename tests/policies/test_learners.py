"""Our own indices and d-mp-seats, and policies written by users."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import obp

ARMS = obp.Bernoulli.uniform(9, high=0.5)


@given(st.integers(1, 10**6), st.floats(0, 1), st.integers(2, 10**9), st.floats(0, 1))
def test_kl_ucb_solves_its_equation_from_any_guess(n, share, t, guess):
    mean, budget = round(share * n) / n, math.log(t) / n

    def excess(q):
        return special.rel_entr(mean, q) + special.rel_entr(1 - mean, 1 - q) - budget

    top = 1 - 1e-15
    exact = 1 if mean == 1 or excess(top) < 0 else optimize.brentq(excess, mean, top)
    assert obp.kl_bound(mean, budget, guess) == pytest.approx(exact, abs=1e-6)


def test_thompson_and_mean_follow_the_beta_posterior():
    draws, means = (
        obp.simulate("obp-ucb", [0.3], rounds=3000, runs=1, index=index).replay()
        for index in ("thompson", "mean")
    )
    free = obp.Bernoulli([0.3]).free_look(0, range(1), 1).item()
    wins, n = np.cumsum(np.r_[free, draws.states[:-1, 0]]), np.arange(1, 3001)
    posterior = stats.beta(1 + wins, 1 + n - wins)
    assert means.indices.ravel() == pytest.approx(posterior.mean())
    assert stats.kstest(posterior.cdf(draws.indices.ravel()), "uniform").pvalue > 0.001


def test_kl_ucb_cuts_regret_by_two_fifths():
    ucb1, kl = (obp.simulate("obp-ucb", ARMS, index=i, runs=200) for i in ("ucb1", "kl-ucb"))
    assert kl.regret(0.1)[:, -1].mean() < 0.6 * ucb1.regret(0.1)[:, -1].mean()


@pytest.mark.parametrize(
    ("arms", "players"),
    [
        (ARMS, 3),
        (obp.Bernoulli.uniform(10, 0.5), 3),
        (np.linspace(0.5, 0.05, 9), 3),
        ([0.4] * 4, 4),
    ],
)
def test_seats_earn_98_per_cent_of_the_controller_and_share_it_evenly(arms, players):
    seats, central = (obp.simulate(p, arms, players, seed=5) for p in ("d-mp-seats", "c-mp-obp"))
    assert obp.improvement(seats, central, 0.1).value > -2
    each = seats.reward_per_player(0.1).mean(axis=0)
    assert each.max() < 1.02 * each.min()


def ucb1(mean, n, t):
    return mean + math.sqrt(2 * math.log(t) / n)


class ObpUcb(obp.Player):
    def choose(self, t):
        self.index = self.mean + np.sqrt(2 * np.log(t) / self.n)
        return np.lexsort((self.rng.random(self.K), -self.index))


class Dealer(obp.Controller):
    def choose(self, t):
        ranking = ObpUcb.choose(self, t)
        return [ranking[m :: self.M] for m in range(self.M)]


class Selfish(obp.Player):
    def choose(self, t):
        return ObpUcb.choose(self, t)[:1]


@pytest.mark.parametrize(
    ("own", "built_in", "players"),
    [(ObpUcb, "obp-ucb", 1), (Dealer, "c-mp-obp", 2), (Selfish, "selfish-ucb", 2)],
)
def test_a_policy_in_python_agrees_with_the_built_in_one(own, built_in, players):
    """They break ties with different random numbers, so they agree in the mean only."""
    a, b = (obp.simulate(p, [0.6, 0.45, 0.3, 0.1], players, 200, 400) for p in (own, built_in))
    difference = obp.estimate(a.regret(0.1)[:, -1] - b.regret(0.1)[:, -1])
    assert abs(difference.value) < 4 * difference.se < 0.15 * b.regret(0.1)[:, -1].mean()
    assert np.array_equal(a.replay().indices[0], b.replay().indices[0])


@pytest.mark.parametrize(("policy", "players"), [("obp-ucb", 1), ("d-mp-obp", 3)])
def test_an_index_in_python_gives_the_very_same_runs(policy, players):
    own, built_in = (obp.simulate(policy, ARMS, players, 200, 5, index=i) for i in (ucb1, "ucb1"))
    assert np.array_equal(own.regret(0.1), built_in.regret(0.1))


def test_a_player_hears_only_of_its_own_looks():
    heard, lists = [], iter([[0, 1, 2], [1, 2]])

    class Listener(obp.Player):
        def start(self):
            self.mine = next(lists)

        def choose(self, t):
            return self.mine

        def update(self, seen, collided):
            heard.append((seen, collided, self.n.tolist()))

    obp.simulate(Listener, [0, 1, 1], players=2, rounds=1, runs=1)
    assert heard == [([(0, False), (1, True)], True, [2, 2, 1]), ([(1, True)], True, [1, 2, 1])]


@pytest.mark.parametrize(
    ("bad", "why"),
    [([0, 0], "listed twice"), ([3], "no arm 3"), ([0.0], "not an arm number"), (None, "a list")],
)
def test_an_illegal_list_names_the_round_and_the_reason(bad, why):
    class Clumsy(obp.Player):
        def choose(self, t):
            return bad if t == 4 else [0]

    with pytest.raises((ValueError, TypeError), match=f"Clumsy .* in round 4 .*{why}"):
        obp.simulate(Clumsy, [0.5, 0.5, 0.5], runs=1)


def test_an_index_that_is_no_number_names_the_round():
    with pytest.raises(ValueError, match=r"round 3: .* gave nan"):
        obp.simulate("obp-ucb", [0.5], index=lambda mean, n, t: math.nan if t == 3 else mean)
