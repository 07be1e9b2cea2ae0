"""Ctrl-C while the command line is still importing, which is before its `main` can catch it."""

import os
import signal
import sys
from pathlib import Path
from typing import Any


def _leave(*_: Any) -> None:
    os.write(2, b"obp: interrupted\n")
    os._exit(130)  # nothing is open yet, and an import might swallow an exception


def _leave_at_once() -> None:
    """In the command's own process alone: a program that imports obp keeps its Ctrl-C."""
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module
        program = sys.orig_argv[-len(sys.argv)]
    command = Path(program).name in ("obp", "obp.exe")
    if command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)


def raise_again() -> None:
    """From now on there is something to clean up, so Ctrl-C raises as usual."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


_leave_at_once()
