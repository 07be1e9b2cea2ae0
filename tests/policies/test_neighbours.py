"""The multi-player baselines against plain restatements, and the engine against outside values.

Ties and redraws are random, so each choice is checked to be one that the algorithm allows.
"""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import plain
import pytest

import obp

MEANS, PLAYERS, ROUNDS = [0.9, 0.2, 0.6, 0.5, 0.7, 0.4], 3, 300
NINE = [k / 10 for k in range(1, 10)]
RULES = ("zero", "share", "sense")


def turns(policy, rule, run, counts_collisions=False):
    """For each player, its rounds as (indices, arm, played, collided). The indices are checked."""
    replay = obp.simulate(policy, MEANS, PLAYERS, ROUNDS, run + 1, 5, rule).replay(run)
    assert replay.lists.shape[2] == 1
    for m in range(PLAYERS):
        memory, mine = plain.Memory(replay.first_looks[m].tolist()), []
        for t in range(1, ROUNDS + 1):
            arms = replay.lists[t - 1, :, 0].tolist()
            played = bool(replay.states[t - 1, arms[m]])
            collided = played and arms.count(arms[m]) > 1
            np.testing.assert_allclose(replay.indices[t - 1, m], memory.indices(t))
            mine.append((replay.indices[t - 1, m].tolist(), arms[m], played, collided))
            memory.learn([(arms[m], played and not (collided and counts_collisions))])
        yield mine


@pytest.mark.parametrize("rule", RULES)
def test_selfish_takes_the_best_index_of_what_it_was_paid(rule):
    for mine in turns("selfish", rule, 0, counts_collisions=True):
        assert all(indices[arm] == max(indices) for indices, arm, _, _ in mine)
        assert any(collided for *_, collided in mine)


def test_selfish_hands_those_counts_to_any_index():
    replay = obp.simulate("selfish", MEANS, PLAYERS, ROUNDS, 1, index="kl-ucb").replay()
    arms, paid = replay.lists[:-1, 0, 0], replay.share[:-1, 0]
    n = 1 + np.bincount(arms, minlength=len(MEANS))
    means = (replay.first_looks[0] + np.bincount(arms, paid, len(MEANS))) / n
    bounds = [obp.kl_bound(mean, math.log(ROUNDS) / k) for mean, k in zip(means, n, strict=True)]
    assert replay.indices[-1, 0] == pytest.approx(bounds, abs=1e-4)


@pytest.mark.parametrize("rule", RULES)
def test_rho_rand_keeps_its_rank_until_it_collides_and_then_draws_any(rule):
    moves = Counter()
    for mine in (mine for run in range(4) for mine in turns("rho-rand", rule, run)):
        possible, before = set(range(PLAYERS)), None
        for indices, arm, _, collided in mine:
            ordered = sorted(indices, reverse=True)
            possible &= {rank for rank in range(PLAYERS) if ordered[rank] == indices[arm]}
            assert possible
            if before and len(before) == len(possible) == 1:
                moves[(min(possible) - min(before)) % PLAYERS] += 1
            before, possible = (possible, set(range(PLAYERS))) if collided else (None, possible)
    assert all(abs(moves[k] / moves.total() - 1 / PLAYERS) < 0.06 for k in range(PLAYERS))


@pytest.mark.parametrize("rule", RULES)
def test_mc_top_m_moves_only_when_overtaken_or_when_it_collides_unseated(rule):
    met = Counter()
    for mine in (mine for run in range(4) for mine in turns("mc-top-m", rule, run)):
        seated = False  # None where a tie hides what happened
        for (old, was, played, collided), (new, arm, _, _) in pairwise(mine):
            bar, outside = sorted(new, reverse=True)[PLAYERS - 1 : PLAYERS + 1]
            assert new[arm] >= bar
            if new[was] == bar == outside:
                seated = None
            elif new[was] < bar:
                assert old[arm] <= old[was]
                seated, met["overtaken"] = False, met["overtaken"] + 1
            elif collided and not seated:
                met["moved" if arm != was else "drew the same"] += seated is False
            else:
                assert arm == was
                seated, met["held"] = True if played else seated, met["held"] + collided
    assert min(met["overtaken"], met["held"]) > 20
    assert met["moved"] / (met["moved"] + met["drew the same"]) == pytest.approx(2 / 3, abs=0.08)


def test_mc_top_m_does_not_sit_down_on_a_busy_arm():
    """Two players seated on one arm would collide there for ever."""
    result = obp.simulate("mc-top-m", [0.3, 0.3], 2, 500, 200, checkpoints=[400])
    assert result.collisions[:, 0].any()
    assert np.array_equal(result.collisions[:, 0], result.collisions[:, 1])


@pytest.mark.parametrize(
    ("policy", "printed", "deviation"),
    [("rho-rand", 1455, 208), ("mc-top-m", 980, 76), ("selfish", 1263, 157)],
)
def test_regret_lies_within_one_runs_deviation_of_bessons(policy, printed, deviation):
    """From his thesis (2019), chapter 5: the table that compares UCB with kl-UCB."""
    regret = obp.simulate(policy, NINE, 3, 10_000, 40, looks=1).regret(0)[:, -1]
    assert abs(regret.mean() - printed) < deviation


def test_a_cascading_bandits_regret_is_that_of_a_separate_simulator():
    """Two of 16 arms at 0.2, as in Kveton et al. (2015). A rerun of that setting gave 1274."""
    means, index = [0.2] * 2 + [0.05] * 14, obp.ucb1.using(c=1.5)
    result = obp.simulate("obp-ucb", means, rounds=100_000, runs=10, index=index, looks=2)
    assert result.regret(0)[:, -1].mean() == pytest.approx(1274, rel=0.05)
