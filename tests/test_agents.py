"""A learner outside the simulator."""

import io
import pickle
from contextlib import redirect_stdout

import numpy as np
import pytest

import obp

ARMS = obp.Bernoulli.uniform(5)


class Restless(obp.Player):
    def start(self):
        self.length = self.K

    def choose(self, t):
        return np.argsort(self.rng.random(self.K) - self.mean)[: self.length]

    def update(self, seen, collided):
        self.length = 1 if collided else self.K


CASES = [(name, {}) for name, policy in obp.POLICIES.items() if not policy.oracle]
CASES += [("obp-ucb", {"index": index, "looks": 2}) for index in obp.INDICES] + [(Restless, {})]


@pytest.mark.slow
@pytest.mark.parametrize(("policy", "options"), CASES)
def test_fed_a_simulations_observations_it_makes_its_choices_and_survives_pickling(policy, options):
    form = obp.POLICIES.get(policy)
    players, central = 1 if form and form.solo else 2, form and form.central
    replay = obp.simulate(policy, ARMS, players, 150, 2, 7, "sense", **options).replay(run=1)
    for m, look in enumerate(replay.first_looks):
        agent = obp.agent(policy, 5, players, 7, first_look=look, player=m, run=1, **options)
        for t in range(1, 151):
            lists = [[arm for arm in row if arm >= 0] for row in replay.lists[t - 1].tolist()]
            assert agent.choose() == (lists if central else lists[m])
            if t % 50 == 0:
                agent = pickle.loads(pickle.dumps(agent))
            seen = replay.seen(t, 0) + replay.seen(t, 1) if central else replay.seen(t, m)
            agent.update(seen, replay.collided[t - 1, m])


def test_without_a_first_look_it_tries_the_unseen_arms_first():
    agent, tried = obp.agent("obp-ucb", arms=4), []
    for _ in range(4):
        tried.append(agent.choose()[0])
        agent.update([(tried[-1], tried[-1] == 2)])
    assert sorted(tried) == [0, 1, 2, 3] and agent.n.tolist() == [1] * 4
    assert agent.choose()[0] == 2


@pytest.mark.parametrize(
    ("seen", "collided", "message"),
    [
        ([(0, True), (9, True)], False, "no arm 9"),
        ([(0, False), (0, True)], False, "twice"),
        ([(0, 0.5)], False, "true or false"),
        ([0, 1], False, "pairs"),
        ([(0, False)], True, "not available"),
    ],
)
def test_a_refused_update_changes_nothing(seen, collided, message):
    agent = obp.agent("obp-ucb", arms=3, first_look=[1, 0, 0])
    chosen = agent.choose()
    with pytest.raises((TypeError, ValueError), match=message):
        agent.update(seen, collided)
    assert (agent.choose(), agent.t, agent.n.tolist()) == (chosen, 1, [1, 1, 1])


def test_it_must_choose_before_it_hears_and_cannot_be_an_oracle():
    with pytest.raises(RuntimeError, match="choose"):
        obp.agent("obp-ucb").update([(0, True)])
    with pytest.raises(ValueError, match="true means"):
        obp.agent("single-opt")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("policy", "players"), [("obp-ucb", 1), ("c-mp-obp", 2)])
def test_it_warns_once_if_told_only_of_the_arm_played(policy, players):
    agent = obp.agent(policy, 4, players, first_look=[1, 0, 0, 0])
    agent.update([(np.ravel(agent.choose())[0], True)])
    with pytest.warns(match="round 2 .* from the start of the list") as notices:
        for _ in range(3):
            agent.update([(np.ravel(agent.choose())[-1], True)])
    assert len(notices) == 1 and agent.n.sum() == 8


@pytest.mark.parametrize("kind", [obp.Player, obp.Controller])
def test_a_class_is_called_in_the_simulators_order_and_starts_from_a_look_at_each_arm(kind):
    class Telling(kind):
        def start(self):
            print("start", self.n.min() > 0)

        def choose(self, t):
            print("choose")
            return [0] if kind is obp.Player else [[0]]

        def update(self, seen, collided):
            print("update")

    radio = obp.agent(Telling, 2)
    with redirect_stdout(io.StringIO()) as simulated:
        obp.simulate(Telling, [0.5, 0.5], rounds=2, runs=1)
    with redirect_stdout(io.StringIO()) as driven:
        for _ in range(4):  # the first two rounds look at the unseen arms
            radio = pickle.loads(pickle.dumps(radio))
            radio.update([(int(np.ravel(radio.choose())[0]), True)])
    assert driven.getvalue() == simulated.getvalue() == "start True\n" + 2 * "choose\nupdate\n"
