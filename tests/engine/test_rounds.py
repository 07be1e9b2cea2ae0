"""The compiled rounds against the plain restatement.

Ties and redraws are random, so each choice is checked to be one that the algorithm allows.
"""

import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import obp

RULES = ("zero", "share", "sense")
ROUNDS, TAU = 60, 0.1
MEANS = st.lists(st.sampled_from([0, 0.2, 0.5, 1]) | st.floats(0, 1), min_size=1, max_size=7)


@st.composite
def instances(draw):
    means = draw(MEANS)
    return means, draw(st.integers(1, len(means))), draw(st.integers(0, 2**32))


def follow(policy, instance, rule="zero", **options):
    """Check a run's looks, plays, indices and totals. Yield each round's lists and indices."""
    means, players, seed = instance
    traits = obp.POLICIES[policy]
    players = 1 if traits.solo else players
    result = obp.simulate(policy, means, players, ROUNDS, 2, seed, rule, **options)
    replay = result.replay(run=1)
    looks = obp.Bernoulli(means).free_look(seed, range(1, 2), players if traits.distributed else 1)
    memories = [plain.Memory(look.tolist()) for look in looks[0]] * (players // len(looks[0]))
    earned, expected, collided = np.zeros(players), 0.0, 0
    for t in range(1, ROUNDS + 1):
        lists = replay.lists[t - 1].tolist()
        indices = [memory.indices(t) for memory in memories]
        if traits.index == "ucb1":
            np.testing.assert_allclose(replay.indices[t - 1], indices)
        seen, played, shares = plain.play(replay.states[t - 1].tolist(), lists, rule)
        assert replay.played[t - 1].tolist() == played
        hit = [arm >= 0 and played.count(arm) > 1 for arm in played]
        assert replay.collided[t - 1].tolist() == hit
        for m, arms in enumerate(lists):
            memories[m].learn(seen[m])
            earned[m] += shares[m] and shares[m] * (1 - TAU * (arms.index(played[m]) + 1))
        expected += plain.total(means, lists, TAU)
        collided += sum(hit)
        yield lists, indices, [len(s) - 1 if h else None for s, h in zip(seen, hit, strict=True)]
    np.testing.assert_allclose(result.reward_per_player(TAU)[1], earned)
    assert result.collisions[1, -1] == collided
    target = plain.total(means, obp.greedy_lists(means, players), TAU) * ROUNDS
    charged = earned.sum() if traits.distributed and players > 1 else expected
    assert result.regret(TAU, "sorted")[1, -1] == pytest.approx(target - charged, abs=1e-9)


def ranked(indices, arms):
    """The indices of `arms`. Padding has index -1."""
    return [indices[arm] if arm >= 0 else -1 for arm in arms]


def group(indices, step, players):
    return (sorted(indices, reverse=True) + [-1] * players)[step * players : (step + 1) * players]


def among(value, values):
    return any(math.isclose(value, other) for other in values)


@pytest.mark.parametrize("policy", ["obp-ucb", "c-mp-obp", "single-ucb"])
@given(instances())
def test_central_learners_deal_arms_in_descending_order(policy, instance):
    for lists, (indices, *_), _ in follow(policy, instance):
        dealt = [arm for step in zip(*lists, strict=True) for arm in step if arm >= 0]
        count = len(lists) if policy == "single-ucb" else len(indices)
        assert len(set(dealt)) == len(dealt) == count
        assert ranked(indices, dealt) == pytest.approx(sorted(indices, reverse=True)[:count])


@given(instances())
def test_reverse_gives_better_arms_to_needier_players(instance):
    for lists, (indices, *_), _ in follow("c-mp-obp", instance, order="reverse"):
        searching = np.ones(len(lists))
        for i, arms in enumerate(zip(*lists, strict=True)):
            got = np.array(ranked(indices, arms))
            assert sorted(got, reverse=True) == pytest.approx(group(indices, i, len(lists)))
            needier = searching[:, None] > searching + 1e-9
            assert (got[:, None] > got - 1e-9)[needier].all()
            searching *= 1 - got.clip(0, 1)


@pytest.mark.parametrize("rule", RULES)
@given(instances())
def test_d_mp_obp_keeps_an_arm_until_it_collides_or_leaves_its_group(rule, instance):
    before = None
    for lists, indices, hits in follow("d-mp-obp", instance, rule):
        players = len(lists)
        for m, arms in enumerate(lists):
            for i, index in enumerate(ranked(indices[m], arms)):
                assert among(index, group(indices[m], i, players))
                if before and i < len(before[0][m]) and before[1][m] != i:
                    old = before[0][m][i]
                    (kept,) = ranked(indices[m], [old])
                    tied = sum(math.isclose(kept, other) for other in indices[m]) > 1
                    if among(kept, group(indices[m], i, players)) and not tied:
                        assert arms[i] == old
        before = lists, hits


@pytest.mark.parametrize("rule", RULES)
@given(instances())
def test_d_mp_adapt_obp_follows_its_first_arm(rule, instance):
    before = None
    for lists, indices, hits in follow("d-mp-adapt-obp", instance, rule):
        players = len(lists)
        for m, arms in enumerate(lists):
            groups = [group(indices[m], i, players) for i in range(len(arms))]
            rows = map(list, zip(*groups, strict=True))
            assert any(ranked(indices[m], arms) == pytest.approx(row) for row in rows)
            if before and before[1][m] is None:
                first = before[0][m][0]
                if indices[m][first] > group(indices[m], 1, players)[0] + 1e-9:
                    assert arms[0] == first
        before = lists, hits


@pytest.mark.parametrize("rule", RULES)
@given(instances())
def test_selfish_players_look_at_their_own_best_arm(rule, instance):
    for lists, indices, _ in follow("selfish-ucb", instance, rule):
        for (arm,), own in zip(lists, indices, strict=True):
            assert own[arm] == pytest.approx(max(own))


@pytest.mark.parametrize("policy", ["random-independent", "d-mp-obp-position", "d-mp-seats"])
@given(instances(), st.sampled_from(RULES))
def test_other_distributed_policies_obey_the_rules(policy, instance, rule):
    for lists, _, _ in follow(policy, instance, rule):
        for arms in lists:
            real = [arm for arm in arms if arm >= 0]
            assert len(set(real)) == len(real)


@pytest.mark.parametrize("policy", ["random", "single-opt", "c-mp-obp"])
@given(instances(), st.sampled_from(RULES))
def test_disjoint_lists_never_collide(policy, instance, rule):
    for lists, _, hits in follow(policy, instance, rule):
        real = [arm for arms in lists for arm in arms if arm >= 0]
        assert len(set(real)) == len(real)
        assert hits == [None] * len(lists)


def test_a_collision_redraws_uniformly():
    result = obp.simulate("d-mp-obp", [1, 1, 1], players=3, rounds=2, runs=20_000)
    # Of 27 equally likely draws 6 have no collision, 18 one pair, and 3 put all on one arm.
    # After a pair's redraw the expected number of colliders is 5/3; after a triple's it is too.
    first, both = result.collisions.T
    for samples, exact in (first, 45 / 27), (both - first, 21 / 27 * 5 / 3):
        found = obp.estimate(samples)
        assert abs(found.value - exact) < 4 * found.se


@pytest.mark.parametrize("policy", ["obp-ucb", "single-ucb", "single-opt", "selfish-ucb"])
def test_ties_favour_no_position(policy):
    first = obp.simulate(policy, [1.0] * 4, rounds=1, runs=8000).lists[:, 0, 0]
    assert np.bincount(first) == pytest.approx([2000] * 4, abs=4 * math.sqrt(8000 * 3 / 16))
