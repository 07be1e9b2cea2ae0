"""The loop: choose lists, observe, learn and keep score, round after round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from obp.basics.jit import borrowed, pasted
from obp.engine import rules
from obp.engine.state import COLLIDED, LOOKS, PLAYS, Games, Minds, Shared, Stretch, learner, sizes

GROUP = 16  # runs that take each round together, so that ln t is worked out once for them all


def loop_for(
    choose: Any, size: Any, solo: bool, central: bool, pays_last: bool, learns: bool, recalls: bool
) -> Callable[..., None]:
    """The loop for one policy, so that the compiler sees the two as one and drops what is unused.

    Where `choose` is None, Python has set the lists. `learns` keeps the counts of looks, and
    `recalls` each arm's latest look too. Given a `size`, it serves those `sizes` alone.
    """
    chooses, collides, sized = choose is not None, not (solo or central), size is not None

    def advance(minds_: Minds, games: Games, shared_: Shared, stretch: Stretch) -> None:
        minds, g, shared, on = borrowed((minds_, games, shared_, stretch))
        if sized and sizes(minds, g, shared, on) != size:  # past this, the compiler knows them
            raise RuntimeError("this loop was compiled for another size")
        now, marks, present = shared.tracker[0], shared.marks, on.present
        players = 1 if solo else g.turns.shape[1]
        for first in range(0, len(on.states), GROUP):
            runs = range(np.uint32(first), np.uint32(min(first + GROUP, len(on.states))))
            due = on.due
            for t in range(on.first, on.first + on.states.shape[2]):
                for r in runs:
                    now.run, now.t, changed = r, t, True
                    turns, lists, lengths = g.turns[r], g.lists[r], g.lengths[r]
                    if chooses and central:
                        last = turns if len(present) == players else shared.last[: len(present)]
                        for j in range(len(present) if len(present) < players else 0):
                            last[j] = turns[present[j]]
                        rows = choose(learner(minds, shared, r, 0, len(present), last), t)
                        minds.new[r, 0] = False
                        changed = rules.accept_rows(rows, present, lists, lengths, marks, now)
                    elif chooses:
                        for j in range(1 if solo else len(present)):
                            now.player = m = np.uint32(0) if solo else present[j]
                            arms = choose(learner(minds, shared, r, m, players, turns[m]), t)
                            minds.new[r, m] = False
                            changed = collides or not rules.repeats(arms, lists[m], lengths[m])
                            if changed:
                                now.mark += 1
                                lengths[m] = rules.accept(arms, lists[m], marks, now)
                    for m in range(players if changed or t == on.first else 0):
                        now.longest = max(now.longest, lengths[m])
                        if not collides and on.expects:
                            worth = rules.expected(g.means[r], lists[m, : lengths[m]], pays_last)
                            g.worth[r, m, PLAYS], g.worth[r, m, LOOKS] = worth
                if not on.plays:
                    return
                for r in runs:
                    _play(minds, g, shared, on, r, t, players, collides, pays_last, learns, recalls)
                if t == shared.checkpoints[due]:
                    for r in runs:
                        for column in range(3):
                            g.history[r, due, column] = g.history[r, -1, column]
                    due += 1

    return advance


@pasted
def _play(
    minds: Minds,
    g: Games,
    shared: Shared,
    on: Stretch,
    r: int,
    t: int,
    players: int,
    collides: bool,
    pays_last: bool,
    learns: bool,
    recalls: bool,
) -> None:
    """Round t of run r, once its lists are set: look, collide, and add to the score."""
    states, facts = on.states[r, :, np.uint64(t - on.first)], minds.facts[r]
    turns, lists, lengths = g.turns[r], g.lists[r], g.lengths[r]
    if collides and on.senses:
        rules.sense(states, lists, lengths, turns, shared.crowd)
        for m in range(players if learns else 0):
            for arm in lists[m, : turns[m].step]:  # a taken arm counts as busy
                rules.record(facts[m], arm, arm == turns[m].arm, t, recalls)
    else:
        for m in range(players):
            arms, known = lists[m, : lengths[m]], facts[m if collides else 0]
            if learns and not pays_last:
                rules.observe(states, arms, turns[m], known, t, recalls)
            else:
                rules.scan(states, arms, turns[m], pays_last)
                if learns:
                    for i in range(turns[m].step):
                        rules.record(known, arms[i], states[arms[i]], t, recalls)
    if collides:
        rules.collide(turns, on.shares, shared.crowd)
    score = g.history[r, -1]
    for m in range(players):
        turn = turns[m]
        plays, looks = turn.share, turn.share * turn.step
        if not collides and on.expects:
            plays, looks = g.worth[r, m, PLAYS], g.worth[r, m, LOOKS]
        score[PLAYS] += plays
        score[LOOKS] += looks
        if collides:
            score[COLLIDED] += turn.collided
        g.successes[r, m, max(turn.step - 1, 0)] += turn.share
