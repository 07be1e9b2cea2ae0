"""Run requests as the page would, in a Python that can import no library but NumPy and obp."""

import json
import subprocess
import sys
from typing import Any

import runner

PRESENT = {*sys.stdlib_module_names, "numpy", "obp", "game"}


class OnlyNumPy:
    def find_spec(self, name: str, *_: Any) -> None:
        if name.partition(".")[0] not in PRESENT and not name.startswith("_sysconfigdata"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def outputs(jobs: list[dict[str, Any]]) -> list[str]:
    """What each prints there, followed by its error if it has one."""
    words, given = [sys.executable, __file__], json.dumps(jobs).encode()
    return json.loads(subprocess.check_output(words, input=given, timeout=1200))


def output(job: dict[str, Any]) -> str:
    printed: list[str] = []
    reply = json.loads(runner.answer(json.dumps(job), printed.append))
    return "".join(printed) + reply.get("error", "")


if __name__ == "__main__":
    sys.meta_path.insert(0, OnlyNumPy())
    print(json.dumps([output(job) for job in json.load(sys.stdin)]))
