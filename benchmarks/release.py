"""The first release, unpacked from git and run beside today's package."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

COMMIT = "5661494"
ROOT = Path(__file__).parents[1]
SERVER = """
import sys, time, obp
for line in sys.stdin:
    start = time.perf_counter()
    eval(line)
    print(time.perf_counter() - start, flush=True)
"""


@contextmanager
def unpacked():
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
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
