"""The policies: how each one chooses a round's observation lists.

Line numbers refer to the paper's algorithm boxes. The lines that all three boxes share are
written once: `rules.observe` walks a list to its first available arm, and `learner.learn`
updates the counts and means.

A central policy fills `lists` (M, L). A distributed one runs once per player and is handed only
that player's own memory (`me`), its own last turn (`last`) and its own list to fill.
"""

from typing import Any, NamedTuple

import numpy as np

from obp.basics.draws import below, shuffle
from obp.basics.jit import compiled
from obp.policies.indices import Now
from obp.policies.learner import UNSET, Learner, deal, rank, reverse
from obp.policies.seats import d_mp_seats


@compiled
def obp_ucb(me: Learner, now: Now, my_list: np.ndarray) -> None:
    """Algorithm 1: look at the arms in descending order of their index.

    With a list of one arm this is plain UCB, which `selfish-ucb` runs for each player.
    """
    rank(me, now, len(my_list))  # lines 15 and 3
    for i in range(len(my_list)):
        my_list[i] = me.ranking[i]


@compiled
def c_mp_obp(controller: Learner, now: Now, reversed_order: bool, lists: np.ndarray) -> None:
    """Algorithm 2: one ranking for all, dealt out M arms to a step.

    With one step this is `single-ucb`.
    """
    rank(controller, now, lists.size)  # line 3
    deal(controller.ranking, lists)  # lines 4 to 6
    if reversed_order:
        reverse(controller, lists)


@compiled
def place(arm: int, ranking: np.ndarray, step: int, players: int) -> int:
    """Where `arm` stands among the M arms of this step, or -1 if it is not one of them."""
    found = -1
    for m in range(players):
        found = m if ranking[step * players + m] == arm else found
    return found


@compiled
def d_mp_obp(me: Learner, now: Now, last: Any, players: int, my_list: np.ndarray) -> None:
    """Algorithm 3: keep each step's arm until it collides or leaves that step's group."""
    if last.collided:  # lines 22 to 24
        me.kept[last.looks - 1] = UNSET
    rank(me, now, len(me.arms))  # lines 3 to 6
    for i in range(len(my_list)):  # line 7
        if place(me.kept[i], me.ranking, i, players) < 0:  # line 8
            me.kept[i] = me.ranking[i * players + below(me.rng, players)]  # line 9
        my_list[i] = me.kept[i]


@compiled
def d_mp_obp_position(me: Learner, now: Now, last: Any, players: int, my_list: np.ndarray) -> None:
    """Algorithm 3 read the other way: m* is a position in the group, whichever arm is there."""
    if last.collided:
        me.kept[last.looks - 1] = UNSET
    rank(me, now, len(me.arms))
    for i in range(len(my_list)):
        if me.kept[i] == UNSET:
            me.kept[i] = below(me.rng, players)
        my_list[i] = me.ranking[i * players + me.kept[i]]


@compiled
def d_mp_adapt_obp(
    me: Learner, now: Now, last: Any, reversed_order: bool, my_list: np.ndarray
) -> None:
    """D-MP-Adapt-OBP: keep only the first arm, and take the controller's list that starts there."""
    players = len(me.grid)
    c_mp_obp(me, now, reversed_order, me.grid)  # the paper's f, from this player's own indices
    seat = place(me.kept[0], me.ranking, 0, players)
    if last.collided or seat < 0:
        seat = int(below(me.rng, players))
        me.kept[0] = me.ranking[seat]
    for i in range(len(my_list)):
        my_list[i] = me.grid[seat, i]


@compiled
def random_lists(me: Learner, lists: np.ndarray) -> None:
    """One random permutation, dealt into disjoint lists."""
    shuffle(me.rng, me.ranking[: len(me.arms)], len(me.arms) - 1)
    deal(me.ranking, lists)


@compiled
def random_independent(me: Learner, my_list: np.ndarray) -> None:
    """A player's own random choice of distinct arms."""
    shuffle(me.rng, me.ranking[: len(me.arms)], len(my_list))
    for i in range(len(my_list)):
        my_list[i] = me.ranking[i]


FIXED, OBP_UCB, C_MP_OBP, RANDOM, D_MP_OBP, POSITION, ADAPT, INDEPENDENT, SEATS = range(9)


@compiled
def choose(code: int, me: Learner, now: Now, reversed_order: bool, lists: np.ndarray) -> None:
    """Run a central policy. Under FIXED the lists stay as Python set them."""
    if code == C_MP_OBP:
        c_mp_obp(me, now, reversed_order, lists)
    elif code == RANDOM:
        random_lists(me, lists)
    elif code == OBP_UCB:
        obp_ucb(me, now, lists[0])


@compiled
def choose_alone(
    code: int, me: Learner, now: Now, last: Any, reversed_order: bool, my_list: np.ndarray
) -> None:
    """Run one player of a distributed policy."""
    players = len(me.grid)
    if code == D_MP_OBP:
        d_mp_obp(me, now, last, players, my_list)
    elif code == POSITION:
        d_mp_obp_position(me, now, last, players, my_list)
    elif code == ADAPT:
        d_mp_adapt_obp(me, now, last, reversed_order, my_list)
    elif code == INDEPENDENT:
        random_independent(me, my_list)
    elif code == SEATS:
        d_mp_seats(me, now, last, players, my_list)
    elif code == OBP_UCB:
        obp_ucb(me, now, my_list)


class Policy(NamedTuple):
    """How the simulator treats a policy."""

    code: int
    distributed: bool = False  # each player learns and chooses alone, so collisions can happen
    index: str | None = None  # type: ignore[assignment]  # its default index, if it learns
    order: str | None = None  # its default greedy order, if it takes one
    target: str = "sorted"  # what its regret is measured against, unless it has an order
    solo: bool = False  # for one player only
    one_look: bool = False
    pays_last: bool = False  # plays the last available arm of its list


POLICIES = {
    "obp-ucb": Policy(OBP_UCB, index="ucb1", solo=True),
    "c-mp-obp": Policy(C_MP_OBP, index="ucb1", order="sorted"),
    "d-mp-obp": Policy(D_MP_OBP, distributed=True, index="ucb1", target="average"),
    "d-mp-adapt-obp": Policy(ADAPT, distributed=True, index="ucb1", order="sorted"),
    "random": Policy(RANDOM),
    "random-independent": Policy(INDEPENDENT, distributed=True),
    "random-last": Policy(RANDOM, solo=True, pays_last=True),
    "single-opt": Policy(FIXED, one_look=True),
    "single-ucb": Policy(C_MP_OBP, index="ucb1", one_look=True),
    "selfish-ucb": Policy(OBP_UCB, distributed=True, index="ucb1", one_look=True),
    "d-mp-obp-position": Policy(POSITION, distributed=True, index="ucb1", target="average"),
    "d-mp-seats": Policy(SEATS, distributed=True, index="mean", target="average"),
}
