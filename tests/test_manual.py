"""Every Python example in the manual runs alone, as a reader would copy it."""

import re
import sys
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
import numpy as np
import pytest

DOCS = Path(__file__).parents[1] / "docs"
TEXTS = {page.name: page.read_text(encoding="utf-8") for page in sorted(DOCS.glob("*.md"))}
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)
SCHEDULER = "tcp://127.0.0.1:8786"
SCRIPTS = {
    f"{name}-{number}": code
    for name, text in TEXTS.items()
    for number, code in enumerate(EXAMPLE.findall(text), 1)
}


@pytest.fixture
def recordings(tmp_path, monkeypatch):
    """A folder with the files that the examples take to be the reader's own."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    levels = rng.choice([-95, -60], (300, 4)) + rng.integers(-3, 4, (300, 4))
    np.savetxt("rssi.csv", levels, "%d", ",", header="ch11,ch12,ch13,ch14", comments="")
    log = [(slot, 11 + k, level) for (slot, k), level in np.ndenumerate(levels)]
    np.savetxt("log.csv", log, "%d", ",", header="slot,channel,rssi", comments="")


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(protocol="tcp", scheduler_port=0, **options) as started:
        yield started


@pytest.mark.slow
@pytest.mark.parametrize("code", SCRIPTS.values(), ids=list(SCRIPTS))
def test_an_example_runs_as_copied(code, recordings, request, monkeypatch):
    if "distributed.Client" in code:  # the reader's cluster is one of our own
        assert SCHEDULER in code
        code = code.replace(SCHEDULER, request.getfixturevalue("cluster").scheduler_address)
    script = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    Path("example.py").write_text(code, encoding="utf-8")
    exec(compile(code, str(Path("example.py").resolve()), "exec"), vars(script))
    plt.close("all")
