"""Every Python example in the manual runs alone, as a reader would copy it."""

import re
import sys
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
import pytest

DOCS = Path(__file__).parents[1] / "docs"
TEXTS = {page.name: page.read_text(encoding="utf-8") for page in sorted(DOCS.glob("*.md"))}
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)
SCHEDULER = "tcp://127.0.0.1:8786"
SCRIPTS = {name: EXAMPLE.findall(text) for name, text in TEXTS.items() if EXAMPLE.search(text)}


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(protocol="tcp", scheduler_port=0, **options) as started:
        yield started


@pytest.mark.slow
@pytest.mark.parametrize("page", SCRIPTS)
def test_a_pages_examples_run_as_copied(page, tmp_path, request, monkeypatch):
    """Each is a script of its own. They share only the files that earlier ones wrote."""
    monkeypatch.chdir(tmp_path)
    for number, code in enumerate(SCRIPTS[page], 1):
        if "distributed.Client" in code:  # the reader's cluster is one of our own
            assert SCHEDULER in code
            code = code.replace(SCHEDULER, request.getfixturevalue("cluster").scheduler_address)
        script, path = ModuleType("__main__"), tmp_path / f"example{number}.py"
        monkeypatch.setitem(sys.modules, "__main__", script)
        path.write_text(code, encoding="utf-8")
        exec(compile(code, str(path), "exec"), vars(script))
        plt.close("all")
