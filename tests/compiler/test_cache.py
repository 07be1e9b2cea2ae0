"""numba's cache on disk, the notice about compiling, and Ctrl-C."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import nbformat
import pytest
from numba.core import event

import obp
from obp.compiler import kernels, loops

CODE = "import obp; print(obp.simulate('random-independent', [1.0], rounds=4, runs=1).reward(0.5))"


@pytest.mark.slow
def test_a_cold_cache_passes_nbval_and_a_damaged_one_is_mended(tmp_path):
    cache = tmp_path / "cache"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "OBP_PROGRESS": "1"}

    def run(*words):
        options = {"env": environment, "cwd": tmp_path, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, *words], **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout, "compiling" in done.stderr

    printed = nbformat.v4.new_output("stream", text="[2.]\n")
    cell = nbformat.v4.new_code_cell(CODE, execution_count=1, outputs=[printed])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "copy.ipynb")
    run("-m", "pytest", "--nbval", "--nbval-current-env", "copy.ipynb")

    files = sorted(cache.rglob("*.nb?"))
    (index,), (code,) = cache.rglob("*advance*.nbi"), cache.rglob("*toss*.nbc")
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:500])
    index.with_name("loop.advance_older-1.py311.nbi").write_bytes(b"stale")
    assert run("-c", CODE) == ("[2.]\n", True)
    assert run("-c", CODE) == ("[2.]\n", False)
    assert sorted(cache.rglob("*.nb?")) == files


def test_an_edit_to_any_file_that_is_compiled_renews_the_cache(tmp_path, monkeypatch):
    shutil.copytree(kernels.PACKAGE, tmp_path / "obp", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(kernels, "PACKAGE", tmp_path / "obp")
    stamps = {kernels._stamp()}
    assert stamps == {kernels.STAMP}
    for name in "policies/learner.py", "engine/state.py", "basics/draws.py", "compiler/views.py":
        with (tmp_path / "obp" / name).open("a") as file:
            file.write("# edited")
        stamps.add(kernels._stamp())
    assert len(stamps) == 5


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("moment", ["numba:run_pass", "numba:llvm_lock"])
def test_ctrl_c_while_compiling_stops_the_run_even_where_exceptions_get_lost(moment):
    class Impatient(event.Listener):
        pressed = False

        def on_start(self, _):
            if not self.pressed:
                self.pressed = True
                with suppress(KeyboardInterrupt):  # as in a callback from LLVM
                    signal.raise_signal(signal.SIGINT)

        def on_end(self, _):
            pass

    @obp.policy
    def fresh(me, t):
        return [len(moment) % me.K]

    with event.install_listener(moment, Impatient()), pytest.raises(KeyboardInterrupt):
        obp.simulate(fresh, [0.5] * 3, rounds=2, runs=1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*plain Python")
def test_no_two_loops_share_an_index_in_the_cache():
    for size in 1, 2:
        policy = obp.policy(lambda me, t: [len(f"{t}")], memory={"kept": [0] * size})
        obp.simulate(policy, [0.5] * 3, rounds=2, runs=1)
    made = [each for each in loops._LOOPS.values() if isinstance(each, kernels.kernel)]
    names = [each.function.__qualname__ for each in made]
    assert len(set(names)) == len(names) >= 2
