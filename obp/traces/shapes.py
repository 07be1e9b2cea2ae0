"""Know a long log by its shape, and say which columns to name in `long=`."""

import numpy as np
import pandas as pd

from obp.traces import columns
from obp.traces.cells import MISSING, NUMBER, STATE, TEXT, TIME
from obp.traces.logs import Passes
from obp.traces.tables import Table

_CHANNEL_WORDS = {"channel", "chan", "ch", "freq", "frequency"}
_WIDEST = 8  # columns of a log known by its shape alone


def _shape(table: Table, c: int, codes: list[np.ndarray]) -> tuple[bool, int | None]:
    """Whether column `c` goes through channels again and again, and the slots' column if any."""
    rows, count = len(codes[c]), codes[c].max() + 1
    if count < 2 or rows < max(1.5 * count, 4):
        return False, None
    two_valued = table.kinds[0, c] == NUMBER and columns.binary(table.values[:, c])
    for s, slots in enumerate(codes):
        pairs, distinct = len(np.unique(slots * count + codes[c])), slots.max() + 1
        runs = min(np.count_nonzero(np.diff(v)) - v.max() for v in (slots, codes[c])) == 0
        crossed = pairs >= max((0.9 + 0.1 * two_valued) * rows, 0.5 * distinct * count)
        states = table.kinds[0, s] < MISSING and columns.binary(table.values[:, s])
        if (
            s != c
            and runs
            and crossed
            and 1 < distinct <= rows / 1.5
            and not (states and two_valued)
        ):
            return True, s
    passes = Passes()(codes[c].tolist())
    done = np.count_nonzero(passes < passes[-1])
    full = done >= (0.8 if count > 4 else 0.95) * count * passes[-1]
    return bool(full and rows >= 2 * count and not two_valued), None


def refuse_if_long(table: Table, settled: set[int]) -> None:
    """Say which `long=` reads the table, if one column tells the channel of each row."""
    guesses = []
    codes = (
        [] if table.width > _WIDEST else [pd.factorize(c)[0].clip(0) for c in table.head.cells.T]
    )
    for c in range(table.width):
        name, kinds, values = table.name(c), table.kinds[:, c], table.values[:, c]
        if c in settled or np.isin(kinds, (STATE, TIME)).any() or (values < 0).any():
            continue
        if columns.named(name, columns.CLOCKS):
            continue
        shaped, slot = _shape(table, c, codes) if codes else (False, None)
        parts = set(columns.words(name)) - {"id", "no", "number", "hz", "khz", "mhz"}
        called = len(parts) == 1 and parts <= _CHANNEL_WORDS
        called &= table.width > 2 or not columns.binary(values) or kinds[0] == TEXT
        called &= "channel" in parts or len(set(table.head.cells[:, c])) > 1
        held = [
            k
            for k in range(table.width if called or shaped else 0)
            if k not in (c, slot) and (table.kinds[:, k] < TIME).mean() > 0.5
        ]
        clocks = columns.labels(table, True) if held else []
        held = [k for k in held if k not in clocks] or held[-1:] * (held[-1:] > [c])
        if held:
            start = np.nan if slot is None else table.values[0, slot]
            timed = slot in clocks or start in (0, 1) or 1e9 < start < 2e9  # seconds since 1970
            count = codes[c].max() if codes else 0
            guesses.append(((called, timed, slot is not None, -count), slot, c, held))
    if guesses:
        _, slot, c, held = max(guesses, key=lambda guess: guess[0])
        held.sort(key=lambda k: len(set(table.head.cells[:, k])) == 1)  # settings last
        long = tuple(None if k is None else table.handle(k) for k in (slot, c, held[0]))
        others = ", or ".join(repr(table.handle(k)) for k in held[1:4])
        raise ValueError(
            f"this looks like a log with a row for each measurement, and the channel in "
            f"{table.column(c)}. To pivot the table, name its (slot, channel, value) columns: "
            f"long={long}{f' (the value could also be {others})' * bool(others)}. If each row is "
            f"a whole slot, give ignore={[table.handle(c)]}, or keep={[table.handle(c)]} if that "
            "column is a channel itself"
        )
