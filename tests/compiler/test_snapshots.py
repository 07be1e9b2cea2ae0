"""An edited policy never runs its old code."""

import pytest

import obp
from obp.compiler.binding import bound
from obp.compiler.snapshots import Snapshot

EDITS = [
    ("me.rng.normal(loc=0.05)", "me.rng.normal(scale=0.05)"),
    ("(lambda a, b: a - b)(1, 2)", "(lambda b, a: a - b)(1, 2)"),
    ("(lambda a, b=1: a)(1)", "(lambda a, b=2: a)(1)"),
    ("t * 1", "t * 1.0"),
    ("t * 0.0", "t * -0.0"),
    ("me.n", "me.wins"),
    ("[k for k in me.n if k]", "[k for k in me.n if not k]"),
]


def policy_of(expression, lines_above=0):
    scope = {"__name__": "cell"}
    exec("\n" * lines_above + f"def mine(me, t):\n    return {expression}", scope)
    return obp.policy(scope["mine"])


@pytest.mark.parametrize(("before", "after"), EDITS)
def test_an_edit_makes_another_snapshot_and_a_move_does_not(before, after):
    first, moved, edited = policy_of(before), policy_of(before, 3), policy_of(after)
    names = [Snapshot(bound(policy)).name for policy in (first, moved, edited)]
    assert names[0] == names[1] != names[2]


@pytest.mark.filterwarnings("error")
def test_swapped_parameters_take_effect():
    for words, arm in ("a, b", 0), ("b, a", 1):
        policy = policy_of(f"[(lambda {words}: a)(0, 1)]")
        assert obp.simulate(policy, [0.5, 0.5], rounds=1, runs=1).lists.item() == arm


@pytest.mark.filterwarnings("error")
def test_a_keyword_only_default_stays_on_its_own_parameter():
    def arm(first, second=1, *, third=2, t):
        return first + 2 * second + 4 * third + t

    policy = obp.policy(lambda me, t: [arm(1, t=t)])
    assert obp.simulate(policy, [0.5] * 20, rounds=1, runs=1).lists.ravel().tolist() == [12]
