"""What one cell of a trace can mean."""

import math
import re
from typing import Any, NamedTuple

MISSING = ["", "nan", "-nan", "nan(ind)", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "<na>"]
MISSING += ["1.#ind", "-1.#ind", "1.#qnan", "1.#inf", "-1.#inf", "-", "?"]
TRUTH = {"true": 1.0, "false": 0.0}
STATES = {"idle": 1.0, "free": 1.0, "available": 1.0, "busy": 0.0, "occupied": 0.0}

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.ASCII)
_MOMENT = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ t_].*)?|\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?"
)


class Cell(NamedTuple):
    """`kind` is "number", "state" (a word such as idle), "missing", "time" or "text"."""

    kind: str
    value: float = math.nan

    @property
    def is_value(self) -> bool:
        return self.kind in ("number", "state", "missing")


def parse(raw: Any) -> Cell:
    """
    >>> parse(" 1,0 "), parse("BUSY").kind, parse("-inf").kind
    (Cell(kind='number', value=1.0), 'state', 'missing')
    """
    text = str(raw).strip().lower().replace("\N{MINUS SIGN}", "-")
    if text in MISSING:
        return Cell("missing")
    if text in TRUTH:
        return Cell("number", TRUTH[text])
    if text in STATES:
        return Cell("state", STATES[text])
    if _NUMBER.fullmatch(text):
        value = float(text.replace(",", "."))
        return Cell("number", value) if math.isfinite(value) else Cell("missing")
    return Cell("time" if _MOMENT.fullmatch(text) else "text")
