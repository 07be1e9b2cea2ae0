"""Tell a table's channels from its header row and its index and timestamp columns."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from obp.traces.cells import parse
from obp.traces.tables import SAMPLE, Table

_LABEL_WORDS = {"index", "idx", "id", "time", "timestamp", "timeslot", "date", "datetime", "slot"}
_LABEL_WORDS |= {"round", "row", "sample", "seq", "step", "frame", "epoch", "t", "ts", "unnamed"}
SUMMARIES = {"total", "totals", "sum", "count", "mean", "average", "avg", "median", "min", "max"}


def numbers(column: pd.Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's value (NaN if it has none), whether it is a state word, whether it is text."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        values = column.to_numpy(float, copy=True)
        values[np.isinf(values)] = np.nan
        return values, np.zeros(len(values), bool), np.zeros(len(values), bool)
    codes, distinct = pd.factorize(column)  # NaN gets code -1: the extra cell at the end
    cells = [*map(parse, distinct), parse("")]
    kinds = np.array([cell.kind for cell in cells])
    values = np.array([cell.value for cell in cells])
    return values[codes], (kinds == "state")[codes], np.isin(kinds, ("text", "time"))[codes]


def _counts(values: np.ndarray, measured: bool) -> bool:
    """Whether numbers run like a counter or a clock, rather than like a channel."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or values.min() < 0:
        return False
    steps = np.diff(values)
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    if values.min() > 1e8 and min(rising, falling) <= 0.02 * len(steps):  # since an epoch
        return values.min() < 2e9 or values.min() > 1e12 or rising + falling > 0
    if max(rising, falling) == len(steps):
        if not measured:
            return len(values) > 2 or values.min() >= 1
        return len(values) >= 10 or (len(values) > 2 and np.allclose(steps, abs(steps[0])))
    return max(rising, falling) >= 10 and min(rising, falling) <= 0.05 * max(rising, falling)


def is_label(column: pd.Series, name: str | None, measured: bool, at_edge: bool) -> bool:
    """Whether a column is an index, a timestamp or other bookkeeping. Judged on its start."""
    start = column.iloc[: 50 * SAMPLE]
    values, _, text = numbers(start)
    if np.isnan(values).all() and not text.any():
        return not name and bool(column.isna().all())
    if text.sum() > len(start) / 2:  # a few unknown words are more likely a channel, misspelt
        times = sum(parse(cell).kind == "time" for cell in start[:SAMPLE])
        if times or start.nunique() > min(4, len(start) / 2) or start.nunique() == 1:
            return True
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name or "").lower())
    named = not _LABEL_WORDS.isdisjoint(words) and not any(map(str.isdigit, words))
    named = named or words[:1] == ["unnamed"] or name == "" or " ".join(words) in SUMMARIES
    binary = np.isin(values[~np.isnan(values)], (0, 1)).all() and not text.any()
    if named and (len(start) <= 2 if binary else at_edge or not measured):
        return True
    numbered_channel = name is not None and re.fullmatch(r"(?i)ch[a-z]*\W*_?\d+", name)
    return not numbered_channel and (at_edge or not measured) and _counts(values, measured)


def labels(table: Table, measured: bool, known: Iterable[int] = ()) -> list[int]:
    """The columns that are not channels. Among measurements they must stand at either edge."""
    count = table.body.shape[1]
    names: list[Any] = table.names or [None] * count
    found = set(known)
    for order in (range(count), range(count - 1, -1, -1)):
        at_edge = True
        for k in order:
            if k in found or is_label(table.body[k], names[k], measured, at_edge):
                found.add(k)
            else:
                at_edge = False
            if not at_edge and order.step < 0:
                break
    return sorted(found)


def first_row_is_header(table: Table, measured: bool) -> bool:
    """Whether the first row numbers the channels (0, 1, 2 or 11, 12, 13) instead of being data."""
    if len(table.body) < 2:
        return False
    rest = Table(table.body.iloc[1:], None, table.lines[1:])
    channels = table.body.columns.difference(labels(rest, measured))
    first = numbers(table.body.iloc[0][channels].astype(object))[0]
    if len(first) < 2 or len(set(first)) < len(first) or not (first >= 0).all():
        return False
    if not measured:  # distinct, and a single odd value among 0 and 1 only if it counts up
        return (first > 1).sum() > 1 or first.tolist() in ([0, 1, 2], [1, 2])
    below = np.concatenate([numbers(rest.body[k].iloc[: 50 * SAMPLE])[0] for k in channels])
    below = below[~np.isnan(below)]
    if not below.size or (first % 1).any():
        return False
    counting = len(first) > 2 and np.ptp(np.diff(first)) == 0 and first[1] > first[0]
    beyond = first.max() > 1 and below.max() <= 1  # above ratios, or levels in dBm
    if beyond or first.min() > below.max() + 10 * np.ptp(below) > below.max():
        return True
    if counting and (len(first) > 3 or first[1] - first[0] == 1):
        raise ValueError(
            f"{table.unit} {table.lines[0]} could be channel numbers or measurements: "
            "give header=True or header=False"
        )
    return False
