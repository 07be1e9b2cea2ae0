"""Tell a table's channels from its header row, and from its counters, clocks and settings."""

import re
from collections.abc import Iterable

import numpy as np

from obp.basics import checks
from obp.traces.cells import MISSING, TEXT, TIME, parse
from obp.traces.doubts import Doubt
from obp.traces.tables import SUMMARIES, Table

CLOCKS = {"time", "timestamp", "timeslot", "date", "datetime", "slot", "round", "row", "sample"}
CLOCKS |= {"seq", "step", "frame", "epoch", "t", "ts", "sweep", "counter", "tick", "ticks", "asn"}
CLOCKS |= {"ms", "millis", "milliseconds", "microseconds", "sec", "seconds", "minute", "hour"}
_LABELS = CLOCKS | {"index", "idx", "id", "unnamed"}
_SETTINGS = {"gain", "lna", "vga", "freq", "frequency", "hz", "bandwidth", "rbw", "span", "rate"}
_SETTINGS |= {"samples", "node", "tx", "txpower", "threshold", "temp", "temperature", "battery"}
_SETTINGS |= {"lat", "latitude", "lon", "longitude", "altitude", "attenuation", "ref", "reference"}
_CHANNEL_WORDS = {"channel", "chan", "ch", "freq", "frequency", "hz", "khz", "mhz", "ghz"}


def words(name: str) -> list[str]:
    """
    >>> words("timeStamp_ms2")
    ['time', 'stamp', 'ms', '2']
    """
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named(name: str, vocabulary: set[str]) -> bool:
    """Whether a name has one of these words, and no number, as a channel's name would."""
    return not vocabulary.isdisjoint(words(name)) and not re.search(r"\d", name)


def called_channel(name: str) -> bool:
    """
    >>> [called_channel(name) for name in ("Frequency [MHz]", "channel_id", "Hz", "ch1")]
    [True, True, True, False]
    """
    parts = set(words(name)) - {"id", "no", "number", "k"}  # k as in kHz
    return bool(parts) and parts <= _CHANNEL_WORDS


def ordered(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def binary(values: np.ndarray) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _counts(values: np.ndarray, measured: bool) -> bool:
    """Whether numbers run like a counter or a clock, rather than like a channel."""
    if len(values) < 2 or values.min() < 0:
        return False
    steps = np.diff(values)
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    if values.min() > 1e8 and min(rising, falling) <= 0.02 * len(steps):  # since an epoch
        return values.min() < 2e9 or values.min() > 1e12 or rising + falling > 0
    if max(rising, falling) == len(steps):
        if not measured:
            return len(values) > 2 or values.min() >= 1
        jitter = 0.02 if len(values) > 4 else 1e-5
        return len(values) >= 10 or (len(values) > 2 and np.allclose(steps, abs(steps[0]), jitter))
    return max(rising, falling) >= 10 and min(rising, falling) <= 0.05 * max(rising, falling)


def _ticks(values: np.ndarray) -> bool:
    """Whether numbers mostly rise by one same step, as a counter that wraps around does."""
    steps = np.diff(values)
    return len(steps) >= 10 and np.isclose(steps, abs(np.median(steps)) or np.nan).mean() > 0.7


def _is_label(table: Table, k: int, start: int, measured: bool, at_edge: bool) -> bool:
    """Whether column `k`, from row `start` on, is plainly an index, a clock, text or a total."""
    name, kinds = table.name(k), table.kinds[start:, k]
    if (kinds == MISSING).all():
        return not name and not "".join(map(str, table.head.cells[start:, k])).strip()
    if (kinds >= TIME).sum() > len(kinds) / 2:  # a few unknown words are more likely misspelt
        distinct = len(set(table.head.cells[start:, k]))
        if (kinds == TIME).any() or distinct > min(4, len(kinds) / 2) or distinct == 1:
            return True
    if measured and not at_edge:
        return False
    values = table.values[start:, k][kinds < MISSING]
    unnamed = words(name)[:1] == ["unnamed"] or (table.names is not None and not name)
    if unnamed or named(name, _LABELS) or " ".join(words(name)) in SUMMARIES:
        if binary(values) and (kinds < TIME).all():
            return len(kinds) <= 2
        if not (values < 0).any() or (np.diff(values) > 0).all() or named(name, SUMMARIES):
            return True
    return not marked(table, k) and _counts(values, measured)


def numbered(name: str) -> bool:
    """Whether a name is like ch1, or a frequency."""
    return bool(re.fullmatch(r"(?i)ch[a-z]*\W*_?\d+|[\d.,]{3,} ?([kmg]?hz)?", name))


def marked(table: Table, k: int) -> bool:
    """Whether its name makes column `k` a channel. A serial number in the corner does not."""
    if k == 0 and table.width > 2:
        corner, first, second = (parse(table.name(i)).value for i in range(3))
        if abs(corner - first) > 100 * abs(second - first):
            return False
    return numbered(table.name(k))


def labels(table: Table, measured: bool, known: Iterable[int] = (), start: int = 0) -> list[int]:
    """The columns that are plainly not channels. Among measurements, those at either edge."""
    found = set(known)
    for order in (range(table.width), range(table.width - 1, -1, -1)):
        at_edge = True
        for k in order:
            if k in found or _is_label(table, k, start, measured, at_edge):
                found.add(k)
            elif order.step < 0 or table.width > 2 * checks.MAX_ARMS:  # the columns are slots
                break
            else:
                at_edge = False
    return sorted(found)


def holds_levels(table: Table) -> bool:
    """Whether most of what could be channels holds other numbers than 0 and 1."""
    rest = np.delete(table.values[1:], labels(table, False, start=len(table.values) > 2), axis=1)
    odd = ((rest != 0) & (rest != 1) & ~np.isnan(rest)).any(axis=0)
    return bool(odd.all() or odd.mean() > 0.5)  # with none left, a few levels passed for counters


def only_rises(table: Table, k: int) -> bool:
    """Whether all that speaks against column `k` is that it keeps rising, or falling."""
    values = table.values[:, k][table.kinds[:, k] < MISSING]
    name = table.name(k)
    if k == 0 or len(values) < 3 or named(name, _LABELS | _SETTINGS | SUMMARIES) or _ticks(values):
        return False
    steps = np.diff(values)
    return _counts(values, True) and bool(np.ptp(steps) > np.abs(steps).mean() / 2)


def suspects(table: Table, channels: list[int], measured: bool) -> tuple[list[int], list[int]]:
    """Among `channels`, those with two signs of being something else, and those with just one.

    The signs: the name of a clock or a setting; counting; values unlike the others'.
    """
    series = {k: table.values[:, k][table.kinds[:, k] < MISSING] for k in channels}
    series = {k: values for k, values in series.items() if len(values)}
    varied = [values for values in series.values() if np.ptp(values)]
    decibels = [values.max() for values in varied if np.median(values) < 0]
    ratios = sum(values.max() <= 1 for values in varied) > len(varied) / 2
    low = min((values.min() for values in varied), default=-np.inf)
    high = max((values.max() for values in varied), default=np.inf)
    signs = {}
    for k, values in series.items():
        if marked(table, k):
            continue
        called = named(table.name(k), _LABELS | _SETTINGS)
        steady = len(values) > 2 and not np.ptp(values)
        if measured:
            far = steady and len(values) >= 10 and not 2 * low - high <= values[0] <= 2 * high - low
            if decibels:  # a strong station may lie above 0 dB, but not far above the others
                unlike = steady or not (values % 1).any() or values.min() > max(decibels) + 20
                apart = far or (values.min() >= 0 and (unlike or _counts(values, True)))
            else:
                apart = far or (ratios and values.min() > 1)
            counting = _counts(values, True) or _ticks(values)
            signs[k] = sum(map(bool, (called, counting, apart or (called and steady))))
        elif binary(values):
            signs[k] = int(called and len(values) > 2 and (np.diff(values) >= 0).all())
        else:  # no states in any case, so a lone sign is left to the error about its values
            signs[k] = 2 * (called or _ticks(values))
    return [k for k in signs if signs[k] > 1], [k for k in signs if signs[k] == 1]


def _could_be_frequencies(values: np.ndarray) -> bool:
    return bool(values.min() > 20 and np.ptp(values) and (np.diff(values) >= 0).all())


def first_row_is_header(table: Table, measured: bool) -> bool:
    """Whether the first row numbers the channels (0, 1, 2 or 868.1, 868.3) and is no data."""
    if len(table.values) < 2:  # with a text in it, a lone row is a header with nothing under it
        return bool((table.kinds == TEXT).any())
    others = labels(table, measured, start=1)
    first = np.delete(table.values[0], others)
    titled = (table.kinds[0] == TEXT) & ((table.kinds[1:] == TEXT).mean(axis=0) < 0.5)
    levels = (first < 0).any() and not ordered(first)
    if titled[others].any() and not levels:  # such as "time" over the clock
        return True
    repeats = len(set(first)) < len(first)
    cornered = 0 in others and table.kinds[0, 0] in (MISSING, TEXT)
    if cornered and len(first) and np.array_equal(first, np.arange(len(first))):  # as from pandas
        corner = str(table.head.cells[0, 0]).strip()
        if named(corner, CLOCKS) or (not corner and (table.kinds[1:, 0] != MISSING).all()):
            return True
    if not len(first) or not (first >= 0).all() or (repeats and not _could_be_frequencies(first)):
        return False
    if not measured:  # distinct, and a single odd value among 0 and 1 only if it counts up
        return (first > 1).sum() > 1 or first.tolist() in ([0, 1, 2], [1, 2])
    below = np.delete(table.values[1:], others, axis=1)
    below = below[~np.isnan(below)]
    if not below.size:
        return False
    beyond = first.max() > 1 and below.max() <= 1  # above ratios, or levels in dBm
    spread = np.ptp(below)
    well_above = below.max() + 10 * spread
    far = spread > 0 and first.min() > well_above
    if len(first) > 1 and (beyond or far):
        return True
    steps = np.diff(first)
    even = len(first) > 2 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01)
    above = first.min() > below.max() and (steps > 0).all() and below.size > 8 and len(first) > 1
    if beyond or far or above or (even and (len(first) > 3 or steps[0] == 1)):
        line = f"{table.unit} {table.head.lines[0]}"
        cause = f"{line} could be the channels' numbers or frequencies, or measurements"
        raise Doubt(cause, [{"header": True}, {"header": False}])
    return False
