"""Read a user's table as a trace."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from obp.arms import Trace
from obp.basics import checks
from obp.traces import columns, files, tables
from obp.traces.cells import parse
from obp.traces.tables import Table

MISSING = ("error", "busy", "available", "previous", "drop")


def read_trace(
    source: Any,
    available: int | str = 1,
    *,
    threshold: float | None = None,
    missing: str = "error",
    header: bool | None = None,
    ignore: Sequence[str | int] | None = None,
    transpose: bool | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> Trace:
    """Read a table with a row per time slot and a column per channel; `.report` says how.

    source: a text file (also gzipped), .xlsx or .npy file, an array or a DataFrame.
    available: 1 or 0, whichever means available (true counts as 1; idle, free, busy and occupied
        speak for themselves). With a `threshold`: "below" (<) or "above" (≥).
    missing: what an empty, NaN or infinite cell is: "error", "busy", "available", the "previous"
        state of its channel, or a reason to "drop" its row.
    header, transpose, separator: worked out unless given.
    ignore: further columns that are not channels, by name or by number from 1, as in the report.
    sheet: the worksheet, if a workbook has several.

    >>> read_trace([[-91, -60], [-55, -88]], "below", threshold=-80).states.tolist()
    [[True, False], [False, True]]
    """
    available = _polarity(available, threshold)
    checks.choice("missing", missing, MISSING)
    for name, flag in (("header", header), ("transpose", transpose)):
        if flag not in (None, True, False):
            raise TypeError(f"{name} must be True, False or None, not {flag!r}")
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    try:
        loaded, workbook = files.load(path, sheet) if path else (source, False)
        if path and isinstance(loaded, list):
            table = tables.from_lines(loaded, separator, header)
            if workbook:  # its separator is ours, not the user's
                table.notes[0] = "a worksheet"
        else:
            table = tables.from_memory(loaded)
        del loaded
        channels = _channels(table, threshold is not None, header, ignore, transpose)
        states = _states(table, channels, available, threshold, missing)
        names = _unique([table.names[k] if table.names else "" for k in channels])
        if transpose:
            states, names = states.T, _row_names(table, channels, len(states))
        return Trace(states, names, _report(states, names, table.notes))
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}" if path else str(error)) from None


def _report(states: np.ndarray, names: list[str], notes: list[str]) -> str:
    def some(items: list[str]) -> str:
        return ", ".join(items if len(items) < 9 else [*items[:3], "...", *items[-3:]])

    parts = [f"{len(states):,} rows, {len(names)} channels ({some(names)})", *notes]
    for word, constant in ("always", states.all(axis=0)), ("never", ~states.any(axis=0)):
        if constant.any():  # often a wrong threshold, or a column that is no channel
            parts.append(f"{word} available: {some([names[k] for k in np.flatnonzero(constant)])}")
    return "; ".join(parts)


def _polarity(available: Any, threshold: float | None) -> int | str:
    if threshold is not None:
        checks.number("threshold", threshold)
        if available not in ("below", "above"):
            raise ValueError("a threshold needs its direction: available='below' or 'above'")
    elif available in ("below", "above"):
        raise ValueError(f"available={available!r} needs a threshold")
    elif available not in (0, 1):
        raise ValueError(f"available must be 1, 0, 'below' or 'above', not {available!r}")
    return available if isinstance(available, str) else int(available)


def _column(table: Table, k: int) -> str:
    name = table.names[k] if table.names else ""
    return f"column {k + 1}" + (f" ({name!r})" if name else "")


def _channels(
    table: Table, measured: bool, header: bool | None, ignore: Any, transpose: bool | None
) -> list[int]:
    """Take off a header of numbers, if there is one, and return the columns that are channels."""
    rows, count = table.body.shape
    first = [str(cell) for cell in table.body[0].iloc[:4]]
    labelled = all(parse(cell).kind == "text" for cell in first) and len(set(first)) > 1
    if transpose is None and count > rows and count > (4 * rows if labelled else max(32, 2 * rows)):
        raise ValueError(
            f"the table looks transposed: {rows:,} rows and {count:,} columns, but each row should "
            "be a time slot. Give transpose=True to flip it, or transpose=False if it is right"
        )
    if table.names is None and header is None:
        header = columns.first_row_is_header(table, measured)
    if table.names is None and header:
        cells = table.body.iloc[0].astype(object)
        table.names = ["" if pd.isna(c) else str(c).removesuffix(".0") for c in cells]
        table.body, table.lines = table.body.iloc[1:], table.lines[1:]
    table.notes.append("names from the header" if table.names else "no header")
    ignored = _ignored(table, measured, ignore)
    if ignored and not transpose:
        _drop_totals(table, ignored[0])
    return [k for k in range(count) if k not in ignored]


def _ignored(table: Table, measured: bool, ignore: Any) -> list[int]:
    """The columns that are not channels: those that the user names, and those that we find."""
    names, count = table.names or [], table.body.shape[1]
    given = [] if ignore is None else [ignore] if isinstance(ignore, str | int) else ignore
    named = [
        names.index(checks.choice("column", c, names))
        if isinstance(c, str)
        else checks.whole("each column number in ignore", c, 1, count) - 1
        for c in given
    ]
    ignored = columns.labels(table, measured, named)
    for k, name in enumerate(names):
        repeats = name.lower() == "channel" and table.body[k].duplicated().any()
        if repeats and k not in named and count > 2:
            raise ValueError(
                f"{_column(table, k)} suggests a row for each measurement, but each channel needs "
                "a column of its own: pivot the table, or list that column in ignore"
            )
    table.notes.append(f"ignored: {', '.join(_column(table, k) for k in ignored) or 'nothing'}")
    if len(ignored) == count:
        raise ValueError(
            "no column holds 0/1, true/false, idle/busy, free/occupied or measurements; "
            f"{table.unit} {table.lines[0]} reads {table.body.iloc[0].tolist()[:6]}"
        )
    return ignored


def _drop_totals(table: Table, labels: int) -> None:
    """Take off the last rows, while the column `labels` calls them Total, Mean or the like."""
    while len(table.body) > 1:
        label = str(table.body[labels].iloc[-1]).strip(" :")
        if label.lower() not in columns.SUMMARIES:
            break
        table.notes.append(f"{table.unit} {table.lines[-1]} ({label!r}) skipped")
        table.body, table.lines = table.body.iloc[:-1], table.lines[:-1]


def _states(
    table: Table, channels: list[int], available: int | str, threshold: float | None, missing: str
) -> np.ndarray:
    states = np.empty((len(channels), len(table.body)), bool)
    absent, odd = np.empty_like(states), np.empty_like(states)
    only_words = True
    for i, k in enumerate(channels):
        values, word, text = columns.numbers(table.body[k])
        absent[i] = np.isnan(values) & ~text
        if threshold is None:
            odd[i], free = ~absent[i] & (values != 0) & (values != 1), values == available
        else:
            odd[i], free = text, (values < threshold) == (available == "below")
        states[i] = np.where(word, values == 1, free)
        only_words &= bool((word | absent[i]).all())

    def first(mask: np.ndarray) -> tuple[str, Any]:
        row, i = np.unravel_index(mask.T.argmax(), mask.T.shape)
        where = f"{table.unit} {table.lines[row]}, {_column(table, channels[i])}"
        return where, table.body[channels[i]].iloc[row]

    if odd.any():
        where, cell = first(odd)
        if not parse(cell).is_value:
            raise ValueError(
                f"{where}: {str(cell)[:40]!r} is not a number, true/false, idle/busy or "
                "free/occupied. If the column is no channel, list it in ignore"
            )
        raise ValueError(
            f"{where}: {parse(cell).value:g} is not 0 or 1 (such cells: {odd.sum():,} of "
            f"{odd.size:,}). For measurements, give a threshold and available='below' or 'above'"
        )
    if only_words:
        table.notes.append("idle or free means available")
    else:
        level = "" if threshold is None else f" {threshold:g}"
        table.notes.append(f"{available}{level} means available")
    if not absent.any():
        return states.T
    if missing == "error":
        raise ValueError(
            f"{first(absent)[0]}: the value is missing (such cells: {absent.sum():,}). "
            "Give missing='busy', 'available', 'previous' or 'drop'"
            + (", or list the empty column in ignore" if absent.all(axis=1).any() else "")
        )
    table.notes.append(f"{absent.sum():,} missing cell(s) treated as {missing!r}")
    if missing == "drop":
        complete = ~absent.any(axis=0)
        if not complete.any():
            raise ValueError("every row has a missing value, so missing='drop' leaves nothing")
        table.body = table.body[complete]
        return states.T[complete]
    if missing == "previous":
        if absent[:, 0].any():
            raise ValueError(f"{first(absent)[0]}: the value is missing, and has no previous one")
        latest = np.maximum.accumulate(np.where(absent, 0, np.arange(absent.shape[1])), axis=1)
        return np.take_along_axis(states, latest, axis=1).T
    return np.where(absent, missing == "available", states).T


def _row_names(table: Table, channels: list[int], rows: int) -> list[str]:
    """For a transposed table, the channel names from its first column, if that is no channel."""
    return _unique([""] * rows if channels[0] == 0 else [str(name) for name in table.body[0]])


def _unique(names: list[str]) -> list[str]:
    """Number the unnamed channels, and tell apart those with the same name."""
    clean: list[str] = []
    for position, name in enumerate(names):
        name = name.strip() or str(position)
        while name in clean:
            name += f" ({position})"
        clean.append(name)
    return clean
