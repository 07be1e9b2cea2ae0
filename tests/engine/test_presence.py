"""Players who come and go, against the plain restatement."""

from itertools import pairwise

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import obp
from obp.engine import batch

ROUNDS, TAU = 30, 0.1
MEANS = [0.5, 0.1, 0.7, 0.3, 0.6, 0.2]
SCHEDULE = {1: [1], 6: [0, 1, 2], 12: [0, 2], 13: [2], 21: [1, 2]}  # 0 is late, and 1 returns
TEAMS = [name for name, policy in obp.POLICIES.items() if not policy.solo]


def who(schedule, t):
    return sorted(schedule[max(start for start in schedule if start <= t)])


@st.composite
def games(draw):
    means = draw(st.lists(st.sampled_from([0, 0.2, 0.5, 0.7, 1]), min_size=1, max_size=6))
    players = draw(st.integers(1, len(means)))
    team = st.lists(st.integers(0, players - 1), min_size=1, unique=True)
    schedule = draw(st.dictionaries(st.integers(2, ROUNDS), team, max_size=4)) | {1: draw(team)}
    return means, players, schedule, draw(st.sampled_from(["zero", "share", "sense"]))


def follow(policy, means, players, schedule, rule, central, ucb1, **options):
    """Check a run's looks, plays, indices and totals, and return its replay."""
    result = obp.simulate(policy, means, players, ROUNDS, 2, 5, rule, present=schedule, **options)
    replay = result.replay(run=1)
    memories = [plain.Memory(look.tolist()) for look in replay.first_looks]
    memories *= players // len(memories)
    earned, credited, target, collided = np.zeros(players), [0.0], [0.0], 0
    useful = sorted(means, reverse=True)
    for t in range(1, ROUNDS + 1):
        lists, here = replay.lists[t - 1].tolist(), who(schedule, t)
        assert np.flatnonzero(replay.present[t - 1]).tolist() == here
        assert [m for m in range(players) if max(lists[m]) >= 0 and m not in here] == []
        for m in range(players):
            if m not in here:
                assert np.isnan(replay.indices[t - 1, m]).all()
            elif ucb1:
                assert replay.indices[t - 1, m] == pytest.approx(memories[m].indices(t))
        seen, played, shares = plain.play(replay.states[t - 1].tolist(), lists, rule)
        assert replay.played[t - 1].tolist() == played
        assert [replay.seen(t, m) for m in range(players)] == seen
        now = [share * (1 - TAU * len(looks)) for share, looks in zip(shares, seen, strict=True)]
        assert replay.rewards(TAU)[t - 1] == pytest.approx(now)
        for memory, looks in zip(memories, seen, strict=True):
            memory.learn(looks)
        earned += now
        collided += sum(arm >= 0 and played.count(arm) > 1 for arm in played)
        alone = central or players == 1
        credited.append(credited[-1] + (plain.total(means, lists, TAU) if alone else sum(now)))
        best = [range(j, len(means), len(here))[: options.get("looks")] for j in range(len(here))]
        target.append(target[-1] + plain.total(useful, best, TAU))
    assert result.reward_per_player(TAU)[1] == pytest.approx(earned)
    assert result.collisions[1, -1] == collided
    assert result.lists[1, :, : len(lists[0])].tolist() == lists
    assert result.reward_so_far(TAU)[1] == pytest.approx(credited[1:])
    assert result.regret(TAU, "sorted")[1] == pytest.approx(np.subtract(target, credited)[1:])
    return replay


@pytest.mark.slow
@pytest.mark.parametrize("name", TEAMS)
@settings(max_examples=12)
@given(games(), st.sampled_from([None, 2]))
def test_absent_players_neither_look_learn_nor_earn(name, game, looks):
    policy = obp.POLICIES[name]
    ucb1 = policy.index == "ucb1" and name != "selfish"  # which counts a collision as a 0
    follow(name, *game, policy.central, ucb1, looks=looks)


@pytest.mark.parametrize("name", ["c-mp-obp", "random", "single-opt", "single-ucb"])
def test_a_controller_deals_among_those_present(name):
    replay = obp.simulate(name, MEANS, 3, ROUNDS, 1, present=SCHEDULE).replay()
    for t, lists in enumerate(replay.lists, 1):
        here = who(SCHEDULE, t)
        each = 1 if name.startswith("single") else len(MEANS) // len(here)
        assert (lists >= 0).sum(axis=1).tolist() == [each * (m in here) for m in range(3)]
        if name in ("c-mp-obp", "single-ucb"):
            indices, dealt = replay.indices[t - 1, here[0]], lists[here, :each].T.ravel()
            assert indices[dealt].tolist() == sorted(indices, reverse=True)[: len(dealt)]


def test_distributed_players_know_only_the_most_there_can_be():
    replay = obp.simulate("d-mp-obp", MEANS, 3, ROUNDS, 1, present=SCHEDULE).replay()
    assert np.array_equal((replay.lists >= 0).sum(axis=2), 2 * replay.present)


class Ucb(obp.Player):
    def choose(self, t):
        self.index = self.mean + np.sqrt(2 * np.log(t) / self.n)
        return np.argsort(-self.index)[: self.K // self.M]


class Dealer(obp.Controller):
    def choose(self, t):
        self.index = self.mean + np.sqrt(2 * np.log(t) / self.n)
        return [np.argsort(-self.index)[j :: self.M] for j in range(self.M)]


@pytest.mark.parametrize("policy", [Ucb, Dealer])
@settings(max_examples=12)
@given(games())
def test_classes_obey_the_schedule(policy, game):
    follow(policy, *game, central=policy is Dealer, ucb1=True)


def test_an_undecorated_index_obeys_the_schedule():
    def ucb1(mean, n, t):
        return mean + (2 * np.log(t) / n) ** 0.5

    follow("d-mp-obp", MEANS, 3, SCHEDULE, "sense", central=False, ucb1=True, index=ucb1)


def test_a_class_hears_only_of_its_own_rounds():
    made = []

    class Diary(obp.Player):
        def start(self):
            self.calls = []
            made.append(self)

        def choose(self, t):
            self.calls.append((t, self.M))
            return [0]

        def update(self, seen, collided):
            self.calls.append(collided)

    obp.simulate(Diary, [1.0] * 3, 3, ROUNDS, 1, present=SCHEDULE)
    assert len(made) == 3
    for m, player in enumerate(made):
        mine = [t for t in range(1, ROUNDS + 1) if m in who(SCHEDULE, t)]
        assert player.calls[::2] == [(t, 3) for t in mine]
        assert player.calls[1::2] == [len(who(SCHEDULE, t)) > 1 for t in mine]


def test_a_returning_player_keeps_its_memory_and_has_no_last_turn():
    @obp.policy(memory={"rounds": 0})
    def teller(me, t):  # a replay shows the indices
        me.memory.rounds += 1
        me.index[0], me.index[1], me.index[2] = me.new, me.memory.rounds, me.last.step
        me.index[3], me.index[4], me.index[5] = me.last.arm, me.last.played, me.last.collided
        return [4]

    replay = obp.simulate(teller, [1.0] * 6, 3, ROUNDS, 1, present=SCHEDULE).replay()
    for m in range(3):
        mine = [t for t in range(1, ROUNDS + 1) if m in who(SCHEDULE, t)]
        for count, (before, t) in enumerate(pairwise([-1, *mine]), 1):
            stayed = before == t - 1
            last = [1, 4, True, len(who(SCHEDULE, before)) > 1] if stayed else [0, -1, False, False]
            assert replay.indices[t - 1, m].tolist() == [count == 1, count, *last]


@pytest.mark.parametrize("looks", [None, 2])
def test_every_target_follows_who_is_present(looks):
    means, sizes = MEANS[:4], [len(who(SCHEDULE, t)) for t in range(1, ROUNDS + 1)]
    result = obp.simulate("d-mp-obp", means, 3, ROUNDS, 1, present=SCHEDULE, looks=looks)
    worth = {}
    for size in 1, 2, 3:
        greedy = [
            plain.total(means, [arms[:looks] for arms in lists], TAU)
            for lists in plain.greedy_allocations(means, size)
        ]
        worth[size] = np.mean(greedy), max(greedy), plain.optimum(means, size, TAU, looks or 4)
    for i, target in enumerate([None, "best-greedy", "optimal"]):
        aim = result.regret(TAU, target)[0, -1] + result.reward(TAU)[0]
        assert aim == pytest.approx(sum(worth[size][i] for size in sizes))
    with pytest.raises(ValueError, match="come and go"):
        result.regret(TAU, "final")


@pytest.mark.parametrize("name", obp.POLICIES)
def test_a_schedule_in_which_all_stay_changes_nothing(name):
    players = 1 if obp.POLICIES[name].solo else 2
    setting = {"arms": obp.Markov(MEANS, 0.8), "players": players, "rounds": 200, "runs": 3}
    usual = obp.simulate(name, **setting)
    staged = obp.simulate(name, **setting, present=dict.fromkeys([1, 2, 77, 200], range(players)))
    assert np.array_equal(staged.successes, usual.successes)
    assert staged.regret(TAU) == pytest.approx(usual.regret(TAU))


@pytest.mark.parametrize("name", ["c-mp-obp", "d-mp-overflow"])
def test_a_run_is_the_same_however_the_work_is_split(name, monkeypatch):
    setting = {"arms": obp.Markov(MEANS, 0.8), "players": 3, "rounds": 99, "present": SCHEDULE}
    many = obp.simulate(name, runs=7, threads=2, **setting)
    monkeypatch.setattr(batch, "BLOCK", 100)
    few = obp.simulate(name, runs=3, threads=1, **setting)
    assert np.array_equal(few.regret(TAU), many.regret(TAU)[:3])


def test_a_sweep_gives_every_combination_the_schedule():
    setting = {"players": 3, "rounds": ROUNDS, "runs": 2, "present": SCHEDULE}
    table = obp.sweep(["c-mp-obp", "d-mp-obp"], MEANS, collisions=["zero", "sense"], **setting)
    assert len(table) == 8
    for (name, rule), rows in table.groupby(["policy", "collisions"]):
        result = obp.simulate(name, MEANS, collisions=rule, **setting)
        assert rows["reward"].tolist() == result.reward(TAU).tolist()
        assert rows["regret"].tolist() == pytest.approx(result.regret(TAU)[:, -1])


def test_tau_must_leave_room_for_the_list_of_a_lone_player():
    result = obp.simulate("c-mp-obp", MEANS, 3, ROUNDS, 1, present=SCHEDULE)
    with pytest.raises(ValueError, match="list of 6 arms"):
        result.reward(0.2)


@pytest.mark.parametrize("run", [obp.simulate, obp.sweep])
@pytest.mark.parametrize(
    ("present", "message"),
    [
        ([0, 1], "present must be like"),
        ([{1: [0]}, {1: [1]}], "present must be like"),
        ({}, "from round 1"),
        ({2: [0]}, "from round 1"),
        ({0: [0], 1: [0]}, "each round in present"),
        ({1: [0], ROUNDS + 1: [1]}, "each round in present"),
        ({1: [0], 2.5: [1]}, "each round in present"),
        ({"1": [0]}, "each round in present"),
        ({1: 2}, r"present\[1\] must be a list"),
        ({1: "01"}, r"present\[1\] must be a list"),
        ({1: [0], 5: []}, r"present\[5\] must name at least one"),
        ({1: [0, 0]}, "none twice"),
        ({1: [3]}, r"each player in present\[1\]"),
        ({1: [-1]}, r"each player in present\[1\]"),
        ({1: [True, False]}, r"each player in present\[1\]"),
    ],
)
def test_a_senseless_schedule_is_refused(run, present, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run("c-mp-obp", MEANS, players=3, rounds=ROUNDS, present=present)


def test_a_controller_is_told_the_last_turns_of_those_present():
    @obp.policy(central=True)
    def onward(me, t):
        return [[me.last[0].arm + 1]]

    result = obp.simulate(onward, [1.0] * 3, 2, 3, 1, present={1: [1]})
    assert result.replay().played[:, 1].tolist() == [0, 1, 2]
