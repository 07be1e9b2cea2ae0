"""Find the table in lines of text: its separator, its first row and its header."""

import csv
import io
import re
import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from obp.basics import checks
from obp.traces.cells import MISSING, parse

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
SAMPLE = 200  # lines from which the layout is judged
# A line that is empty, a Markdown fence or a comment (but not #N/A)
_SKIPPED = re.compile(r'[\s,;|"]*$|```|[\s"]*#(?![A-Z/0]+[!?]|N/A)')


@dataclass
class Table:
    """Cells not yet interpreted. Where `names` is None, the first row may still be a header."""

    body: pd.DataFrame
    names: list[str] | None
    lines: np.ndarray  # where each row stands in the source, from 1
    unit: str = "line"
    notes: list[str] = field(default_factory=list)


def from_memory(source: Any) -> Table:
    """A DataFrame, an array or a list of rows."""
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = pd.DataFrame(source)
    if isinstance(source, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(source)
        names = [str(name) for name in frame.columns]
    else:
        if isinstance(source, list | tuple) and all(map(np.iterable, source)):
            for i, row in enumerate(source):
                if len(row) != len(source[0]):
                    raise ValueError(f"row {i + 1} has {len(row)} cells, not {len(source[0])}")
        if np.ndim(source) == 0:
            raise TypeError(f"source must be a path, an array or a DataFrame, not {source!r}")
        if np.ndim(source) != 2:
            raise ValueError(f"expected rows of channels, not an array of shape {np.shape(source)}")
        frame, names = pd.DataFrame(source), None
    if frame.empty:
        raise ValueError("there are no data rows")
    body = frame.set_axis(range(frame.shape[1]), axis=1).reset_index(drop=True)
    return Table(body, names, np.arange(1, len(body) + 1), "row")


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [c.strip() for c in line.split(separator)]
    line = " ".join(line.split()) if separator == " " else line
    try:
        return [
            c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _is_rule(cells: list[str]) -> bool:
    """Whether a row holds only dashes, as a rule under the header or a row of no units does."""
    return not "".join(cells).strip("-")


def _is_data(cells: list[str]) -> bool:
    """Whether a row has values, and at least as many values as texts."""
    if _is_rule(cells):
        return False
    kinds = Counter(parse(cell).kind for cell in cells)
    values = kinds["number"] + kinds["state"] + kinds["missing"] - cells.count("")
    return (values > 0 and values >= kinds["text"]) or (kinds["time"] > 0 and not kinds["text"])


def _separator(sample: list[str]) -> str:
    """The separator that turns most of the last lines into values. Earlier ones win a tie."""

    def fit(separator: str) -> float:
        rows = [_split(line, separator) for line in sample[-20:]]
        rows = [row for row in rows if len(row) > 1 and _is_data(row)]
        return sum(sum(parse(cell).kind != "text" for cell in row) / len(row) for row in rows)

    scores = {name: fit(separator) for name, separator in SEPARATORS.items()}
    for name in ("tab", "semicolon", "bar"):  # seldom there by accident, unlike the other two
        if scores[name] > 0.4 * max(scores.values()):
            return name
    if scores["space"] <= scores["comma"]:
        return "comma"
    # Spaces fit better, unless they only split a timestamp or a label from its neighbours.
    pieces = sample[-1].split()
    return (
        "comma"
        if any("," in p and not parse(p).is_value for p in pieces[2:] or pieces)
        else "space"
    )


def _used(cells: list[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _header(above: list[list[str]], width: int, data_width: int) -> list[str] | None:
    """The names among the rows above the data. The others are titles, or units."""
    fitting = []
    for cells in reversed(above):
        if len(cells) == data_width - 1 > 1 and all(cells):  # R gives its row labels no name
            cells = ["", *cells]
        named = [cell for cell in cells if cell]
        if _is_rule(cells):
            continue
        if len(cells) < data_width or (len(named) < 2 and data_width > 1 and cells[0]):
            break
        if _used(cells) <= width:
            fitting.append(cells)
            if len(set(named)) == len(named) and not all(n[0] in "([" for n in named):
                return cells
    return fitting[-1] if fitting else None


def from_lines(lines: list[str], separator: str | None, header: bool | None) -> Table:
    numbers = [i for i, line in enumerate(lines) if not _SKIPPED.match(line)]
    sample = [lines[i] for i in numbers[:SAMPLE]]
    by_sign = {sign: name for name, sign in SEPARATORS.items()}
    chosen = by_sign.get(separator or "", separator) or _separator(sample)
    sign = SEPARATORS[checks.choice("separator", chosen, SEPARATORS)]
    rows = [_split(line, sign) for line in sample]
    data = [row for row in rows if _is_data(row)]
    if not data:
        last = f"; line {numbers[len(rows) - 1] + 1} reads {sample[-1][:60]!r}" if rows else ""
        raise ValueError(f"there are no rows of numbers, or of words such as idle and busy{last}")
    width = Counter(map(len, data)).most_common(1)[0][0]
    data_width = max(_used(row) for row in data if len(row) == width)

    def is_title(row: list[str]) -> bool:  # such as "rate, 100" above a wider table
        return not _is_data(row) or (parse(row[0]).kind == "text" and _used(row) < data_width)

    start = next((i for i, row in enumerate(rows) if not is_title(row)), rows.index(data[0]))
    names = None if header is False else _header(rows[:start], width, data_width)
    skipped = start - (names is not None)
    if names is None and header is None:
        names = _commented_header(lines[: numbers[start]], sign, data_width)
    unused = rows[start - 1] if names is None and start and sign != " " else []
    if _used(unused) > max(width, 2) and not any(" " in cell for cell in unused):
        raise ValueError(
            f"the header on line {numbers[start - 1] + 1} has {_used(unused)} "
            f"cells, but line {numbers[start] + 1} has {width}"
        )
    width = max(data_width, _used(names or []))
    names = names and [*names, *[""] * width][:width]
    numbers = numbers[start:]
    body = _parse([lines[i] for i in numbers], numbers, sign, width, rows[start:])
    notes = [f"{chosen}-separated"] + [f"{skipped} title line(s) skipped"] * (skipped > 0)
    return Table(body, names, np.array(numbers) + 1, notes=notes)


def _commented_header(above: list[str], sign: str, width: int) -> list[str] | None:
    """Names on a last `#` line, as numpy.savetxt writes them."""
    last = next((line.strip() for line in reversed(above) if line.strip()), "")
    cells = _split(last.lstrip("# "), sign)
    prose = sign == " " or sign + " " in last
    if not last.startswith("#") or not _used(cells) == width > 1 or _is_data(cells):
        return None
    return (
        None if prose and not all(re.search(r"\d|^\w$", cell) for cell in cells[1:width]) else cells
    )


def _parse(
    lines: list[str], numbers: list[int], sign: str, width: int, sample: list[list[str]]
) -> pd.DataFrame:
    """Check that every line has `width` cells, and let pandas' fast parser read them."""
    for i, line in enumerate(lines):
        if sign != " " and line.count(sign) == width - 1 and '"' not in line:
            continue
        if line.count('"') % 2:
            raise ValueError(f"line {numbers[i] + 1} has an unclosed quotation mark")
        cells = line.split(None if sign == " " else sign) if '"' not in line else _split(line, sign)
        if len(cells) < width or any(cell.strip() for cell in cells[width:]):
            found = len(cells) if len(cells) < width else _used(cells)
            raise ValueError(
                f"line {numbers[i] + 1} is ragged: it has {found} cells, and the table has {width}"
            )
    comma = sign != "," and any(re.fullmatch(r"[+-]?\d*,\d+", c) for row in sample for c in row)
    with warnings.catch_warnings():  # a column of mixed types is read cell by cell later
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            io.BytesIO("\n".join(lines).encode()),
            sep=r"\s+" if sign == " " else sign,
            header=None,
            usecols=range(width),
            index_col=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=MISSING,
            decimal="," if comma else ".",
        )
