"""What a policy declares with `memory=` and `notes=`."""

import pickle

import numpy as np
import pytest

import obp

pytestmark = pytest.mark.filterwarnings("error")
MEANS = [0.1, 0.2, 0.5, 0.9]


@obp.policy(memory={"window": np.zeros((20, 4)), "start": [3, 2, 1, 0]})
def sliding(me, t):
    me.memory.window[t % 20] = (me.when == t - 1) * (2 * me.seen - 1)
    me.memory.start[:] = np.roll(me.memory.start, 1)
    return np.argsort(me.memory.start / 10 - me.memory.window.sum(axis=0))


class Sliding(obp.Player):
    def start(self):
        self.window, self.latest = [], 2 * self.mean - 1

    def choose(self, t):
        self.window = [*self.window, self.latest][-20:]
        return np.argsort(np.roll([3, 2, 1, 0], t) / 10 - sum(self.window))

    def update(self, seen, collided):
        self.latest = np.zeros(4)
        for arm, available in seen:
            self.latest[arm] = 1 if available else -1


@pytest.mark.slow
def test_each_learner_has_its_own_arrays():
    compiled, restated = (obp.simulate(p, MEANS, 2, 100, 3) for p in (sliding, Sliding))
    assert np.array_equal(compiled.successes, restated.successes)
    assert not sliding.memory["window"].any()


def test_an_agent_takes_its_arrays_into_a_pickle():
    agent = obp.agent(sliding, 4, first_look=[0, 0, 1, 0])
    for _ in range(5):
        agent.update([(agent.choose()[0], True)])
    assert pickle.loads(pickle.dumps(agent)).choose() == agent.choose()


def number(me, t):
    me.memory.chance *= 0.995
    return [0]


def element(me, t):
    me.memory.table[1][0] += me.mean[0] / 2 + 0.25
    return [me.memory.chance + len({})]  # the dict keeps it in plain Python


def note(me, t):
    me.notes.score[:] = me.n / 4
    return [me.memory.chance + len({})]


@pytest.mark.parametrize(
    ("function", "entry"),
    [(number, "memory.chance"), (element, "memory.table"), (note, "notes.score")],
)
def test_an_integer_entry_that_drops_a_fraction_is_named(function, entry):
    policy = obp.policy(function, memory={"chance": 1, "table": [[0], [0]]}, notes={"score": 0})
    with pytest.warns() as notices:
        obp.simulate(policy, MEANS, rounds=5, runs=1)
    (notice,) = [str(each.message) for each in notices if "fraction" in str(each.message)]
    assert f"me.{entry}," in notice and "1.0" in notice


def test_whole_floats_and_copies_lose_nothing():
    @obp.policy(memory={"count": 0}, notes={"looks": 0})
    def careful(me, t):
        me.memory.count = me.n.sum()
        me.notes.looks[0] = me.n[0]
        halves = me.notes.looks.copy()
        halves[0] = 0.5
        return [halves[0]]

    assert obp.simulate(careful, MEANS, rounds=5, runs=1).lists.item() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"memory": {"log": []}}, "must hold numbers"),
        ({"memory": {"names": ["a"]}}, "must hold numbers"),
        ({"memory": {"table": {}}}, "must be a number"),
        ({"notes": {"table": np.zeros(3)}}, "other arrays with memory="),
    ],
)
def test_a_first_value_that_cannot_be_kept_is_refused(options, message):
    with pytest.raises(TypeError, match=message):
        obp.policy(number, **options)
