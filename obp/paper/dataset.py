"""The paper's measured trace: where to find it, and what stands in for it.

The file has no licence, so it is not shipped; see data/README.md.
"""

import hashlib
import os
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pooch

from obp.arms import Markov, Trace
from obp.basics.resources import resource
from obp.traces.reader import read_trace

FILE = "real_data_trace.csv"
URL = (
    "https://raw.githubusercontent.com/ANRGUSC/MultichannelDQN-channelModel/"
    f"a59051dd1d61c3b0bb9fa5f949fcce3b60079592/{FILE}"
)
SHA256 = "e6419ae16328dd4a5b64c44b048af251f1df8f23d737abc13f9fd873d1e7ce87"
ROWS = 5200
STAND_IN = "stand-in, not the measured trace"
HOW_TO_GET = f"To use the measured trace, download {URL} and set OBP_TRACE to its path."


class Found(NamedTuple):
    """A trace, and what it is: "measured" (the paper's), "stand-in" or "own-trace"."""

    trace: Trace
    kind: str
    sha256: str | None = None

    @property
    def caption(self) -> str:
        return {"measured": "measured trace", "stand-in": STAND_IN}.get(self.kind, "your trace")

    def select(self, channels: Any) -> "Found":
        return self._replace(trace=self.trace.select(channels))

    def __str__(self) -> str:
        advice = f"\n{HOW_TO_GET}" if self.kind == "stand-in" else ""
        return f"Data: {self.caption}; {self.trace.report}.{advice}"


def mark(kind: str) -> str:
    """What ends the name of anything made from this kind of trace; nothing for the measured one."""
    return "" if kind == "measured" else f"-{kind}"


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_folder() -> Path:
    return Path(os.environ.get("OBP_CACHE") or pooch.os_cache("observe-before-play"))


def fetch(url: str = URL, sha256: str = SHA256, timeout: float = 5) -> Path | None:
    """The cached file, after at most one download. pooch keeps it only if the checksum is right."""
    cached = cache_folder() / FILE
    if cached.is_file() and checksum(cached) == sha256:
        return cached
    if os.environ.get("OBP_OFFLINE", "0") not in ("", "0"):
        return None
    pooch.get_logger().setLevel("WARNING")
    try:
        downloader = pooch.HTTPDownloader(timeout=timeout)
        return Path(pooch.retrieve(url, sha256, FILE, cached.parent, downloader=downloader))
    except (OSError, ValueError):  # no network, a cut connection or a wrong checksum
        return None


def stand_in() -> Trace:
    """Markov channels with the measured trace's availability and lag-1 correlation."""
    table = pd.read_csv(resource("data") / "trace_statistics.csv")
    model = Markov(table["share_of_zeros"], table["lag1_correlation"])
    states = model.block(0, range(1), range(ROWS), None)[0]
    return Trace(states, table["channel"].tolist(), f"{ROWS:,} rows, {len(table)} channels")


def find_trace(source: Any = None, available: Any = None, **options: Any) -> Found:
    """`source` or OBP_TRACE if given; else the cached or downloaded trace; else the stand-in.

    Unless `available` says otherwise, 0 means available in the measured trace and 1 in any
    other. `options` go to `read_trace`. The measured trace read in another way counts as the
    user's own, so it is not compared with the paper.
    """
    if source is None or (isinstance(source, str) and not source):
        source = os.environ.get("OBP_TRACE") or fetch()
    usual = available in (None, 0) and options.get("threshold") is None
    if source is None:
        if not usual:
            raise ValueError(f"available and threshold need a trace file. {HOW_TO_GET}")
        return Found(stand_in(), "stand-in")
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    digest = checksum(path) if path and path.is_file() else None
    if digest == SHA256 and usual:
        return Found(read_trace(source, 0), "measured", digest)
    trace = read_trace(source, 1 if available is None else available, **options)
    return Found(trace, "own-trace", digest)
