"""The checks behind the verdicts. Each takes measurements, and knows nothing of the paper.

A check counts only if it can fail, so the tests feed every one something that must fail it.
A finding's `holds` goes by the measured value, and means nothing while it `lacks` data.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from obp.basics.stats import Estimate, estimate
from obp.paper.tables import tolerance
from obp.results import Result

_MANY = 100  # the paper's own runs. Fewer can miss a rare case, and so give a share no interval.


class Finding(NamedTuple):
    """What a check measured, the limit that it was held to, and the outcome."""

    check: str
    ours: Estimate
    limit: float
    holds: bool
    borderline: bool = False  # within three standard errors of the other outcome
    vacuous: bool = False  # it holds, but nothing could have exceeded the limit
    between: tuple[float, float] | None = None  # both limits, if there are two
    lacks: str = ""  # "runs" or "rounds", if there are too few of them to tell

    def __str__(self) -> str:
        spec = ",.0f" if abs(self.ours.value) >= 100 else ".3g"
        ours = format(self.ours.value if np.isnan(self.ours.se) else self.ours, spec)
        limit = format(self.limit, ",.0f" if abs(self.limit) >= 100 else ".3g")
        outcome = "vacuous" if self.vacuous else "passes" if self.holds else "FAILS"
        if self.lacks and not self.holds:
            outcome = f"too few {self.lacks} to tell"
        elif self.borderline:
            outcome += " (borderline)"
        return f"{outcome}: {ours}, limit {limit}"


def _estimate(samples: Any) -> Estimate:
    if isinstance(samples, Estimate):
        return samples
    return estimate(samples) if np.ndim(samples) else Estimate(float(samples), *[np.nan] * 3)


def _close(ours: Estimate, limit: float) -> bool:
    return bool(abs(ours.value - limit) < 3 * ours.se)


def _runs_unless(enough: Any) -> str:
    return "" if enough else "runs"


def _clears(ours: Estimate, *limits: float) -> bool:
    """Whether the interval lies to one side of each limit. One run has no interval."""
    return all(ours.low > limit or ours.high <= limit for limit in limits)


def _of_many(found: Finding, runs: int) -> Finding:
    """For a measure whose interval cannot be trusted on few runs, such as a share."""
    return found._replace(lacks=found.lacks or _runs_unless(runs >= _MANY))


def _standing(found: Finding) -> int:
    """From 0 for a clear failure to 4 for a clear pass. Too little data comes in the middle."""
    if found.lacks:
        return 2
    if found.holds:
        return 3 if found.borderline else 4
    return 1 if found.borderline else 0


def at_most(samples: Any, limit: float, ceiling: float = np.inf) -> Finding:
    """The mean is within `limit`. That is vacuous if no outcome can exceed `ceiling` anyway.

    A single number is taken to be exact.
    """
    ours = _estimate(samples)
    holds = bool(ours.value <= limit)
    vacuous = holds and limit >= ceiling
    lacks = _runs_unless(vacuous or np.isscalar(samples) or _clears(ours, limit))
    return Finding("at_most", ours, limit, holds, _close(ours, limit), vacuous, lacks=lacks)


def exceeds(samples: Any, limit: float) -> Finding:
    """The whole 95% interval lies above `limit`."""
    ours = _estimate(samples)
    lacks = _runs_unless(_clears(ours, limit))
    return Finding("exceeds", ours, limit, bool(ours.low > limit), _close(ours, limit), lacks=lacks)


def always(cases: Any) -> Finding:
    """Every case is true. `ours` is their share in per cent. One false case settles it."""
    found = Finding("always", estimate(100.0 * np.asarray(cases)), 100, bool(np.all(cases)))
    return _of_many(found, len(cases)) if found.holds else found


def a_few(cases: Any) -> Finding:
    """Some cases are true, but under a quarter."""
    ours = estimate(100.0 * np.asarray(cases))
    borderline = _close(ours, 0) or _close(ours, 25)
    found = Finding("a_few", ours, 25, 0 < ours.value < 25, borderline, between=(0, 25))
    return _of_many(found._replace(lacks=_runs_unless(_clears(ours, 25))), len(cases))


def near(samples: Any, printed: float) -> Finding:
    """The mean matches `printed` by the rule for table cells. `limit` is the nearer edge."""
    ours = estimate(samples)
    allowed = tolerance(printed, ours.se, len(samples))
    edge = printed + np.copysign(allowed, ours.value - printed)
    holds = bool(abs(ours.value - printed) <= allowed)
    edges = printed - allowed, printed + allowed
    found = Finding("near", ours, edge, holds, _close(ours, edge), between=edges)
    return _of_many(found._replace(lacks=_runs_unless(_clears(ours, *edges))), len(samples))


def grows_at_most(before: Any, after: Any, factor: float, ceiling: float = np.inf) -> Finding:
    """On average, `after` is at most `factor` times `before`. Both have one entry for each run."""
    found = at_most(after, factor * float(np.maximum(np.mean(before), 0)), ceiling)
    paired = estimate(np.asarray(after) - factor * np.asarray(before))
    clear = paired.high <= 0 if found.holds else paired.low > 0 and not found.lacks
    lacks = _runs_unless(clear or found.vacuous)
    return found._replace(check="grows_at_most", borderline=_close(paired, 0), lacks=lacks)


def _slows(check: str, rounds: Any, curves: Any, stops: list[int], factor: float) -> Finding:
    """Compare what `curves` add between three `stops`. Without those rounds there is no limit."""
    kept = np.isin(rounds, stops)
    if kept.sum() < 3:
        return Finding(check, _estimate(np.nan), np.nan, False, lacks="rounds")
    before, after = np.diff(np.asarray(curves)[:, kept]).T.round(3)  # drop rounding's drift
    return grows_at_most(before, after, factor)._replace(check=check)


def sublinear(rounds: Any, curves: Any) -> Finding:
    """The last half of the rounds adds at most 1.8 times what the quarter before it added.

    A straight line adds 2 times as much, whatever it cost to start; √t 1.41 times; ln t the same.
    `curves` is cumulative, with a row for each run and a column for each of `rounds`.
    """
    end = rounds[-1]
    return _slows("sublinear", rounds, curves, [end // 4, end // 2, end], 1.8)


def logarithmic(rounds: Any, curves: Any) -> Finding:
    """The last whole decade adds at most 1.5 times what the decade before it added.

    ln t adds the same in each; √t 3.2 times as much; a straight line 10 times.
    """
    end = 10 ** (len(str(int(rounds[-1]))) - 1)
    return _slows("logarithmic", rounds, curves, [end // 100, end // 10, end], 1.5)


def settles(result: Result, tau: float, lists: Any = None) -> Finding:
    """At least 90% of runs end on greedy lists that they have kept to; given `lists`, on those.

    The last lists must be disjoint, with every arm at its greedy step. And since the checkpoint
    before the last, the run must have earned what they are worth, to three standard deviations.
    A pass takes 20 runs, and a failure fewer such runs than chance would leave of 90%.
    """
    from scipy.special import bdtr  # the binomial distribution; slow to import

    players, (start, end) = result.players, [0, *result.checkpoints][-2:]
    gap = np.diff(result.regret(tau, "final"), prepend=0)[:, -1]
    kept = abs(gap) <= 3 * np.sqrt(players * (end - start) / 4)  # a payoff's variance is ≤ 1/4
    for run, (means, last) in enumerate(zip(result.means, result.lists, strict=True)):
        dealt = np.r_[means, 0][last]  # no arm, -1, is worth nothing
        ranked = -np.sort(-dealt, axis=0).T.ravel()[: len(means)]
        kept[run] &= np.array_equal(ranked, -np.sort(-means))
        kept[run] &= sorted(last[last >= 0]) == list(range(len(means)))
        if lists is not None:
            kept[run] &= sorted(row[row >= 0].tolist() for row in last) == sorted(map(list, lists))
    ours = estimate(100.0 * kept)
    ours = ours._replace(low=max(ours.low, 0), high=min(ours.high, 100))
    holds = ours.value >= 90
    enough = len(kept) >= 20 if holds else bdtr(kept.sum(), len(kept), 0.9) < 0.025
    return Finding("settles", ours, 90, holds, _close(ours, 90), lacks=_runs_unless(enough))


def _below_an_earlier(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """For each interval, whether it lies wholly below one of those before it."""
    return np.r_[False, high[1:] <= np.maximum.accumulate(low)[:-1]]


def rises(curve: pd.DataFrame) -> Finding:
    """Each row's interval (low, high) lies above the one before. `ours` is the least clearance.

    Intervals that overlap decide nothing: it takes a clear fall to fail for good.
    """
    low, high = curve[["low", "high"]].to_numpy(float).T
    clear = (curve["low"] - curve["high"].shift()).min()
    lacks = _runs_unless(clear > 0 or _below_an_earlier(low, high).any())
    return Finding("rises", _estimate(clear), 0, bool(clear > 0), lacks=lacks)


def rises_then_falls(curve: pd.DataFrame) -> Finding:
    """There is one peak, whose interval clears those of both ends. `ours` is by how much.

    It fails for good if there is a clear dip, or if all the middle is clearly below one end.
    """
    mean, low, high = curve[["mean", "low", "high"]].to_numpy(float).T
    top = int(mean.argmax())
    single = (np.diff(mean[: top + 1]) > 0).all() and (np.diff(mean[top:]) < 0).all()
    clear = low[top] - max(high[0], high[-1])
    holds = bool(single and clear > 0)
    dip = _below_an_earlier(low, high) & _below_an_earlier(low[::-1], high[::-1])[::-1]
    no_peak = (high[1:-1] <= max(low[0], low[-1])).all()
    lacks = _runs_unless(holds or dip.any() or no_peak)
    return Finding("rises_then_falls", _estimate(clear), 0, holds, lacks=lacks)


def weakest(findings: Iterable[Finding]) -> Finding:
    """Of findings that must all hold, and in which more is better, the one that fares worst."""
    return min(findings, key=lambda found: (_standing(found), found.ours.value))
