"""From files to states."""

from obp.traces.reader import read_trace

__all__ = ["read_trace"]
