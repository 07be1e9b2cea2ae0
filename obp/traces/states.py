"""From values to states: the polarity, the threshold and what is missing."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from obp.basics import checks
from obp.traces.cells import MISSING, NUMBER, STATE, TIME, parse_all

IF_MISSING = ("error", "busy", "available", "previous", "drop")
BUSY, AVAILABLE, ABSENT = range(3)
KEPT = 200_000  # levels from which a threshold is suggested


class Grid(NamedTuple):
    """BUSY, AVAILABLE or ABSENT for each cell and, under a threshold, its level."""

    codes: np.ndarray
    levels: np.ndarray | None


class Stack:
    """One grid under another, in buffers that grow in place so that nothing is held twice."""

    def __init__(self, width: int) -> None:
        self.width, self.codes, self.levels = width, bytearray(), bytearray()

    def append(self, grid: Grid) -> None:
        self.codes += grid.codes.tobytes()
        self.levels += b"" if grid.levels is None else grid.levels.tobytes()

    def grid(self) -> Grid:
        levels = np.frombuffer(self.levels, np.float32).reshape(-1, self.width)
        codes = np.frombuffer(self.codes, np.int8).reshape(-1, self.width)
        return Grid(codes, levels if levels.size else None)


def suggest(levels: np.ndarray) -> float:
    """The threshold that leaves the least variance on its two sides (Otsu's method), rounded.

    >>> suggest(np.array([-95, -91, -93, -60, -58]))
    -75.5
    """
    values, counts = np.unique(levels, return_counts=True)
    if len(values) == 1:
        return float(values[0])
    scaled = (values - values[0]) / np.ptp(values)
    below = np.cumsum(counts)[:-1]
    excess = np.cumsum(counts * (scaled - np.average(scaled, weights=counts)))[:-1]
    best = np.argmax(excess**2 / below / (len(levels) - below))
    digits = 2 - int(np.floor(np.log10(np.ptp(values))))
    return round(float(values[best : best + 2].mean()), digits)


def _thousands(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Cells like 1,234, if every comma stands so and there are numbers like 987 as well."""
    if cells.dtype != object or not (values >= 100).any():
        return np.zeros(1, bool)
    texts = [cell for cell in pd.unique(cells.ravel()) if isinstance(cell, str)]
    commas = [text for text in texts if "," in text]
    grouped = all(re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", text) for text in commas)
    hundreds = any(re.fullmatch(r"\s*\d{3}\s*", text) for text in texts)
    return cells == commas[0] if commas and grouped and hundreds else np.zeros(1, bool)


class Judge:
    """Turns block after block of cells into a `Grid`, and remembers what was wrong with them."""

    def __init__(self, available: Any, threshold: float | None, missing: str) -> None:
        if threshold is not None:
            checks.number("threshold", threshold)
            if available not in ("below", "above"):
                raise ValueError("a threshold needs its direction: available='below' or 'above'")
        elif available not in (0, 1, "below", "above"):
            raise ValueError(f"available must be 1, 0, 'below' or 'above', not {available!r}")
        self.available = available if isinstance(available, str) else int(available)
        self.threshold, self.missing = threshold, checks.choice("missing", missing, IF_MISSING)
        self.first_absent = self.first_odd = ""
        self.ignore = ""  # advice that holds only where each channel has a column
        self.odd = self.numbers = 0  # an odd number is neither 0 nor 1, and has no threshold
        self.low, self.high = np.inf, -np.inf
        self.sample: list[np.ndarray] = []
        self.share, self.random = 1.0, np.random.default_rng(0)

    def __call__(self, cells: np.ndarray, where: Callable[..., str]) -> Grid:
        """`where` says in words where the cell with a given index stands in the source."""
        values, kinds = parse_all(cells)

        def first(mask: np.ndarray) -> tuple[Any, ...]:
            return np.unravel_index(mask.argmax(), mask.shape)

        if (text := kinds >= TIME).any():
            raise ValueError(
                f"{where(*first(text))}: {str(cells[first(text)]).strip()[:40]!r} is not a number, "
                f"true/false, idle/busy or free/occupied.{self.ignore}"
            )
        if (grouped := _thousands(cells, values)).any():
            raise ValueError(
                f"{where(*first(grouped))}: the comma in {cells[first(grouped)].strip()!r} could "
                "mark decimals or thousands. Save the numbers with a decimal point, ungrouped"
            )
        absent, number = kinds == MISSING, kinds == NUMBER
        if not self.first_absent and absent.any():
            self.first_absent = where(*first(absent))
        self.numbers += int(number.sum())
        if self.threshold is None:
            free, odd = values == (self.available == 1), number & (values != 0) & (values != 1)
            if not self.odd and odd.any():
                self.first_odd = f"{where(*first(odd))}: {values[first(odd)]:g} is not 0 or 1"
            self.odd += int(odd.sum())
            if self.odd or isinstance(self.available, str):
                self._keep(values[number])
        else:
            free = (values < self.threshold) == (self.available == "below")
        codes = np.where(kinds == STATE, values == 1, free).astype(np.int8)
        codes[absent] = ABSENT
        if self.threshold is None:
            return Grid(codes, None)
        with np.errstate(over="ignore"):
            return Grid(codes, np.where(number, values, np.nan).astype(np.float32))

    def _keep(self, levels: np.ndarray) -> None:
        """Keep the range, and an even sample of bounded size."""
        self.low, self.high = levels.min(initial=self.low), levels.max(initial=self.high)
        self.sample.append(levels[self.random.random(len(levels)) < self.share])
        if sum(map(len, self.sample)) > KEPT:
            kept = np.concatenate(self.sample)
            self.sample, self.share = [kept[self.random.random(len(kept)) < 0.5]], self.share / 2

    def _ask_for_threshold(self) -> None:
        if self.threshold is not None or not (self.odd or isinstance(self.available, str)):
            return
        fault = f"{self.first_odd} (such cells: {self.odd:,} of {self.numbers:,})"
        if isinstance(self.available, str):
            fault = f"available={self.available!r} needs a threshold"
        if not self.numbers:
            raise ValueError(fault)
        stray = self.ignore * (0 < self.odd <= self.numbers / 2)
        raise ValueError(
            f"{fault}.{stray} The values range from {self.low:g} to {self.high:g}. For "
            f"measurements, give a threshold, such as threshold="
            f"{suggest(np.concatenate(self.sample)):.12g}, and available='below' (for noise or "
            "interference) or 'above' (for a link's quality)"
        )

    def finish(self, grid: Grid, names: list[str], notes: list[str]) -> Grid:
        """The states of a grid of slots by channels, with nothing absent any more."""
        self._ask_for_threshold()
        level = "" if self.threshold is None else f" {self.threshold:g}"
        notes.append(
            f"{f'{self.available}{level}' if self.numbers else 'idle or free'} means available"
        )
        codes, levels = grid
        absent = codes == ABSENT
        if count := np.count_nonzero(absent):
            notes.append(f"{count:,} missing cell(s) treated as {self.missing!r}")
            self._check_missing(absent, names)
            if self.missing == "drop":
                complete = ~absent.any(axis=1)
                codes, levels = codes[complete], None if levels is None else levels[complete]
            elif self.missing == "previous":
                for column in codes.T:
                    known = np.flatnonzero(column != ABSENT)
                    column[:] = np.repeat(column[known], np.diff(known, append=len(column)))
            else:
                codes[absent] = AVAILABLE if self.missing == "available" else BUSY
        return Grid(codes.view(bool), levels)

    def _check_missing(self, absent: np.ndarray, names: list[str]) -> None:
        """Refuse, with only those remedies that work on this recording."""
        obstacles = {
            "previous": absent[0].any() and "a value in the first slot has no previous one",
            "drop": absent.any(axis=1).all() and "every row has one, so 'drop' leaves nothing",
        }
        if self.missing != "error" and not obstacles.get(self.missing):
            return
        slot, k = np.unravel_index(absent.argmax(), absent.shape)
        where = self.first_absent or f"slot {slot + 1}, channel {names[k]!r}"
        remedies = [repr(how) for how in IF_MISSING[1:] if not obstacles.get(how)]
        obstacle = f", and {obstacles[self.missing]}" if self.missing != "error" else ""
        empty = [names[k] for k in np.flatnonzero(absent.all(axis=0))]
        raise ValueError(
            f"{where}: the value is missing (such cells: {absent.sum():,}){obstacle}. "
            f"Give missing={', '.join(remedies[:-1])} or {remedies[-1]}"
            + (f". {empty[0]!r} has no value at all.{self.ignore}" if empty else "")
        )
