"""Policies of our own. They are not in the paper, and have no proofs.

Their parameters' defaults come from benchmarks/tune_seats.py and benchmarks/tune_overflow.py.
"""

import numpy as np

import obp


@obp.policy(length="K/M", target="average", memory={"seat": 0, "trust": 0}, notes={"block": 0})
def d_mp_seats(
    me: obp.Learner,
    t: int,
    index: obp.Step = obp.plain_mean,
    max_trust: int = 16,
    first_review: int = 128,
    caution: float = 0.1,
) -> np.ndarray:
    """Hold a seat, and in round t look through block (seat + t) mod M of the arms.

    Players in different seats never meet, and all get the same blocks in turn. They must share M,
    the round number and the arms' numbering. Arm k starts in block k mod M; since that ignores the
    means, arms 0 and 1 may trade blocks, as may 2 and 3, and so on.
    """
    my, block, arm = me.memory, me.notes.block, me.last.arm
    if me.new:
        my.seat = me.rng.integers(me.M)
        for k in range(me.K):
            block[k] = k % me.M
    elif me.last.collided and block[arm] != arm % me.M:  # someone did not make this trade
        partner = arm + 1 if arm % 2 == 0 else arm - 1
        block[arm], block[partner] = block[partner], block[arm]
    elif me.last.collided:  # the newcomer moves, not the holder
        if my.trust == 0 and me.rng.random() < 0.5:
            my.seat = me.rng.integers(me.M)
        my.trust //= 2
    elif me.last.played:
        my.trust = min(my.trust + 1, max_trust)

    power_of_two = t & (t - 1) == 0
    if power_of_two and t >= first_review:  # trade where that serves more players
        for a in range(0, me.K - 1, 2):
            b = a + 1
            needy_a = needy_b = 1.0  # the chance that the rest of the block is busy
            for k in range(me.K):
                if k != a and k != b:
                    if block[k] == block[a]:
                        needy_a *= 1 - me.mean[k]
                    if block[k] == block[b]:
                        needy_b *= 1 - me.mean[k]
            if (needy_a - needy_b) * (me.mean[b] - me.mean[a]) > caution / np.sqrt(t):
                block[a], block[b] = block[b], block[a]
    ranking = obp.rank(me, index(me, t))
    return obp.only(me, ranking, block, (my.seat + t) % me.M)


@obp.policy(
    target="average", memory={"seat": 0, "trust": 0.0, "reach": 0.0}, notes={"away": 0, "arms": 0}
)
def d_mp_overflow(
    me: obp.Learner,
    t: int,
    index: obp.Step = obp.ucb1,
    patience: float = 200.0,
    probation: float = 100.0,
    max_trust: float = 16.0,
) -> np.ndarray:
    """Look through your seat's block of arms, then as a guest through the next seats' blocks.

    Seats are as in d-mp-seats, but arm k stays in block k mod M. A guest who collides stops short
    of that seat for `patience` rounds. A player gains one unit of trust in `probation` rounds.
    """
    my, away, arms = me.memory, me.notes.away, me.notes.arms
    if me.new:
        my.seat = me.rng.integers(me.M)
        my.reach = me.M - 1
    elif me.last.collided and away[me.last.arm] > 0:  # as a guest: draw back
        my.reach = away[me.last.arm] - 1
    elif me.last.collided:  # at home: the newcomer moves, not the holder
        if my.trust < 1 and me.rng.random() < 0.5:
            my.seat = me.rng.integers(me.M)
        my.trust /= 2
    my.reach = min(my.reach + 1 / patience, me.M - 1)
    my.trust = min(my.trust + 1 / probation, max_trust)

    free = np.zeros(me.M + 1, np.int64)  # the next free step for each block, nearest first
    for k in range(me.K):
        away[k] = (k - my.seat - t) % me.M  # how many blocks from home arm k lies in this round
        free[away[k] + 1] += 1
    for blocks in range(me.M):
        free[blocks + 1] += free[blocks]
    for arm in obp.rank(me, index(me, t)):
        arms[free[away[arm]]] = arm
        free[away[arm]] += 1
    return arms[: free[int(my.reach)]]
