"""Read a table as the options say and, where that is in doubt, try the other readings."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from obp.arms import Trace
from obp.traces import files, gaps, layout, logs, sweeps, tables, wide
from obp.traces.cells import ENDINGS
from obp.traces.doubts import Doubt, Options, message
from obp.traces.review import review
from obp.traces.states import Grid, Judge
from obp.traces.tables import Table, some


@contextmanager
def table_of(
    source: Any, separator: str | None, header: bool | None, sheet: str | None
) -> Iterator[Table]:
    if not isinstance(source, Path):
        yield tables.from_memory(source)
        return
    with files.opened(source, sheet) as (content, workbook):
        if isinstance(content, np.ndarray):
            yield tables.from_memory(content)
            return
        table = layout.from_text(content, separator, header)
        if workbook:  # its separator is ours, not the user's
            table.notes[0] = "a worksheet"
        yield table


def read(table: Table, options: Options, path: Path | None) -> tuple[Trace, list[str]]:
    """The trace, and the warnings that go with it."""
    sample = table.sample()  # before the reading takes a header off it
    try:
        grid, names, judge = _grid(table, options, path)
    except Doubt as doubt:
        raise ValueError(_shown(doubt, sample, options)) from None
    judge.check_threshold(grid)
    table.notes.append(judge.meaning())
    (states, levels), warnings = gaps.fill(grid, judge, names, table.notes)
    trace = Trace(states, names, _report(states, names, table.notes))
    if judge.threshold is not None:
        trace.levels, trace.threshold = levels, judge.threshold
    return trace, [_shown(doubt, sample, options) for doubt in table.doubts] + warnings


def _grid(table: Table, options: Options, path: Path | None) -> tuple[Grid, list[str], Judge]:
    judge = Judge(options["available"], options["threshold"], options["missing"])
    of_sweeps = {name: options[name] for name in ("band", "width")}
    of_tables = {name: options[name] for name in ("ignore", "keep", "transpose")}
    if options["header"] and table.names is None:
        table.take_header()
    if options["long"] is not None or logs.is_k7(table):
        _refuse("a long log", **of_sweeps, **of_tables)
        long = logs.K7 if options["long"] is None else options["long"]
        grid, names = logs.read(table, judge, long, path)
    elif shape := sweeps.layout(table):
        _refuse("a sweep file", **of_tables)
        grid, names = sweeps.read(table, shape, judge, **of_sweeps)
    else:
        _refuse("a table that is no sweep file", **of_sweeps)
        plan = wide.plan(table, judge, options["header"], **of_tables)
        grid, names = review(table, plan, judge, *wide.read(table, judge, plan))
    if table.cut or not len(grid.codes):
        raise ValueError(table.cut or "there is no complete slot")
    return grid, _unique(names), judge


def _shown(doubt: Doubt, sample: Table, options: Options) -> str:
    readings = []
    for way in doubt.ways:
        others = {"ignore": None, "keep": None} if "long" in way else {}  # a log takes neither
        try:
            grid, names, judge = _grid(sample.sample(), options | others | way, None)
            readings.append((way, gaps.outcome(grid.codes, names, judge.missing)))
        except ValueError as error:
            readings.append((way, f"refused ({str(error).split('. ')[0]})"))
    part = f" of the first {len(sample.values):,} rows" if sample.longer else ""
    return message(doubt, readings, part)


def _refuse(kind: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None and np.size(value) and (name, value) != ("transpose", False):
            raise ValueError(f"{name} does not apply to {kind}")


def _report(states: np.ndarray, names: list[str], notes: list[str]) -> str:
    parts = [f"{len(states):,} rows, {len(names)} channels ({some(names)})", *notes]
    for word, constant in ("always", states.all(axis=0)), ("never", ~states.any(axis=0)):
        if constant.any():  # often a wrong threshold, or a column that is no channel
            parts.append(f"{word} available: {some([names[k] for k in np.flatnonzero(constant)])}")
    return "; ".join(parts)


def _unique(names: list[str]) -> list[str]:
    """Number the unnamed channels, and tell apart those with the same name."""
    clean: list[str] = []
    for position, name in enumerate(names):
        name = name.strip().rstrip(ENDINGS) or str(position)
        while name in clean:
            name += f" ({position})"
        clean.append(name)
    return clean
