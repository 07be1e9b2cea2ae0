"""`obp reproduce`: run notebooks, and publish each one's files only once it has finished."""

import hashlib
import re
import sys
import tempfile
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from obp.basics import checks, resources
from obp.basics.notices import talkative
from obp.commands import manifest
from obp.commands.kernels import Run
from obp.notebook import parameters

DEFAULT_OUT = Path("figures")
LANES = 2  # notebooks at a time: one simulates on all cores while the other imports or draws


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


def _values(usual: dict[str, Any], typed: dict[str, str]) -> dict[str, Any]:
    """The typed parameters that a notebook has, where they differ from its `usual` values."""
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


def _finished(runs: list[Run]) -> Generator[tuple[Run, Any], None, None]:
    """Each run and its executed notebook, in order. However this ends, no kernel is left."""
    quiet = None if talkative() else True  # None: a bar only on a terminal
    bar = tqdm(total=sum(run.cells for run in runs), unit=" cells", leave=False, disable=quiet)
    with bar, ThreadPoolExecutor(LANES) as pool:
        try:
            for run, future in [(run, pool.submit(run.execute)) for run in runs]:
                while not wait([future], timeout=0.1).done:
                    bar.set_description(run.source.stem, refresh=False)
                    bar.update(sum(each.reached for each in runs) - bar.n)
                yield run, future.result()
        except KeyboardInterrupt:
            places = " and ".join(run.where for run in runs if run.active)
            raise KeyboardInterrupt(f"interrupted in {places}" if places else "") from None
        finally:
            for run in runs:
                run.stop()


def reproduce(
    names: Sequence[str] = (), typed: dict[str, str] | None = None, out: Path | None = None,
    timeout: int = 3600,
) -> None:  # fmt: skip
    """Check everything that can be checked, run the notebooks, and print a summary."""
    notebooks, typed = find_notebooks(names), typed or {}
    if "out" in typed:
        raise ValueError("give the output folder as --out, not as a parameter")
    usual = {notebook: parameters.defaults(notebook) for notebook in notebooks}
    known = {name for values in usual.values() for name in values} - {"out"}
    for name in typed:
        checks.choice("parameter", name, sorted(known))
    jobs = {notebook: _values(usual[notebook], typed) for notebook in notebooks}
    for notebook in set(notebooks) & set(resources.notebooks()):
        parameters.check_together(usual[notebook] | jobs[notebook])
    timeout = checks.whole("timeout", timeout)
    out = _folder(jobs) if out is None else out.expanduser()
    if len({notebook.name for notebook in notebooks}) < len(notebooks):
        raise ValueError("two of these notebooks have the same name: run them one at a time")
    if any(notebook.parent == (out / "executed").resolve() for notebook in notebooks):
        raise ValueError(f"the run would overwrite its source in {out / 'executed'}: change --out")
    record = manifest.read(out)
    (out / "executed").mkdir(parents=True, exist_ok=True)

    entries = []
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=out) as staging:
        folders = {notebook: Path(tempfile.mkdtemp(dir=staging)).absolute() for notebook in jobs}
        runs = []
        for notebook, values in jobs.items():
            folder = {"out": str(folders[notebook])} if "out" in usual[notebook] else {}
            runs.append(Run(notebook, out / "executed" / notebook.name, values | folder, timeout))
        with closing(_finished(runs)) as finished:
            for run, executed in finished:
                files = [
                    f.replace(out / f.name).name for f in sorted(folders[run.source].iterdir())
                ]
                entries.append(manifest.entry(executed, usual[run.source] | run.parameters, files))
                record["notebooks"][manifest.key(run.source, entries[-1])] = entries[-1]
                manifest.write(out, record)
                unused = ", ".join(name for name in typed if name not in usual[run.source])
                note = f" (it has no {unused})" if unused else ""
                tqdm.write(f"{run.source.stem}: {len(files)} files{note}", file=sys.stderr)
    print(manifest.summary(out, entries))
