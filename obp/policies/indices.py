"""The built-in indices. `ucb1` is the paper's; the others come without proofs for this problem."""

import numpy as np

import obp


@obp.index
def ucb1(mean: float, n: float, t: int, c: float = 2.0) -> float:
    """The observed mean, plus a bonus for doubt."""
    return mean + np.sqrt(c * np.log(t) / n)


@obp.index
def kl_ucb(me: obp.Learner, t: int) -> np.ndarray:
    """The highest mean that the looks so far leave plausible."""
    for k in range(me.K):
        me.index[k] = obp.kl_bound(me.mean[k], np.log(t) / me.n[k], guess=me.index[k])
    return me.index


@obp.index
def thompson(me: obp.Learner, t: int) -> np.ndarray:
    """A mean drawn at random, each as often as the looks so far make it likely."""
    for k in range(me.K):
        me.index[k] = me.rng.beta(1 + me.wins[k], 1 + me.n[k] - me.wins[k])
    return me.index


@obp.index(name="mean")
def plain_mean(me: obp.Learner, t: int) -> np.ndarray:
    """The average of those draws, with no bonus for exploring."""
    for k in range(me.K):
        me.index[k] = (me.wins[k] + 1) / (me.n[k] + 2)
    return me.index


# Its defaults come from benchmarks/tune_belief.py.
@obp.index(
    notes={"mu": 0.5, "rho": 0.5, "mu_weight": 1.0, "rho_weight": 1.0, "was": 0.5, "then": 0}
)
def belief(me: obp.Learner, t: int, c: float = 0.3, least: float = 0.05) -> np.ndarray:
    """The chance that the arm is available now, given its last look, plus a small bonus.

    Ours, and without proof. Each look corrects the arm's mean `mu` and correlation `rho` by the
    error of the forecast for it. The defaults were tuned under another seed.
    """
    my, log_t = me.notes, np.log(t)
    for k in range(me.K):
        mu, rho, gap = my.mu[k], my.rho[k], int(me.when[k]) - my.then[k]
        if gap > 0:  # a new look, `gap` rounds after the one before
            lasts = rho**gap
            error = me.seen[k] - (mu + lasts * (my.was[k] - mu))
            by_mu, by_rho = 1 - lasts, gap * lasts / rho * (my.was[k] - mu)  # the forecast's slopes
            my.mu_weight[k] += by_mu**2
            my.rho_weight[k] += by_rho**2
            mu = min(max(mu + error * by_mu / my.mu_weight[k], 0.0), 1.0)
            rho = min(max(rho + error * by_rho / my.rho_weight[k], least), 0.99)
            my.mu[k], my.rho[k] = mu, rho
        my.was[k], my.then[k] = me.seen[k], me.when[k]
        forecast = mu + rho ** (t - my.then[k]) * (me.seen[k] - mu)
        me.index[k] = forecast + c * np.sqrt(log_t / me.n[k])
    return me.index


@obp.index(notes={"recent_n": 0.0, "recent_wins": 0.0, "counted_n": 0.0, "counted_wins": 0.0})
def discounted(me: obp.Learner, t: int, discount: float = 0.99, c: float = 0.1) -> np.ndarray:
    """UCB on counts that fade by `discount` in every round, so that it notices a change of means.

    After the discounted UCB of Garivier and Moulines (2008).
    """
    if not 0 < discount < 1:
        raise ValueError("discount must lie between 0 and 1")
    my, log_t = me.notes, np.log(min(t, 1 / (1 - discount)))  # it recalls so many rounds
    for k in range(me.K):
        my.recent_n[k] = discount * my.recent_n[k] + (me.n[k] - my.counted_n[k])
        my.recent_wins[k] = discount * my.recent_wins[k] + (me.wins[k] - my.counted_wins[k])
        my.counted_n[k], my.counted_wins[k] = me.n[k], me.wins[k]
        n = max(my.recent_n[k], 1e-12)  # never 0
        me.index[k] = my.recent_wins[k] / n + np.sqrt(c * log_t / n)
    return me.index
