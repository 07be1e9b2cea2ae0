"""Know a long log by its shape, and list the ways to name its columns in `long=`."""

import numpy as np
import pandas as pd

from obp.traces import axes, columns
from obp.traces.cells import MISSING, STATE, TEXT, TIME
from obp.traces.doubts import Options
from obp.traces.logs import Passes, grouped
from obp.traces.tables import HEAD_ROWS, Table

FULL = 0.8  # of the channels: with fewer in each pass, a log does not go through them in turn
_WIDEST = 8  # columns of a log that is surely one by its shape alone


def _pairs(first: np.ndarray, second: np.ndarray) -> int:
    return len(np.unique(first * (second.max() + 1) + second))


class _Columns:
    """A table's head, with each column's cells numbered in order of appearance."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.codes = np.array([pd.factorize(cells)[0].clip(0) for cells in table.head.cells.T])
        self.counts = self.codes.max(axis=1) + 1
        first = ~pd.DataFrame(self.codes.T).duplicated().to_numpy()
        self.distinct = first.sum()
        # A few rows that repeat exactly are mishaps; many are measurements that agree.
        self.fresh = first if first.mean() > 0.8 and table.width > 2 else np.ones_like(first)
        binary = [columns.binary(column) for column in table.values.T]
        self.states = (table.kinds[0] < MISSING) & binary
        texts = zip(self.codes, table.kinds.T == TEXT, strict=True)
        self.text = [pd.Index(codes[text]).has_duplicates for codes, text in texts]  # repeated
        self.timed = (table.kinds == TIME).mean(axis=0) > 0.5
        self.timed |= [columns.named(table.name(k), columns.CLOCKS) for k in range(table.width)]

    def crossed(self, s: int, c: int) -> bool:
        """Whether two columns span a grid, which the rows go through once."""
        if s == c or (self.states[s] and self.states[c]):
            return False
        rows = self.fresh.sum() if self.text[c] else len(self.fresh)
        unique = 1 if self.states[c] else 0.9  # 0 and 1 are states far more often than channels
        least = max(unique * rows, 0.5 * self.counts[s] * self.counts[c])
        return 1 < self.counts[s] <= rows / 1.5 and _pairs(self.codes[s], self.codes[c]) >= least

    def pass_fill(self, c: int) -> float:
        """The share of the channels in column `c` that a finished pass holds on average."""
        passes = Passes()(self.codes[c][self.fresh][:HEAD_ROWS].tolist())
        return np.count_nonzero(passes < passes[-1]) / self.counts[c] / max(passes[-1], 1)

    def shaped(self, c: int) -> tuple[bool, bool]:
        """Whether column `c` may go through channels again and again, and if it surely does."""
        channels, count, narrow = self.codes[c], self.counts[c], self.table.width <= _WIDEST
        if count < 2 or len(channels) < max(1.5 * count, 4) or not (narrow or self.text[c]):
            return False, False
        crossed = [s for s in range(self.table.width) if self.crossed(s, c)]
        if any(grouped(self.codes[s]) or grouped(channels) for s in crossed):
            return True, narrow
        in_turn = len(channels) >= 2 * count and self.pass_fill(c) >= (FULL if count > 4 else 0.95)
        if in_turn and not self.states[c]:
            return True, narrow
        return self.text[c] or any(self.timed[s] for s in crossed), False  # in any order

    def called(self, c: int) -> bool:
        """Whether column `c` is named as a log's channels are, and is no setting and no states."""
        name = self.table.name(c)
        setting = "channel" not in columns.words(name) and self.counts[c] == 1
        states = self.table.width <= 2 and not self.text[c] and self.states[c]
        corner = c == 0 and axes.upright(self.table)  # where it says what the header holds
        return columns.called_channel(name) and not (setting or states or corner)

    def slots(self, c: int) -> list[int | None]:
        """The columns that could tell the slots, and None. Of those that agree, only the first."""
        channels, others = self.codes[c], [s for s in range(self.table.width) if s != c]
        fine = [s for s in others if _pairs(self.codes[s], channels) >= 0.9 * self.distinct]
        falls = (pd.DataFrame(self.table.values).groupby(channels).diff() < 0).any()
        clocks = [s for s in fine if self.timed[s] or not falls[s]]
        crossed = [s for s in fine if self.crossed(s, c)]
        distinct: dict[bytes, int | None] = {}
        for s in *clocks[:2], None, *crossed[:1]:
            slots = Passes()(channels.tolist()) if s is None else self.codes[s]
            distinct.setdefault(slots.tobytes(), s)
        return list(distinct.values())

    def values(self, c: int) -> list[int]:
        """The columns that could hold the values: if any vary within a channel, only those."""
        numeric = np.flatnonzero((self.table.kinds < TIME).mean(axis=0) > 0.5).tolist()
        labels = {c, *columns.labels(self.table, True)}
        held = [k for k in numeric if k not in labels] or [k for k in numeric if k > c]
        return [k for k in held if _pairs(self.codes[k], self.codes[c]) > self.counts[c]] or held


def channel_columns(table: Table, settled: set[int]) -> dict[int, bool]:
    """The columns that may tell the channel of each row, and whether each surely does."""
    candidates = []
    for c in sorted(set(range(table.width)) - settled):
        name, kinds = table.name(c), table.kinds[:, c]
        if table.width > _WIDEST and TEXT not in kinds and not columns.called_channel(name):
            continue
        if np.isin(kinds, (STATE, TIME)).any() or (table.values[:, c] < 0).any():
            continue
        if not (columns.named(name, columns.CLOCKS) or columns.numbered(name)):
            candidates.append(c)
    if not candidates:
        return {}
    head, found = _Columns(table), {}
    for c in sorted(candidates, key=head.counts.__getitem__):
        (shaped, sure), called = head.shaped(c), head.called(c)
        if (shaped or called) and head.values(c):
            found[c] = called or sure
    return found


def readings(table: Table, channels: list[int]) -> list[Options]:
    """The table as a log with the channel in each of these columns, and the first few values."""
    head, logs = _Columns(table), []
    for c in channels:
        for s in head.slots(c):
            values = [table.handle(v) for v in head.values(c) if v != s]
            slot = None if s is None else table.handle(s)
            logs += [{"long": (slot, table.handle(c), value)} for value in values[:3]]
    return logs
