"""Read a user's recording as a trace."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from obp.arms import Trace


def read_trace(
    source: Any,
    available: int | str = 1,
    *,
    threshold: float | None = None,
    missing: str | Sequence[str] = "error",
    band: Sequence[float] | None = None,
    width: float | None = None,
    long: Sequence[str | int | None] | None = None,
    header: bool | None = None,
    ignore: Sequence[str | int] | None = None,
    keep: Sequence[str | int] | None = None,
    transpose: bool | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> Trace:
    """Read a table of slots by channels, a sweep file or a long log; `.report` says how.

    source: a text file (also gzipped), .xlsx or .npy file, an array or a DataFrame.
    available: 1 or 0, whichever means available (true counts as 1; idle, free, busy and occupied
        speak for themselves). With a `threshold`: "below" (<) or "above" (≥).
    missing: what a gap, or an empty, NaN or infinite cell is: "error", "busy", "available", the
        "previous" state of its channel, or a reason to "drop" its slot. For a log of changes,
        ("previous", "busy") also says what a channel is before its first value. Filling over a
        third of the cells brings a warning, unless a last item allows more: ("busy", 0.9).
    band, width: of a sweep file, keep the bins with their centre in (low, high), and merge them
        by mean power into channels this wide. Both in Hz.
    long: the (slot, channel, value) columns of a log with a row for each measurement. With None
        for the slot, a new one begins when a channel repeats.
    header, transpose, separator: worked out unless given.
    ignore, keep: columns that are not channels, and columns that are, whatever they look like.
        Columns go by name or by number from 1, as in the report.
    sheet: the worksheet, if a workbook has several.

    Where the file could be read in several ways, the error or the warning shows what each gives.

    >>> read_trace([[-91, -60], [-55, -88]], "below", threshold=-80).states.tolist()
    [[True, False], [False, True]]
    """
    from obp.traces.readings import read, table_of  # here, so that `import obp` needs no pandas

    options: dict[str, Any] = {"available": available, "threshold": threshold, "missing": missing}
    options |= {"band": band, "width": width, "long": long, "ignore": ignore, "keep": keep}
    for name, flag in (("header", header), ("transpose", transpose)):
        if flag not in (None, True, False):
            raise TypeError(f"{name} must be True, False or None, not {flag!r}")
        options[name] = flag
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    origin = f"{path.name}: " if path else ""
    try:
        with table_of(path or source, separator, header, sheet) as table:
            trace, doubts = read(table, options, path)
    except ValueError as error:
        raise ValueError(f"{origin}{error}") from None
    for doubt in doubts:
        warnings.warn(f"{origin}{doubt}", stacklevel=2)
    return trace
