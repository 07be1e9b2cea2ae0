"""The policies: how each one chooses a round's observation lists.

Line numbers refer to the paper's algorithm boxes. The lines that all three boxes share are
written once: `rules.observe` walks a list to its first available arm, and `learner.learn`
updates the counts and means.

A central policy fills `lists` (M, L). A distributed one runs once per player and is handed only
that player's own memory (`me`), its own last turn (`last`) and its own list to fill.
"""

from typing import Any, NamedTuple

import numpy as np

from obp.draws import below, shuffle, uniform, uniform_at
from obp.indices import Now
from obp.jit import compiled
from obp.learner import UNSET, Learner, deal, rank, reverse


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
    """D-MP-Adapt-OBP: keep only the first arm, and take the list a controller would start with it."""
    players = len(me.grid)
    c_mp_obp(me, now, reversed_order, me.grid)  # the paper's f, from this player's own indices
    seat = place(me.kept[0], me.ranking, 0, players)
    if last.collided or seat < 0:
        seat = below(me.rng, players)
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


# d-mp-seats is ours, not the paper's, and comes without a proof.

MAX_TRUST = 16  # chosen by benchmarks/tune_seats.py


@compiled
def d_mp_seats(me: Learner, now: Now, last: Any, players: int, my_list: np.ndarray) -> None:
    """Hold one of M seats; each round, look through the block of arms dealt to that seat.

    The deal is a shuffle that depends on the round number alone, so players who share a clock
    and an arm numbering agree on it without talking, and no way of numbering the arms is bad.
    Clean plays build trust in a seat, so that a collision moves the newcomer, not the holder.
    """
    seat, trust = me.kept[0], me.kept[1]
    if seat == UNSET or (last.collided and trust == 0 and uniform(me.rng) < 0.5):
        seat, trust = below(me.rng, players), 0
    elif last.collided:
        trust //= 2
    elif last.arm != UNSET:
        trust = min(trust + 1, MAX_TRUST)
    me.kept[0], me.kept[1] = seat, trust

    count = len(me.arms)
    block = me.kept[2:]  # block[k] is the block that arm k falls into in this round
    for k in range(count):
        j = int(uniform_at(np.uint64(0), now.t * count + k) * (k + 1))
        block[k] = block[j]
        block[j] = (k + now.t) % players  # blocks of unequal size take turns
    rank(me, now, len(me.arms))
    filled = 0
    my_list[:] = count
    for i in range(count):
        if block[me.ranking[i]] == seat:
            my_list[filled] = me.ranking[i]
            filled += 1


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
    index: str | None = None  # its default index, if it learns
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
