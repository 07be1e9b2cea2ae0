"""From a file's bytes to lines of text, or an array: compression, encodings and spreadsheets."""

import codecs
import csv
import gzip
import io
import zipfile
import zlib
from pathlib import Path

import numpy as np

from obp.basics import checks


def _bytes(path: Path) -> bytes:
    if not path.exists():
        raise FileNotFoundError(f"there is no trace file {path}")
    if path.is_dir():
        raise ValueError("this is a folder, not a file")
    checks.memory("the file", path.stat().st_size, "split the trace")
    raw = path.read_bytes()
    if raw.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(io.BytesIO(raw)) as stream:
                raw = stream.read(checks.MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip file is damaged or cut short ({error})") from None
        checks.memory("the unpacked file", len(raw), "split the trace")
    return raw


def _decode(raw: bytes) -> str:
    start = raw[:4096]
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif start.count(0) > len(start) / 3:  # UTF-16 without its mark: every other byte is zero
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").rstrip("\x1a")
    raise ValueError("this is not text in UTF-8, UTF-16 or Windows-1252, nor .xlsx or .npy")


def _sheet(raw: bytes, sheet: str | None) -> str:
    """One worksheet as tab-separated text, with a line for each of its rows."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(f"this is a zip file, but not a readable .xlsx ({error})") from None
    texts = {}
    for name in [checks.choice("sheet", sheet, book.sheetnames)] if sheet else book.sheetnames:
        page, text = book[name], io.StringIO()
        if page not in book.worksheets:  # a chart
            continue
        page.reset_dimensions()  # some programs record a wrong size
        rows = [
            ["" if cell is None else " ".join(str(cell).split()) for cell in row]
            for row in page.iter_rows(values_only=True)
        ]
        width = max(map(len, rows), default=0)
        csv.writer(text, delimiter="\t").writerows(r + [""] * (width + 1 - len(r)) for r in rows)
        if any(map(any, rows)):
            texts[name] = text.getvalue()
    if len(texts) > 1:
        raise ValueError(f"the workbook has several sheets; give sheet= one of {list(texts)}")
    return "".join(texts.values())


def load(path: Path, sheet: str | None) -> tuple[list[str] | np.ndarray, bool]:
    """The file's lines or its array, and whether it is a workbook, as told from its content."""
    raw = _bytes(path)
    spreadsheet = raw.startswith(b"PK\x03\x04")
    if sheet is not None and not spreadsheet:
        raise ValueError("sheet applies only to .xlsx files")
    if raw.startswith(b"\x93NUMPY"):
        try:
            return np.load(io.BytesIO(raw), allow_pickle=False), False
        except (ValueError, EOFError) as error:
            raise ValueError(f"the .npy file is cut short or holds objects ({error})") from None
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls or an encrypted workbook; save it as .xlsx or .csv")
    text = _sheet(raw, sheet) if spreadsheet else _decode(raw)
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), spreadsheet
