"""Read a table with a row for each slot and a column for each channel, or the other way round."""

from typing import Any

import numpy as np

from obp.basics import checks
from obp.traces import columns, shapes
from obp.traces.cells import TEXT, as_name
from obp.traces.states import Grid, Judge, Stack
from obp.traces.tables import Table


def _check_upright(table: Table, rows: int) -> None:
    first = table.head.cells[:4, 0]
    labelled = (table.kinds[:4, 0] == TEXT).all() and len(set(first)) > 1
    if table.width > (4 * rows if labelled else max(32, 2 * rows)):
        raise ValueError(
            f"the table looks transposed: {rows:,} rows and {table.width:,} columns, but each row "
            "should be a slot. Give transpose=True to flip it, or transpose=False if it is right"
        )


def _listed(table: Table, given: Any, option: str) -> set[int]:
    given = [] if given is None else given
    given = [given] if isinstance(given, str) or not np.iterable(given) else given
    return {table.find(column, option) for column in given}


def _channels(
    table: Table, measured: bool, listed: set[int], kept: set[int], transpose: bool | None
) -> list[int]:
    """The columns that are channels. A doubt is put to the user."""
    if listed & kept:
        raise ValueError(f"{table.column(min(listed & kept))} is in both ignore and keep")
    ignored = set(columns.labels(table, measured, listed)) - kept
    if not transpose:
        shapes.refuse_if_long(table, listed | kept)
        channels = [k for k in range(table.width) if k not in ignored]
        sure, unsure = (set(found) - kept for found in columns.suspects(table, channels, measured))
        ignored |= sure
        if unsure:
            these = [table.handle(k) for k in sorted(unsure)]
            raise ValueError(
                f"{', '.join(map(table.column, sorted(unsure)))} could be a counter, a clock or a "
                f"setting. If so, give ignore={these}; if a channel, give keep={these}. If it says "
                "which channel a row is about, give long=(slot, channel, value)"
            )
    table.notes.append(f"ignored: {', '.join(map(table.column, sorted(ignored))) or 'nothing'}")
    if len(ignored) == table.width:
        raise ValueError(
            "no column holds 0/1, true/false, idle/busy, free/occupied or measurements; "
            f"{table.unit} {table.head.lines[0]} reads {table.head.cells[0, :6].tolist()}"
        )
    return [k for k in range(table.width) if k not in ignored]


def read(
    table: Table, judge: Judge, header: bool | None, ignore: Any, keep: Any, transpose: bool | None
) -> tuple[Grid, list[str]]:
    if transpose is None and table.whole:
        _check_upright(table, len(table.values))
    measured = judge.threshold is not None or columns.holds_levels(table)
    if table.names is None and header is None and columns.first_row_is_header(table, measured):
        table.take_header()
    table.notes.append("names from the header" if table.names else "no header")
    listed, kept = _listed(table, ignore, "ignore"), _listed(table, keep, "keep")
    channels = _channels(table, measured, listed, kept, transpose)
    if not transpose:
        judge.ignore = " If that column is no channel, list it in ignore."
    if not transpose and len(channels) > checks.MAX_ARMS:
        raise ValueError(
            f"there are {len(channels):,} channels, and the limit is {checks.MAX_ARMS:,}: keep "
            "fewer columns or, if each row is a channel, give transpose=True"
        )
    labels = min(set(range(table.width)).difference(channels), default=None)
    parts, row_names = Stack(len(channels)), []
    for block in table.blocks():
        if transpose:
            row_names += [as_name(cell) if labels == 0 else "" for cell in block.cells[:, 0]]
        elif labels is not None:
            block = table.without_totals(block, labels)

        def where(row: int, i: int, lines: np.ndarray = block.lines) -> str:
            return f"{table.unit} {lines[row]}, {table.column(channels[i])}"

        parts.append(judge(block.cells.take(channels, axis=1), where))
    codes, levels = parts.grid()
    if transpose:
        return Grid(codes.T, None if levels is None else levels.T), row_names
    if transpose is None:
        _check_upright(table, len(codes))
    return Grid(codes, levels), [table.name(k) for k in channels]
