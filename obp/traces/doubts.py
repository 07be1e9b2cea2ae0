"""What the reader says where the user must decide: the cause, the readings, and a way out."""

from collections.abc import Iterable
from typing import Any

Options = dict[str, Any]
WAY_OUT = (
    "Or shape it in pandas, with a row for each slot and a column for each channel, and pass the "
    "DataFrame or a CSV file of it"
)


class Doubt(ValueError):
    """A cause, and the options that would each settle it. `read_trace` tries them."""

    def __init__(self, cause: str, ways: Iterable[Options] = ()) -> None:
        super().__init__(cause)
        self.ways = list(ways)


def percent(share: Any) -> str:
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def message(cause: object, readings: list[tuple[Options, str]], part: str = "") -> str:
    """Each reading is some options and what they give, of the whole file or of a `part` of it."""
    lines = []
    for options, outcome in readings:
        spelled = " and ".join(f"{name}={value!r}" for name, value in options.items())
        lines.append(f"\n  {spelled}: {outcome}")
    listed = f"Readings{part}, as slots × channels:{';'.join(lines)}.\n" if lines else ""
    return f"{cause}. {listed}{WAY_OUT}"
