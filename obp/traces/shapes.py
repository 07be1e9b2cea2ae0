"""Know a long log by its shape, and say which columns to name in `long=`."""

import numpy as np
import pandas as pd

from obp.traces import columns
from obp.traces.cells import MISSING, STATE, TEXT, TIME
from obp.traces.logs import Passes
from obp.traces.tables import Table

_CHANNEL_WORDS = {"channel", "chan", "ch", "freq", "frequency"}
_WIDEST = 8  # columns of a log known by its shape alone


def _crossed(slots: np.ndarray, channels: np.ndarray, unique: float) -> bool:
    """Whether two coded columns span a grid, with the rows grouped by one of them."""
    rows, shape = len(slots), (slots.max() + 1, channels.max() + 1)
    grouped = any(np.count_nonzero(np.diff(codes)) == codes.max() for codes in (slots, channels))
    pairs = len(np.unique(slots * shape[1] + channels))
    filled = pairs >= max(unique * rows, 0.5 * shape[0] * shape[1])
    return bool(grouped and filled and 1 < shape[0] <= rows / 1.5)


def _shape(table: Table, c: int) -> tuple[bool, int | None]:
    """Whether column `c` goes through channels again and again, and the slots' column if any."""
    if table.width > _WIDEST:
        return False, None
    codes = [pd.factorize(column)[0].clip(0) for column in table.head.cells.T]
    rows, count = len(codes[c]), codes[c].max() + 1
    if count < 2 or rows < max(1.5 * count, 4):
        return False, None
    states = (table.kinds[0] < MISSING) & [columns.binary(column) for column in table.values.T]
    for s in range(table.width):
        unique = 1 if states[c] else 0.9  # 0 and 1 are states far more often than channels
        if s != c and not (states[s] and states[c]) and _crossed(codes[s], codes[c], unique):
            return True, s
    passes = Passes()(codes[c].tolist())
    done = np.count_nonzero(passes < passes[-1])
    full = done >= (0.8 if count > 4 else 0.95) * count * passes[-1]
    return bool(full and rows >= 2 * count and not states[c]), None


def _called_channel(table: Table, c: int) -> bool:
    """Whether column `c` is named as a log's channels are, and is neither a setting nor states."""
    parts = set(columns.words(table.name(c))) - {"id", "no", "number", "hz", "khz", "mhz"}
    if len(parts) != 1 or not parts <= _CHANNEL_WORDS:
        return False
    setting = "channel" not in parts and _distinct(table, c) == 1
    states = table.width <= 2 and table.kinds[0, c] != TEXT and columns.binary(table.values[:, c])
    return not (setting or states)


def _distinct(table: Table, k: int) -> int:
    return len(set(table.head.cells[:, k]))


def refuse_if_long(table: Table, settled: set[int]) -> None:
    """Say which `long=` reads the table, if one column tells the channel of each row."""
    guesses = []
    for c in range(table.width):
        name, kinds, values = table.name(c), table.kinds[:, c], table.values[:, c]
        if c in settled or np.isin(kinds, (STATE, TIME)).any() or (values < 0).any():
            continue
        if columns.named(name, columns.CLOCKS) or columns.numbered(name):
            continue
        (shaped, slot), called = _shape(table, c), _called_channel(table, c)
        if not (shaped or called):
            continue
        clocks, valued = columns.labels(table, True), (table.kinds < TIME).mean(axis=0) > 0.5
        held = [k for k in range(table.width) if valued[k] and k not in (c, slot)]
        if held := [k for k in held if k not in clocks] or [k for k in held if k > c]:
            start = np.nan if slot is None else table.values[0, slot]
            timed = slot in clocks or start in (0, 1) or 1e9 < start < 2e9  # seconds since 1970
            guesses.append(((called, timed, slot is not None, -_distinct(table, c)), slot, c, held))
    if guesses:
        _, slot, c, held = max(guesses, key=lambda guess: guess[0])
        held.sort(key=lambda k: _distinct(table, k) == 1)  # settings last
        long = tuple(None if k is None else table.handle(k) for k in (slot, c, held[0]))
        others = ", or ".join(repr(table.handle(k)) for k in held[1:4])
        raise ValueError(
            f"this looks like a log with a row for each measurement, and the channel in "
            f"{table.column(c)}. To pivot the table, name its (slot, channel, value) columns: "
            f"long={long}{f' (the value could also be {others})' * bool(others)}. If each row is "
            f"a whole slot, give ignore={[table.handle(c)]}, or keep={[table.handle(c)]} if that "
            "column is a channel itself"
        )
