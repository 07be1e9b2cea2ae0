"""The last release, cloned from git and run beside today's package."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

COMMIT = "8283bf7"
ROOT = Path(__file__).parents[1]
SERVER = """
import sys, time, obp
for line in sys.stdin:
    start = time.perf_counter()
    eval(line)
    print(time.perf_counter() - start, flush=True)
"""


@contextmanager
def cloned(commit=COMMIT):
    """A clone with no compiled code in it. Its tests need the history."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        yield folder


def inside(folder, **variables):
    """Options for a subprocess that imports the package in `folder`."""
    return {
        "cwd": folder,
        "env": os.environ | variables | {"PYTHONPATH": str(folder)},
        "text": True,
    }


@contextmanager
def timer(folder):
    """A function that gives the seconds which the package in `folder` takes over an expression."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVER], **pipes, **inside(folder)) as server:

        def seconds(expression):
            print(expression, file=server.stdin, flush=True)
            return float(server.stdout.readline())

        yield seconds
