"""d-mp-seats: a distributed policy of our own. It is not in the paper, and has no proof.

The arms lie in M blocks, arm k at first in block k mod M. Each player holds a seat, and in round
t looks through block (seat + t) mod M, so players in different seats never meet and all get the
same blocks in turn. They must share M, the round number and the arms' numbering; nothing else.

Blocks that ignore the means cost about 2% of C-MP-OBP's reward. So arms 0 and 1 may trade blocks,
as may 2 and 3, and so on. Each player decides that from its own looks. Where they disagree, they
collide on one of the two arms, and whoever had made the trade takes it back.
"""

import math
from typing import Any

import numpy as np

from obp.basics.draws import below, uniform
from obp.basics.jit import compiled, outlined
from obp.policies.indices import Now
from obp.policies.learner import UNSET, Learner, rank

# Chosen with benchmarks/tune_seats.py
MAX_TRUST = 16
FIRST_REVIEW = 128
CAUTION = 0.1


@compiled
def d_mp_seats(me: Learner, now: Now, last: Any, players: int, my_list: np.ndarray) -> None:
    """Clean plays build trust in a seat, so that a collision moves the newcomer, not the holder."""
    seat, trust, block = me.kept[0], me.kept[1], me.kept[2:]  # block[k] holds arm k
    if now.t == 1:
        seat, trust = below(me.rng, players), 0
        for arm in range(len(block)):
            block[arm] = arm % players
    elif last.collided and block[last.arm] != last.arm % players:
        trade(block, last.arm)
    elif last.collided:
        if trust == 0 and uniform(me.rng) < 0.5:
            seat = below(me.rng, players)
        trust //= 2
    elif last.arm != UNSET:
        trust = min(trust + 1, MAX_TRUST)
    me.kept[0], me.kept[1] = seat, trust

    if now.t >= FIRST_REVIEW and now.t & (now.t - 1) == 0:  # t is a power of two
        review(me.arms, block, CAUTION / math.sqrt(now.t))
    rank(me, now, len(block))
    mine, filled = (seat + now.t) % players, 0
    my_list[:] = len(block)
    for arm in me.ranking[: len(block)]:
        if block[arm] == mine:
            my_list[filled] = arm
            filled += 1


@compiled
def trade(block: np.ndarray, arm: int) -> None:
    """Swap the blocks of `arm` and its partner."""
    block[arm], block[arm ^ 1] = block[arm ^ 1], block[arm]


@outlined
def review(arms: np.ndarray, block: np.ndarray, margin: float) -> None:
    """Make each trade that adds more than `margin` to the expected number of players served."""
    for a in range(0, len(arms) - 1, 2):
        b = a + 1
        needy_a = needy_b = 1.0  # the chance that the rest of the block has nothing available
        for k in range(len(arms)):
            if k != a and k != b:
                needy_a *= 1 - arms[k].mean * (block[k] == block[a])
                needy_b *= 1 - arms[k].mean * (block[k] == block[b])
        if (needy_a - needy_b) * (arms[b].mean - arms[a].mean) > margin:
            trade(block, a)
