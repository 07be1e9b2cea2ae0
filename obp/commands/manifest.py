"""The record of a batch run: manifest.json, and the summary that `obp reproduce` prints."""

import json
import platform
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from obp.paper import scorecard
from obp.paper.dataset import HOW_TO_GET, STAND_IN, mark

FORMAT = 1
PACKAGES = ("observe-before-play", "numpy", "numba", "pandas", "matplotlib", "papermill")


def read(out: Path) -> dict[str, Any]:
    """The folder's manifest, so that a run of some notebooks keeps the others' entries."""
    path = out / "manifest.json"
    if not path.exists():
        return {"format": FORMAT, "notebooks": {}}
    try:
        record = json.loads(path.read_bytes())
        if record["format"] == FORMAT and isinstance(record["notebooks"], dict):
            return record
    except (ValueError, LookupError, TypeError):
        pass
    raise ValueError(f"{path} is not a manifest that this release wrote: move it, or change --out")


def write(out: Path, record: dict[str, Any]) -> None:
    unfinished = out / ".manifest.json.part"
    text = json.dumps(record, indent=1, sort_keys=True, ensure_ascii=False)
    unfinished.write_bytes(f"{text}\n".encode())
    unfinished.replace(out / "manifest.json")


def entry(executed: Any, parameters: dict[str, Any], files: list[str]) -> dict[str, Any]:
    """One notebook's part. The trace is what `Report.trace` noted in its outputs."""
    notes = [o.get("metadata", {}) for cell in executed.cells for o in cell.get("outputs", [])]
    return {
        "parameters": {name: value for name, value in parameters.items() if name != "out"},
        "versions": {"python": platform.python_version()} | {p: version(p) for p in PACKAGES},
        "trace": next((note["trace"] for note in notes if "trace" in note), None),
        "files": files,
    }


def key(notebook: Path, entry: dict[str, Any]) -> str:
    """Marked like the run's files, so that the record of the measured trace's stays."""
    return notebook.stem + (mark(entry["trace"]["kind"]) if entry["trace"] else "")


def _comparison(out: Path, files: list[str]) -> list[str]:
    cards = [name for name in files if name.startswith("scorecard") and name.endswith(".csv")]
    if cards:
        card = pd.read_csv(out / cards[0])
        return [f"Against the paper ({cards[0]}):", scorecard.counts(card).to_string()]
    tables = [pd.read_csv(out / name) for name in files if name.startswith("table")]
    cells = [table.dropna(subset="matches") for table in tables]
    if not any(map(len, cells)):
        return [
            "No printed cell applies: that takes the paper's own setting, and two runs or more."
        ]
    rows, key = pd.concat(cells), ["policy", "column", "tau"]
    first, last = (rows.drop_duplicates(key, keep=k)["matches"].sum() for k in ("first", "last"))
    return [
        f"Of {len(rows.drop_duplicates(key))} printed cells, {first} are within tolerance as "
        f"described, and {last} under our other readings.",
        "The verdicts, from more runs, are notebook 08's.",
    ]


def summary(out: Path, entries: list[dict[str, Any]]) -> str:
    files = [name for one in entries for name in one["files"]]
    kinds = Counter(Path(name).suffix[1:].upper() for name in files)
    written = "".join(f"{count} {kind}, " for kind, count in sorted(kinds.items()))
    lines = [f"Wrote {written}manifest.json and the executed notebooks to {out}"]
    traces = {one["trace"]["kind"] for one in entries if one["trace"]}
    if "stand-in" in traces:
        lines += [f"Files named *-stand-in use a {STAND_IN}, and earn no verdict.", HOW_TO_GET]
    if "own-trace" in traces:
        lines += ["Files named *-own-trace use your trace, and are not compared with the paper."]
    return "\n".join(lines + _comparison(out, files))
