"""index="belief" against a plain restatement, and its gains on a seed that tuning never saw."""

import math
import pickle

import numpy as np
import pytest

import obp

SEED, TAU = 77, 0.1
BURSTY = obp.Markov([0.5, 0.2, 0.35, 0.1, 0.6], [0.9, 0.0, 0.5, 0.99, 0.7])
SCHEDULE = {1: [0, 1], 40: [1], 150: [0, 1]}
INDEXED = [  # each compiles a loop of its own
    pytest.param(name, marks=() if name in ("obp-ucb", "c-mp-obp") else pytest.mark.slow)
    for name, form in obp.POLICIES.items()
    if form.index
]


def restated(looks, t, c=0.3):
    """One arm's index, from all its looks as (round, state). The slopes are found numerically."""

    def forecast(mu, rho, look, now):
        return mu + rho ** (now - look[0]) * (look[1] - mu)

    guess, weights, before = np.array([0.5, 0.5]), np.ones(2), (0, 0.5)
    for now, state in looks:
        if now > 0:
            nudged = [forecast(*(guess + 1e-20j * way), before, now) for way in np.eye(2)]
            slopes = np.imag(nudged) / 1e-20
            weights += slopes**2
            error = state - forecast(*guess, before, now)
            guess = np.clip(guess + error * slopes / weights, [0, 0.05], [1, 0.99])
        before = now, state
    return forecast(*guess, before, t) + c * math.sqrt(math.log(t) / len(looks))


@pytest.mark.parametrize("policy", INDEXED)
def test_every_policy_gets_the_restated_index_even_after_an_absence(policy):
    players, present = (1, None) if obp.POLICIES[policy].solo else (2, SCHEDULE)
    result = obp.simulate(policy, BURSTY, players, 200, 1, index="belief", present=present)
    replay = result.replay()
    looks = [[[(0, int(state))] for state in first] for first in replay.first_looks]
    looks *= players // len(looks)  # a controller's players share theirs
    for t in range(1, 201):
        here = np.flatnonzero(replay.present[t - 1]).tolist()
        if t <= 5 or t % 10 == 0:
            for m in here:
                assert replay.indices[t - 1, m] == pytest.approx([restated(a, t) for a in looks[m]])
        for m in here:
            for arm, state in replay.seen(t, m):
                looks[m][arm].append((t, int(state)))


def test_an_agent_needs_no_free_look_and_goes_on_after_pickling():
    radio, looks = obp.agent("obp-ucb", 5, index="belief"), [[] for _ in range(5)]
    states = BURSTY.states_of(SEED, range(1), range(120), None)[0]
    checked = 0
    for t, row in enumerate(states.tolist(), 1):
        radio = pickle.loads(pickle.dumps(radio)) if t == 60 else radio
        arms, seen = radio.choose(), []
        if all(looks):
            indices = [restated(looks[arm], t) for arm in arms]
            assert indices == pytest.approx(sorted(indices, reverse=True))
            checked += 1
        for arm in arms:
            seen.append((arm, row[arm]))
            looks[arm].append((t, int(row[arm])))
            if row[arm]:
                break
        radio.update(seen)
    assert checked > 100


@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize(("mu", "rho"), [(0.3, 0.9), (0.6, 0.5), (0.2, 0.7)])
def test_it_learns_the_true_forecast_from_looks_at_any_gap(mu, rho, gap):
    """This tries the restatement, which the first test ties to the index."""
    states = obp.Markov([mu], rho).states_of(SEED, range(1), range(20_000 * gap), None)[0, :, 0]
    looks = [(t, int(states[t - 1])) for t in range(gap, len(states), gap)]
    now, state = looks[-1]
    assert restated(looks, now + 1, c=0) == pytest.approx(mu + rho * (state - mu), abs=0.03)


def gain(policy, arms, players):
    ours, theirs = (
        obp.simulate(policy, arms, players, runs=200, seed=SEED, index=index)
        for index in ("belief", "ucb1")
    )
    return obp.improvement(ours, theirs, TAU)


@pytest.mark.parametrize(("policy", "players", "least"), [("obp-ucb", 1, 8), ("c-mp-obp", 3, 13)])
def test_it_gains_on_bursty_arms_and_loses_little_on_independent_ones(policy, players, least):
    assert gain(policy, obp.Markov.uniform(9, 0.5, correlation=0.9), players).value >= least
    assert gain(policy, obp.Bernoulli.uniform(9, 0.5), players).low >= -1


@pytest.mark.parametrize(("policy", "players"), [("obp-ucb", 1), ("c-mp-obp", 3)])
def test_it_gains_where_each_arm_has_its_own_correlation(policy, players):
    arms = obp.Markov.uniform(9, 0.5, correlation=np.linspace(0, 0.99, 9))
    assert gain(policy, arms, players).low > 3
