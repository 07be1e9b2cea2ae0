"""What the cells of a trace can mean."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

NUMBER, STATE, MISSING, TIME, TEXT = range(5)  # a STATE is a word such as idle

TRUTH = {"true": 1.0, "false": 0.0}
STATES = {"idle": 1.0, "free": 1.0, "available": 1.0, "busy": 0.0, "occupied": 0.0}
ENDINGS = ",;|: "  # separators, which are no part of the name before them

_PLAIN = str.maketrans("−－＋．０１２３４５６７８９", "--+.0123456789")
_MISSING = re.compile(
    r"|[-?]|n/?a|null|none|<na>|missing"
    r"|[+-]?(nan(\(\w*\))?|∞|1[.,](#\w*|\$))"  # as C libraries print them, on Windows too
    r"|#(n/a|name\?|num!|value!|div/0!)"  # as spreadsheets do
)
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.ASCII)
_MOMENT = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ t_].*)?|\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?"
)


class Cell(NamedTuple):
    kind: int
    value: float = math.nan

    @property
    def is_value(self) -> bool:
        return self.kind < TIME


@lru_cache(maxsize=2**14, typed=True)
def parse(raw: Any) -> Cell:
    """
    >>> parse(" 1,0 ").value, parse("BUSY").kind == STATE, parse("-1.#J").kind == MISSING
    (1.0, True, True)
    """
    text = str(raw).strip().lower().translate(_PLAIN)
    if _NUMBER.fullmatch(text):
        value = float(text.replace(",", "."))
        return Cell(NUMBER, value) if math.isfinite(value) else Cell(MISSING)
    if text in TRUTH:
        return Cell(NUMBER, TRUTH[text])
    if text in STATES:
        return Cell(STATE, STATES[text])
    if _MISSING.fullmatch(text):
        return Cell(MISSING)
    return Cell(TIME if _MOMENT.fullmatch(text) else TEXT)


def _finite(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = cells.astype(float)
    finite = np.isfinite(values)
    return np.where(finite, values, np.nan), np.where(finite, NUMBER, MISSING).astype(np.int8)


def parse_all(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's value (NaN if it has none) and kind."""
    if cells.dtype.kind in "biuf":
        return _finite(cells)
    codes, distinct = pd.factorize(cells.ravel())
    distinct = np.append(distinct, "nan")  # NaN and None have code -1
    try:
        if "_" in "".join(distinct):  # Python would read 1_0 as ten
            raise ValueError
        values, kinds = _finite(distinct)
    except (ValueError, TypeError):
        parsed = [parse(cell) for cell in distinct]
        values = np.array([cell.value for cell in parsed])
        kinds = np.array([cell.kind for cell in parsed], np.int8)
    return values[codes].reshape(cells.shape), kinds[codes].reshape(cells.shape)


def as_name(raw: Any) -> str:
    """A cell as a name. Only a number with a sign or a decimal mark is respelled.

    >>> [as_name(raw) for raw in (" 11.0", "868,10", " ch 1 ", "2,405", "007", "1e5", "5240;")]
    ['11', '868.1', 'ch 1', '2,405', '007', '1e5', '5240']
    """
    text = str(raw).strip().rstrip(ENDINGS)
    if re.fullmatch(r"[0-9]\w*|\d{1,3},\d{3}", text):  # an id; decimals or thousands
        return text
    cell = parse(text)
    if cell.kind == MISSING:
        return ""
    return f"{cell.value:.15g}" if cell.kind == NUMBER else text
