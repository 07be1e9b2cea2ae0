"""The compiled loop: choose lists, observe, learn and keep score, round after round."""

from typing import NamedTuple

import numpy as np

from obp.basics.jit import compiled, kernel
from obp.engine.rules import SENSE, collide, observe, observe_in_step, observe_last
from obp.policies.indices import Now
from obp.policies.learner import Learner, learn
from obp.policies.paper import choose, choose_alone

# A reward is plays - τ·looks, where looks counts only those that led to a play. Keeping the two
# apart lets one simulation be priced at any τ.
PLAYS, LOOKS, COLLIDED = range(3)


class Switches(NamedTuple):
    """The settings of a simulation, as the compiled loop reads them."""

    policy: int
    index_kind: int
    collisions: int
    reversed_order: bool
    distributed: bool
    learns: bool
    pays_last: bool


class State(NamedTuple):
    """Everything about one run. For a batch, each array has the run as an extra first axis."""

    learners: Learner  # one per player if distributed, else one, along the first axis
    means: np.ndarray  # (K + padding,)
    lists: np.ndarray  # (M, L)
    turns: np.ndarray  # (M,) of rules.TURN
    scratch: np.ndarray  # (K,)
    successes: np.ndarray  # (M, L) plays at each step, weighted by their share
    score: np.ndarray  # (3,) so far; expected values where the lists are disjoint
    history: np.ndarray  # (checkpoints, 3) the score at each checkpoint


@compiled
def pick(of: Learner, i: int) -> Learner:
    return Learner(of.arms[i], of.ranking[i], of.kept[i], of.rng[i], of.grid[i], of.searching[i])


@compiled
def expected(means: np.ndarray, my_list: np.ndarray, pays_last: bool) -> tuple[float, float]:
    """The expected plays and paid looks of one list in one round."""
    searching, looks = 1.0, 0.0
    if pays_last:
        for i in range(len(my_list)):
            mean = means[my_list[i]]
            searching, looks = searching * (1 - mean), (i + 1) * mean + looks * (1 - mean)
        return 1 - searching, looks
    for i in range(len(my_list)):
        looks += searching
        searching *= 1 - means[my_list[i]]
    return 1 - searching, looks - len(my_list) * searching  # a fruitless search is not charged


@compiled
def central_round(on: Switches, s: State, now: Now, states: np.ndarray) -> None:
    """One learner chooses disjoint lists and hears of every look."""
    controller, lists = pick(s.learners, 0), s.lists
    choose(on.policy, controller, now, on.reversed_order, lists)
    for m in range(len(lists)):
        plays, looks = expected(s.means, lists[m], on.pays_last)
        s.score[PLAYS] += plays
        s.score[LOOKS] += looks
        turn = s.turns[m]
        if on.pays_last:
            observe_last(states, lists[m], turn)
        else:
            observe(states, lists[m], turn)
        s.successes[m, turn.looks - 1] += turn.share
        if on.learns:
            learn(controller, lists[m], turn)


@compiled
def distributed_round(on: Switches, s: State, now: Now, states: np.ndarray) -> None:
    """Each player chooses its own list and learns from its own looks."""
    lists, turns = s.lists, s.turns
    for m in range(len(lists)):
        me = pick(s.learners, m)
        choose_alone(on.policy, me, now, turns[m], on.reversed_order, lists[m])
    if on.collisions == SENSE:
        observe_in_step(states, lists, turns, s.scratch)
    else:
        for m in range(len(lists)):
            observe(states, lists[m], turns[m])
    collide(on.collisions, turns, s.scratch)
    for m in range(len(lists)):
        turn = turns[m]
        plays, looks = turn.share, turn.share * turn.looks
        if len(lists) == 1:  # nobody to collide with, so the expectation is known
            plays, looks = expected(s.means, lists[m], on.pays_last)
        s.score[PLAYS] += plays
        s.score[LOOKS] += looks
        s.score[COLLIDED] += turn.collided
        s.successes[m, turn.looks - 1] += turn.share
        if on.learns:
            learn(pick(s.learners, m), lists[m], turn)


@kernel
def advance(
    on: Switches, b: State, states: np.ndarray, clock: np.ndarray, due: np.ndarray, passed: int
) -> None:
    """Play `states` (runs, K, rounds). `due` holds the checkpoints, `passed` of them behind us."""
    for r in range(len(states)):
        s = State(pick(b.learners, r), b.means[r], b.lists[r], b.turns[r], b.scratch[r],
                  b.successes[r], b.score[r], b.history[r])  # fmt: skip
        mine, stop = states[r], passed
        for i in range(len(clock)):
            now = Now(clock[i].t, clock[i].log_t, clock[i].width, on.index_kind)
            if on.distributed:
                distributed_round(on, s, now, mine[:, i])
            else:
                central_round(on, s, now, mine[:, i])
            if now.t == due[stop]:
                for column in range(3):
                    s.history[stop, column] = s.score[column]
                stop += 1
