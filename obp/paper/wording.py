"""What a check found, as sentences."""

from collections.abc import Mapping

import numpy as np

from obp.basics.stats import Estimate
from obp.paper.judging import Finding

# How each check of `judging` holds a value to its limit. The others ask for "at most".
RELATIONS = {
    "always": "exactly",
    "settles": "at least",
    "exceeds": "more than",
    "rises": "more than",
    "rises_then_falls": "more than",
}


def number(value: float) -> str:
    """Three figures, or a whole number from 100 on. NaN gives no text."""
    if np.isnan(value):
        return ""
    text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return text.replace("-", "−")


def with_interval(ours: Estimate, unit: str = "") -> str:
    text = number(ours.value) + unit
    if ours.low < ours.high:
        text += f" [{number(ours.low)}, {number(ours.high)}]"
    return text


def _requirement(found: Finding, unit: str) -> str:
    if found.between:
        low, high = found.between
        if unit == "%" and high >= 100:
            return f"at least {number(low)}%"
        return f"between {number(low)}{unit} and {number(high)}{unit}"
    return f"{RELATIONS.get(found.check, 'at most')} {number(found.limit)}{unit}"


def sentences(measure: str, findings: Mapping[str, Finding], unit: str = "") -> str:
    """A sentence for each reading. A key is a phrase such as "at τ = 0.1", or empty.

    >>> from obp.paper.judging import at_most
    >>> sentences("the loss", {"": at_most(7, 5), "with a cap": at_most(3, 5)}, "%")
    'The loss is 7%, but should be at most 5%. With a cap, it is 3%, which passes.'
    """
    said: list[str] = []
    last_requirement = ""
    for reading, found in findings.items():
        value = with_interval(found.ours, unit) if np.isfinite(found.ours.value) else "unknown"
        text = f"{'it' if said else measure} is {value}"
        if reading:
            text = f"{reading}, {text}"
        requirement = _requirement(found, unit)
        if found.lacks:
            text += f": too few {found.lacks} to tell."
            requirement = last_requirement
        elif requirement == last_requirement:
            text += ", which passes." if found.holds else ", which fails."
        elif not found.holds:
            text += f", but should be {requirement}."
        elif found.check == "always":
            text += ", as it should be."
        else:
            text += f", and to pass must be {requirement}."
        last_requirement = requirement
        said.append(text[0].upper() + text[1:])
    return " ".join(said)
