"""The loop: choose lists, observe, learn and keep score, round after round."""

from collections.abc import Callable
from typing import Any

import numpy as np

from obp.basics.jit import borrowed
from obp.engine.rules import Illegal, accept, collide, expected, observe, sense
from obp.engine.state import (
    COLLIDED,
    LOOKS,
    PLAYS,
    Games,
    Minds,
    Shared,
    Stretch,
    learner,
    record,
    sizes,
)


def loop_for(
    choose: Any, size: Any, solo: bool, central: bool, pays_last: bool, learns: bool, recalls: bool
) -> Callable[..., None]:
    """The loop for one policy, so that the compiler sees the two as one and drops what is unused.

    Where `choose` is None, Python has set the lists. `learns` keeps the counts of looks, and
    `recalls` each arm's latest look too. Given a `size`, it serves those `sizes` alone.
    """
    chooses, collides, sized = choose is not None, not (solo or central), size is not None

    def advance(minds: Minds, games: Games, shared: Shared, stretch: Stretch) -> None:
        minds_, g, shared_, on = borrowed((minds, games, shared, stretch))
        if sized and sizes(minds_, g, shared_, on) != size:  # past this, the compiler knows them
            raise RuntimeError("this loop was compiled for another size")
        now, players = shared_.tracker[0], 1 if solo else g.turns.shape[1]
        for r in range(len(on.states)):
            lists, lengths, turns, score = g.lists[r], g.lengths[r], g.turns[r], g.history[r, -1]
            now.run, due = r, on.due
            for t in range(on.first, on.first + on.states.shape[2]):
                now.t, states = t, on.states[r, :, t - on.first]
                if chooses and central:
                    last = turns if len(on.present) == players else shared_.last[: len(on.present)]
                    for j in range(len(on.present) if len(on.present) < players else 0):
                        last[j] = turns[on.present[j]]
                    rows = choose(learner(minds_, shared_, r, 0, len(on.present), last), t)
                    minds_.new[r, 0] = False
                    if len(rows) != len(on.present):
                        raise Illegal("expected one list for each of {} players", len(on.present))
                    now.mark += 1
                    for j in range(len(on.present)):
                        m = on.present[j]
                        lengths[m] = accept(rows[j], on.longest, lists[m], shared_.marks, now.mark)
                elif chooses:
                    for j in range(1 if solo else len(on.present)):
                        m = np.uint32(0) if solo else on.present[j]
                        now.player, now.mark = m, now.mark + 1
                        arms = choose(learner(minds_, shared_, r, m, players, turns[m]), t)
                        minds_.new[r, m] = False
                        lengths[m] = accept(arms, on.longest, lists[m], shared_.marks, now.mark)
                if not on.plays:
                    return
                if collides:
                    if on.senses:
                        sense(states, lists, lengths, turns, shared_.crowd)
                    else:
                        for m in range(players):
                            observe(states, lists[m], lengths[m], turns[m], False)
                    collide(turns, on.shares, shared_.crowd)
                for m in range(players):
                    mine, length, turn = lists[m], lengths[m], turns[m]
                    if not collides:
                        observe(states, mine, length, turn, pays_last)
                    plays, looks = turn.share, turn.share * turn.step
                    if on.expects:
                        plays, looks = expected(g.means[r], mine, length, pays_last)
                    score[PLAYS] += plays
                    score[LOOKS] += looks
                    if collides:
                        score[COLLIDED] += turn.collided
                    g.successes[r, m, max(turn.step - 1, 0)] += turn.share
                    now.longest = max(now.longest, length)
                    if learns:
                        facts = minds_.facts[r, 0 if central else m]
                        for i in range(turn.step):
                            arm = mine[i]
                            shut = collides and on.senses and arm != turn.arm  # busy, or taken
                            record(facts, arm, 0 if shut else states[arm], t, recalls)
                if t == shared_.checkpoints[due]:
                    for column in range(3):
                        g.history[r, due, column] = score[column]
                    due += 1

    return advance
