"""Policies of our own. They are not in the paper, and have no proofs.

Their parameters' defaults come from benchmarks/tune.py.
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
        block[arm], block[arm ^ 1] = block[arm ^ 1], block[arm]
    elif me.last.collided:  # the newcomer moves, not the holder
        if my.trust == 0 and me.rng.random() < 0.5:
            my.seat = me.rng.integers(me.M)
        my.trust //= 2
    elif me.last.played:
        my.trust = min(my.trust + 1, max_trust)

    if t >= first_review and t & (t - 1) == 0:  # at powers of two, trade if that serves more
        for a in range(0, me.K - 1, 2):
            b = a + 1
            needy_a = needy_b = 1.0  # the chance that the rest of the block is busy
            for k in range(me.K):
                if k != a and k != b:
                    needy_a *= 1 - me.mean[k] * (block[k] == block[a])
                    needy_b *= 1 - me.mean[k] * (block[k] == block[b])
            if (needy_a - needy_b) * (me.mean[b] - me.mean[a]) > caution / np.sqrt(t):
                block[a], block[b] = block[b], block[a]
    return obp.only(me, obp.rank(me, index(me, t)), block, (my.seat + t) % me.M)
