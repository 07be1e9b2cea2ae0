"""`obp reproduce`: run notebooks, and publish each one's files only once it has finished."""

import hashlib
import json
import re
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from obp import checks, kernels, manifest, parameters, resources
from obp.engine import compile_once
from obp.jit import talkative

DEFAULT_OUT = Path("figures")


def find_notebooks(names: Sequence[str]) -> list[Path]:
    """Each name is a number, part of a notebook's name, or a path. No names means all."""
    shipped = {path.stem: path for path in resources.notebooks()}
    found = []
    for name in names:
        stem = name.removesuffix(".ipynb")
        fits = [s for s in shipped if (s[:2] == stem.zfill(2) if stem.isdigit() else stem in s)]
        if name.endswith(".ipynb") and Path(name).is_file():
            found.append(Path(name).resolve())
        else:
            found.append(
                shipped[checks.choice("notebook", fits[0] if len(fits) == 1 else name, shipped)]
            )
    return list(dict.fromkeys(found or shipped.values()))


def _values(notebook: Path, typed: dict[str, str]) -> dict[str, Any]:
    """The typed parameters that this notebook has, where they differ from its defaults."""
    usual = parameters.defaults(notebook)
    values = {k: parameters.convert(k, text, usual[k]) for k, text in typed.items() if k in usual}
    return {name: value for name, value in values.items() if value != usual[name]}


def _folder(jobs: dict[Path, dict[str, Any]]) -> Path:
    """figures/ is for the shipped notebooks at their defaults; any other run gets a subfolder."""
    changed = {name: value for values in jobs.values() for name, value in values.items()}
    words = [f"{name}-{value}" for name, value in sorted(changed.items())]
    words += ["own-notebooks"] * (not set(jobs) <= set(resources.notebooks()))
    name = "_".join(words)
    if not re.fullmatch(r"[\w.-]{0,60}", name):
        start = re.sub(r"[^\w.]+", "-", name)[:50].strip("-")
        name = f"{start}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"
    return DEFAULT_OUT / name


def _run(notebook: Path, values: dict[str, Any], out: Path, timeout: int) -> dict[str, Any]:
    usual = parameters.defaults(notebook)
    cells = len(json.loads(notebook.read_bytes())["cells"]) + 1
    quiet = None if talkative() else True  # None: a bar only on a terminal
    with (
        tempfile.TemporaryDirectory(prefix=".unfinished-", dir=out) as staging,
        tqdm(desc=notebook.stem, total=cells, unit=" cells", leave=False, disable=quiet) as bar,
    ):
        given = values | ({"out": str(Path(staging).absolute())} if "out" in usual else {})
        copy = out / "executed" / notebook.name
        done = kernels.execute(notebook, copy, given, timeout, lambda i: bar.update(i - bar.n))
        files = sorted(Path(staging).iterdir())
        for file in files:
            file.replace(out / file.name)
    return manifest.entry(done, usual | values, [file.name for file in files])


def reproduce(
    names: Sequence[str] = (), typed: dict[str, str] | None = None, out: Path | None = None,
    timeout: int = 3600,
) -> None:  # fmt: skip
    """Check everything that can be checked, run the notebooks, and print a summary."""
    notebooks, typed = find_notebooks(names), typed or {}
    if "out" in typed:
        raise ValueError("give the output folder as --out, not as a parameter")
    known = {name for notebook in notebooks for name in parameters.defaults(notebook)} - {"out"}
    for name in typed:
        checks.choice("parameter", name, sorted(known))
    jobs = {notebook: _values(notebook, typed) for notebook in notebooks}
    timeout = checks.whole("timeout", timeout)
    out = _folder(jobs) if out is None else out.expanduser()
    if any(notebook.parent == (out / "executed").resolve() for notebook in notebooks):
        raise ValueError(f"the run would overwrite its source in {out / 'executed'}: change --out")
    record = manifest.read(out)
    (out / "executed").mkdir(parents=True, exist_ok=True)

    compile_once()
    entries = []
    for notebook, values in jobs.items():
        start = time.monotonic()
        entries.append(_run(notebook, values, out, timeout))
        record["notebooks"][notebook.stem] = entries[-1]
        manifest.write(out, record)
        unused = [name for name in typed if name not in entries[-1]["parameters"]]
        note = f"  (has no {', '.join(unused)})" if unused else ""
        print(f"{notebook.stem:24}{time.monotonic() - start:5.0f} s{note}", file=sys.stderr)
    print(manifest.summary(out, entries))
