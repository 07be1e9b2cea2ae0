"""numba's cache on disk, and the notice about compiling."""

import os
import subprocess
import sys

import nbformat

CODE = "import obp; print(obp.simulate('random-independent', [1.0], rounds=4, runs=1).reward(0.5))"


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
