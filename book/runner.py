"""Runs a reader's code, in the page's own Python. static/worker.js calls `answer`."""

import io
import json
import linecache
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from types import ModuleType
from typing import Any

FILE = "your-code"
MOST_OUTPUT = 20_000  # characters of a run, so that a loop that prints cannot choke the page
HINTS = {
    ModuleNotFoundError: "This page has NumPy, the standard library and the core of obp. "
    "For more, use the notebook.",
    NameError: "Each editor runs alone, and does not know what you wrote in another.",
}


class Output(io.TextIOBase):
    def __init__(self, send: Callable[[str], None]) -> None:
        self.send, self.room = send, MOST_OUTPUT

    def write(self, text: str) -> int:
        if text and self.room >= 0:
            self.send(text[: self.room])
            self.room -= len(text)
            if self.room < 0:
                self.send("\n[The rest of the output is left out.]\n")
        return len(text)


def execute(code: str, setup: str = "") -> dict[str, Any]:
    """Run `code` as a script, after `setup`, and return the names that they define."""
    script = ModuleType("__main__")
    sys.modules["__main__"], sys.argv = script, [FILE]
    with redirect_stdout(io.StringIO()):  # the chapter has shown what its own cells print
        exec(compile(setup, "set-up", "exec"), vars(script))
    linecache.cache[FILE] = len(code), None, f"{code}\n".splitlines(keepends=True), FILE
    exec(compile(code, FILE, "exec"), vars(script))
    return vars(script)


def described(error: BaseException) -> str:
    """The reader's own lines that an error passed through, and its message."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == FILE]
    lines = [f"Line {frame.lineno}: {frame.line}" for frame in frames]
    lines = list(dict.fromkeys(lines))  # a recursion repeats them
    message = str(error)
    if isinstance(error, SyntaxError) and error.filename == FILE:
        lines.append(f"Line {error.lineno}: {linecache.getline(FILE, error.lineno or 0).strip()}")
        message = error.msg
    lines.append(f"{type(error).__name__}: {message}")
    if type(error) in HINTS:
        lines.append(HINTS[type(error)])
    return "\n".join(lines)


def show_warning(message: Any, category: type, file: str, line: int, *_: Any) -> None:
    print(f"Warning in line {line}: {message}" if file == FILE else f"Warning: {message}")


def answer(request: str, send: Callable[[str], None]) -> str:
    """JSON in and out. What the code prints goes to `send` as it comes.

    The request has `code`, and may have a `setup`, and a `setting` in which to play its policy.
    """
    job, output = json.loads(request), Output(send)
    with redirect_stdout(output), redirect_stderr(output), warnings.catch_warnings():
        warnings.showwarning = show_warning
        warnings.filterwarnings("ignore", "obp runs in plain Python")  # the page says so
        try:
            names = execute(job["code"], job.get("setup", ""))
            if "setting" in job:
                import game

                return json.dumps({"result": game.own_policy(names, **job["setting"])})
        except BaseException as error:  # sys.exit must not end the page's Python
            if not isinstance(error, SystemExit) or error.code:
                return json.dumps({"error": described(error)})
    return "{}"
