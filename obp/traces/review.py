"""The last step of reading: is the result believable?

Where it surely is not, it is mended or refused. A mere suspicion goes into `table.doubts`.
"""

import re

import numpy as np

from obp.basics import checks
from obp.traces import axes, columns, levels
from obp.traces.cells import TIME, as_name
from obp.traces.states import Grid, Judge
from obp.traces.tables import Table, some
from obp.traces.wide import UNSURE, Plan, ask

_JOINED = re.compile(r"(?:^|(=)|(?<!\d):|:(?=-)|[\s\[(>])([-+]?\d+\.?\d*)[ a-zA-Z%\]);|]{0,4}$")


def review(
    table: Table, plan: Plan, judge: Judge, grid: Grid, names: list[str]
) -> tuple[Grid, list[str]]:
    """A table's grid as slots by channels, and their names."""
    grid, names = _without_strays(table, plan, judge, grid, names)
    _check_axes(table, plan, grid, names)
    _check_columns(table, plan, grid)
    if plan.transpose:
        grid = Grid(grid.codes.T, None if grid.levels is None else grid.levels.T)
    return grid, names


def _without_strays(
    table: Table, plan: Plan, judge: Judge, grid: Grid, names: list[str]
) -> tuple[Grid, list[str]]:
    """Leave out the rows and columns of frequencies or times. A first row gives the names."""
    if grid.levels is None:
        return grid, names
    rows, far = levels.strays(grid.levels)
    far = [i for i in far if plan.channels[i] not in plan.kept]
    if not rows and not far:
        return grid, names
    if rows[:1] == [0] and not plan.transpose and not table.names and plan.header is None:
        names = [as_name(cell) for cell in table.head.cells[0, plan.channels]]
    which = [table.column(plan.channels[i]) for i in far] + [f"data row {i + 1}" for i in rows]
    table.notes.append(f"left out as no measurement: {some(which)}")
    plan.channels = np.delete(plan.channels, far).tolist()
    judge.first_absent = judge.first_odd = ""  # they may have stood there
    lost = set(rows if plan.transpose else far)
    codes, kept = (np.delete(np.delete(part, rows, 0), far, 1) for part in (grid[0], grid.levels))
    return Grid(codes, kept), [name for i, name in enumerate(names) if i not in lost]


def _check_axes(table: Table, plan: Plan, grid: Grid, names: list[str]) -> None:
    if plan.transpose is not None:
        return
    rows, sure, sign = len(grid.codes), False, ""
    if plan.axis:
        k = plan.axis.column
        first, last = (as_name(cell)[:20] for cell in table.head.cells[[0, -1], k])
        sign = f"{table.column(k)} runs from {first} to {last}, as frequencies or channels do"
        sure = plan.axis.certainty == axes.SURE and k not in plan.listed
    if not sure and axes.too_wide(table, rows):
        sure, sign = True, f"it has {rows:,} rows and {table.width:,} columns"
    if not sign and 1 < rows <= checks.MAX_ARMS:
        sign = axes.hint(table, names, grid.codes if grid.levels is None else grid.levels)
    if sign:
        ways = [{"transpose": True}, {"transpose": False}]
        table.doubt(f"the table looks transposed: {sign}", ways, sure)


def _check_columns(table: Table, plan: Plan, grid: Grid) -> None:
    """Ask about channels that may be something else, and columns left out that may hold values."""
    reasons = {k: UNSURE for k in plan.unsure if k in plan.channels}
    sure = bool(reasons)
    if not plan.transpose and grid.levels is not None:
        towering = {plan.channels[i] for i in levels.towering(grid.levels)}
        reasons |= dict.fromkeys(towering - plan.kept, UNSURE)
    values = table.values[:, plan.channels]
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for k in sorted(set(range(table.width)) - set(plan.channels) - plan.listed):
        if plan.axis and k == plan.axis.column:
            continue
        if columns.only_rises(table, k) and low <= np.nanmedian(table.values[:, k]) <= high:
            reasons[k] = "is left out as it only rises or falls, but has values like the others'"
        texts = table.head.cells[table.kinds[:, k] >= TIME, k][:200]
        found = [match for text in texts if (match := _JOINED.search(str(text).strip()))]
        if len(found) <= len(texts) / 2:
            continue
        numbers = np.array([float(match[2]) for match in found])
        if not columns.ordered(numbers) and low <= np.median(numbers) <= high:
            reasons[k] = "is left out as text, so its values would be lost: give each its own cell"
            sure |= bool(found[0][1]) and k + 1 == plan.channels[0]
    if reasons or plan.logs:
        ask(table, plan, reasons, sure)
