"""Signs that a table has a row for each channel, and not for each slot."""

import re
from typing import NamedTuple

import numpy as np

from obp.traces import columns
from obp.traces.cells import MISSING, NUMBER, TEXT, TIME, parse, parse_all
from obp.traces.tables import Table

NO, MAYBE, SURE = range(3)
BANDS = ((87.5, 108), (433, 435), (863, 928), (2400, 2500), (5150, 5925))  # MHz, much surveyed
_HERTZ = {"freq", "frequency", "hz", "khz", "mhz", "ghz"}
_CHANNELS = r"(?:freq[a-z]*|channels?|bins?)"
_SLOTS = r"(?:sweeps?|scans?)"


class Axis(NamedTuple):
    """A column that says which channel each row is."""

    column: int
    certainty: int


def frequencies(values: np.ndarray) -> int:
    """Whether numbers run through frequencies, in Hz or MHz, rather than through time.

    >>> runs = [868.1, 868.3, 868.5], [700, 700.5, 701], [0, 0.5, 1]
    >>> [frequencies(np.array(run)) for run in runs] == [SURE, MAYBE, NO]
    True
    """
    if not _runs(values):
        return NO
    values = values[~np.isnan(values)]
    low, high, steps = values.min(), values.max(), np.diff(np.unique(values))
    step = np.median(steps)
    if 2e7 < low < 1e11:
        hours = step % 3600 == 0 and step % 10_000 != 0
        if 1e9 < low < 2.2e9 and (step < 10_000 or hours):  # seconds since 1970
            return NO
        if not (values % 1000).any():
            return SURE
        if step < 100 or np.ptp(steps) > 2 or len(values) < 4:
            return NO
        return SURE if _band(low / 1e6, high / 1e6) else MAYBE
    if len(values) < 3:
        return NO
    even = np.ptp(steps) < 1e-3 * step
    if 0 < low < 2e7 < high < 1e11:  # an analyser's whole range
        return MAYBE if even and not np.isclose(low, step) else NO
    band = _band(low, high) or _band(low / 1000, high / 1000)
    if step == 1 and low % 1 == 0:  # a counter, unless it starts where a band does
        zigbee = (low, high) == (11, 26)
        return MAYBE if zigbee or (band and 0 <= low - band[0] <= 5) else NO
    on_a_raster = np.allclose(values * 40, np.round(values * 40), rtol=0)
    if band and (on_a_raster or np.ptp(steps) < 0.02 * step):
        return SURE
    return MAYBE if even and max(24, 2 * step) < low < 7200 else NO  # a clock starts near 0


def _band(low: float, high: float) -> tuple[float, float] | None:
    return next((band for band in BANDS if band[0] <= low and high <= band[1]), None)


def _runs(values: np.ndarray) -> bool:
    """In order, with few repeats or gaps."""
    known = values[~np.isnan(values)]
    return columns.ordered(known) and len(np.unique(known)) > max(1, 2 / 3 * len(values))


def _numbers(table: Table, k: int) -> np.ndarray:
    """Column `k`, where a frequency may also be written as 868 100 000."""
    if table.kinds[-1, k] != TEXT:
        return table.values[:, k]
    grouping = re.compile(r"(?<=\d)[\s,.'](?=\d{3}(?!\d))")
    return np.array([parse(grouping.sub("", str(cell))).value for cell in table.head.cells[:, k]])


def _names_channels(names: list[str]) -> bool:
    """Whether texts are like ch1 or 868.1 MHz, and each is another."""
    like = all(columns.numbered(name) and parse(name).kind == TEXT for name in names)
    return like and len(names) > 1 and len(set(names)) == len(names)


def has_header(table: Table) -> bool:
    """Whether the first row stands over a column of channels, or holds the slots' times."""
    times = (table.kinds[:2] == TIME).mean(axis=1)
    if len(table.values) < 3 or table.width < 2:
        return False
    if times[0] > 0.5 >= times[1]:
        return True
    if table.kinds[0, 0] == TEXT and columns.called_channel(str(table.head.cells[0, 0])):
        return True
    first, rest = _numbers(table, 0), table.values[0, 1:]
    if (rest < 0).any() or not (np.diff(rest) >= 0).all():  # no clock
        return False
    labelled = table.kinds[0, 0] == MISSING and (table.kinds[1:, 0] == TEXT).all()
    if labelled and len(rest) > 2 and len(set(rest)) == len(rest):
        return True
    return frequencies(first[1:]) == SURE and not (_runs(first) and first[0] > first[1] / 2)


def upright(table: Table) -> bool:
    """Whether the header names the channels."""
    names = [name for name in (table.names or [])[1:] if re.search(r"\d", name)]
    values = np.array([parse(name).value for name in names])
    return _names_channels(names) or frequencies(values) == SURE


def find(table: Table) -> Axis | None:
    """A column that goes through channels once: so named, or the first but for an index."""
    if upright(table) or table.width < 2 or len(table.values) < 2:
        return None
    for k in range(table.width):
        if columns.called_channel(table.name(k)):
            distinct = len(set(table.head.cells[:, k])) == len(table.values)
            measures = (table.values[:, k] < 0).any()
            once = not measures and (distinct or _runs(table.values[:, k]))
            return Axis(k, SURE) if once else None
    for k in range(min(2, table.width - 1)):
        name, values = table.name(k), _numbers(table, k)
        texts = [str(cell).strip() for cell in table.head.cells[:, k]]
        if _names_channels(texts) or (columns.named(name, _HERTZ) and _runs(values)):
            return Axis(k, SURE)
        certainty = NO if columns.numbered(name) else frequencies(values)
        if columns.named(name, columns.CLOCKS):  # in a corner, it may name the header's times
            timed = parse(table.name(k + 1)).kind in (NUMBER, TIME)
            certainty = MAYBE if timed and certainty == SURE else NO
        beside = table.values[:, k + 1 :]
        among = (beside >= np.fmin.reduce(values)) & (beside <= 2 * np.fmax.reduce(values))
        if certainty and among.mean() < 0.1:
            return Axis(k, certainty)
        if not np.array_equal(np.diff(values), np.ones(len(values) - 1)):
            break
    return None


def too_wide(table: Table, rows: int) -> bool:
    if upright(table) or (table.kinds[:, 0] == TIME).all():
        return False
    first = table.head.cells[:4, 0]
    labelled = (table.kinds[:4, 0] == TEXT).all() and len(set(first)) > 1
    return table.width > (4 * rows if labelled else max(32, 2 * rows))


def hint(table: Table, names: list[str], values: np.ndarray) -> str:
    """What else suggests that the rows of `values` are channels, if anything does."""
    rows, width = values.shape
    if upright(table) or (table.kinds[:, 0] == TIME).all():
        return ""
    if table.index is not None:
        labels = parse_all(table.index.to_numpy())[0]
        if columns.called_channel(str(table.index.name)) or frequencies(labels) == SURE:
            return "the frame's index runs through frequencies or channels"
    if all(parse(n).kind == TIME or re.fullmatch(rf"(?i){_SLOTS}[\W_]*\d+", n) for n in names):
        return "the columns are named like slots"
    said = [rf"(row|line)s?\W+((per|for|each|is|are|a|one)\W+){{0,3}}{_CHANNELS}"]
    said += [rf"{_CHANNELS}\W+(per|in|as|down)\W+(the\W+)?rows?", rf"{_SLOTS} (per|in) columns?"]
    if rows != width:
        for count, what in (rows, _CHANNELS), (width, _SLOTS):
            said += [rf"{count} {what}", rf"{what}( points| count)? ?[:=] ?{count}"]
    if found := re.search(rf"(?i)(?<![\w.])({'|'.join(said)})(?!\w|\.\d)", table.title):
        return f"the title says {found[0]!r}"
    if width >= 10 and _rows_differ(values):
        return "the rows differ from each other far more than the columns do"
    return ""


def _rows_differ(values: np.ndarray) -> bool:
    """Chance alone spreads the means of short rows, so they must also explain much of the rest."""
    values = values[:, :2000].astype(float)
    known = np.isfinite(values)
    if not known.any():
        return False
    values[~known] = values[known].mean()
    of_rows, of_columns = values.mean(axis=1).std(), values.mean(axis=0).std()
    return bool(of_rows > 8 * of_columns and of_rows**2 > values.var() / 3)
