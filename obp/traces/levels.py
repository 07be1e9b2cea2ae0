"""Which numbers are measurements, and the threshold that parts them."""

import numpy as np

from obp.traces.columns import ordered
from obp.traces.doubts import percent

SAMPLE = 200_000  # levels that stand for all
LOUDEST = 300  # no level in dB is further from 0
LARGE = 1e5  # in other units, frequencies in Hz and clocks lie above this
OUTLIERS = 0.05  # of the levels: so few do not set a threshold


def _sample(levels: np.ndarray) -> np.ndarray:
    if levels.size > SAMPLE:
        random = np.random.default_rng(0)
        levels = levels[tuple(random.integers(size, size=SAMPLE) for size in levels.shape)]
    return levels[np.isfinite(levels)].astype(float)


def _in_decibels(sample: np.ndarray) -> bool:
    near = sample[np.abs(sample) <= LOUDEST]
    return len(near) > len(sample) / 4 and np.median(near) < 0 and np.quantile(near, 0.9) < 60


def strays(levels: np.ndarray) -> tuple[list[int], list[int]]:
    """The rows and the columns that lie orders of magnitude above the rest.

    Levels in dB cannot. Counts and linear power can, so there a line must also run like
    frequencies or a clock, and nothing else may come near it.

    >>> strays(np.array([[7, 868e6, 869e6], [2e9, -90, -60], [2e9, -70, -95]]))
    ([0], [0])
    """
    if len(levels) < 2 or not np.fmax.reduce(levels, axis=None) > LOUDEST:
        return [], []
    decibels = _in_decibels(_sample(levels))
    ceiling = LOUDEST if decibels else LARGE

    def runs(line: np.ndarray) -> bool:
        line = line[~np.isnan(line)]
        return ordered(line) and (decibels or (len(line) > 2 and line.max() < 1.25 * line.min()))

    far = np.flatnonzero(np.fmin.reduce(levels[1:], axis=0) > ceiling)  # a corner holds anything
    columns = [int(k) for k in far if decibels or runs(levels[1:, k])]
    if len(columns) == levels.shape[1]:
        return [], []
    rest = np.delete(levels, columns, axis=1) if columns else levels
    lowest, highest = np.fmin.reduce(rest, axis=1), np.fmax.reduce(rest, axis=1)
    no_code = (lowest < highest) | (lowest > LARGE)  # a row of 9999 is a slot without a signal
    rows = [int(i) for i in np.flatnonzero((lowest > ceiling) & no_code) if runs(rest[i])]
    if decibels:
        return rows, columns
    least = min([*lowest[rows], *np.fmin.reduce(levels[1:, columns], axis=0)], default=0)
    others = np.fmax.reduce(np.delete(highest, rows), initial=0)
    return (rows, columns) if 0 < 100 * float(others) < least else ([], [])


def towering(levels: np.ndarray) -> list[int]:
    """The columns that lie as far above the rest as strays do, but do not run like them."""
    far = np.fmin.reduce(levels, axis=0) > LARGE
    if not far.any() or far.all():
        return []
    others = float(np.fmax.reduce(np.fmax.reduce(levels, axis=0)[~far]))
    return np.flatnonzero(np.fmin.reduce(levels, axis=0) > max(LARGE, 1000 * others)).tolist()


def advice(levels: np.ndarray) -> str:
    """The levels' range and a threshold for them, or nothing if there are none."""
    sample = _sample(levels)
    if not len(sample):
        return ""
    *outer, best = cuts(sample[np.abs(sample) <= LOUDEST] if _in_decibels(sample) else sample)
    below = np.mean(sample < best)
    text = (
        f"The values range from {np.nanmin(levels):g} to {np.nanmax(levels):g}. For measurements, "
        f"give a threshold: threshold={best:.12g} makes {percent(below)} of the cells available "
        f"with available='below' (for noise or interference), and {percent(1 - below)} with "
        "'above' (for a link's quality)"
    )
    if outer:
        text += (
            f". A few outliers were set aside. If they are the signal, {outer[-1]:.12g} parts them "
            f"off, with {percent(np.mean(sample < outer[-1]))} of the cells below it"
        )
    return text


def cuts(levels: np.ndarray) -> list[float]:
    """Thresholds by Otsu's method. Each but the last only parts off outliers, which then go.

    >>> cuts(np.array([-295] + [-95, -91, -93, -60, -58] * 5))
    [-195.0, -75.5]
    """
    found, least = [_otsu(levels)], (1 - OUTLIERS) * len(levels)
    while True:
        levels = max(levels[levels < found[-1]], levels[levels >= found[-1]], key=len)
        if len(levels) < least or not np.ptp(levels):
            return found
        found.append(_otsu(levels))


def _otsu(levels: np.ndarray) -> float:
    """The threshold that leaves the least variance on its two sides, rounded."""
    values, counts = np.unique(levels, return_counts=True)
    if len(values) == 1:
        return float(values[0])
    scaled = (values - values[0]) / np.ptp(values)
    below = np.cumsum(counts)[:-1]
    excess = np.cumsum(counts * (scaled - np.average(scaled, weights=counts)))[:-1]
    best = np.argmax(excess**2 / below / (len(levels) - below))
    digits = 2 - int(np.floor(np.log10(np.ptp(values))))
    return round(float(values[best : best + 2].mean()), digits)
