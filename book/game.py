"""The interactive page's game. results.py plays it at build time, and runner.py in the page."""

from typing import Any

import numpy as np

import obp

ROUNDS, SEED, RECORDED = 2000, 0, 60
FEW_RUNS = 5  # of a reader's policy, which plays in plain Python
STUDENTS_T = 2.776445  # for a 95% interval over so many runs; the page has no SciPy
ARMS = {
    "scarce": ("Scarce: means 0 to 0.5", obp.Bernoulli.uniform(9, 0.5)),
    "plentiful": ("Plentiful: means 0.5 to 1", obp.Bernoulli.uniform(9, 1, 0.5)),
    "alike": ("All alike: every mean is 0.3", obp.Bernoulli([0.3] * 9)),
    "bursty": ("Bursty: means 0.1 to 0.5", obp.Markov(np.r_[2:11] / 20, 0.9)),
}


def simulate(
    policy: Any, arms: str, players: int, rule: str, looks: int | None, runs: int
) -> obp.Result:
    return obp.simulate(
        policy, ARMS[arms][1], players, ROUNDS, runs, SEED, rule, looks=looks, checkpoints=[]
    )


def recorded(replay: obp.Replay) -> dict[str, Any]:
    names = "states", "lists", "looks", "played", "collided"
    arrays = {name: getattr(replay, name).astype(int).tolist() for name in names}
    indices = np.where(np.isfinite(replay.indices), replay.indices.round(2), None)
    return arrays | {"share": replay.share.round(4).tolist(), "indices": indices.tolist()}


def interval(totals: np.ndarray) -> list[float]:
    """The mean per round of `FEW_RUNS` totals, and the ends of its interval."""
    mean = totals.mean() / ROUNDS
    half = STUDENTS_T * totals.std(ddof=1) / ROUNDS / np.sqrt(FEW_RUNS)
    return [mean, mean - half, mean + half]


def own_policy(
    names: dict[str, Any],
    arms: str,
    players: int,
    rule: str,
    tau: float,
    others: dict[str, list[float]],
) -> dict[str, Any]:
    """Play the last policy among a reader's `names`. `others` has the first runs' rewards."""
    policies = [each for each in names.values() if isinstance(each, obp.Policy)]
    if not policies:
        raise ValueError("there is no policy to play: put @obp.policy above your function")
    policy = policies[-1]
    looks = int(1 / tau) if tau * len(ARMS[arms][1]) > 1 else None
    result = simulate(policy, arms, players, rule, looks, FEW_RUNS)
    totals = result.reward(tau)
    return {
        "name": policy.__name__,
        "looks": looks,
        "distributed": policy.distributed,
        "reward": interval(totals),
        "others": {
            name: {"reward": interval(np.array(theirs)), "lead": interval(totals - theirs)}
            for name, theirs in others.items()
        },
        "run": recorded(result.replay(0, RECORDED)),
    }
