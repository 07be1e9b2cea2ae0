"""`obp lab`: copy the notebooks into a folder, and open JupyterLab there."""

import os
import re
from pathlib import Path

from jupyter_server import serverapp
from jupyterlab.labapp import LabApp

from obp.basics import resources

TRAIT = re.compile(r"[A-Z]\w*\.\w+")  # as in --ServerApp.port=8890
FOLDER_OPTION = re.compile(r"--(\w+\.)?(root|notebook|preferred)[-_]dir\b")


def _unknown(options: list[str]) -> list[str]:
    """The words that JupyterLab does not know. An option is joined to its value by "="."""
    flags, aliases = {*serverapp.flags, *LabApp.flags}, {*serverapp.aliases, *LabApp.aliases}
    known, unknown, words = flags | aliases, [], list(options)
    while words:
        word = words.pop(0)
        if not word.startswith("-"):
            unknown.append(word)
            continue
        name, equals, _ = word.lstrip("-").partition("=")
        if not equals and name not in flags and words and not words[0].startswith("-"):
            word += f"={words.pop(0)}"
        if name not in known and not TRAIT.fullmatch(name):
            unknown.append(word)
    return unknown


def _copy(folder: Path, solutions: bool) -> None:
    handouts = [path.name for path in sorted(folder.glob("*.ipynb")) if resources.is_handout(path)]
    copied = len(resources.copy_notebooks(folder, solutions and not handouts))
    kept = len(resources.notebooks()) - copied
    print(f"{folder}: copied {copied} notebooks, and left {kept} as they were.", flush=True)
    if kept and not solutions:
        print("Any solutions in those are still there. For a whole set, use an empty folder.")
    if copied and solutions and handouts:
        print(f"The copies have no solutions, since {handouts[0]} has none.", flush=True)


def _open(folder: Path, options: list[str]) -> None:
    if not any(map(FOLDER_OPTION.match, options)):  # overrule the user's Jupyter configuration
        options = [
            f"--ServerApp.root_dir={folder}",
            f"--FileContentsManager.root_dir={folder}",
            "--FileContentsManager.preferred_dir=",
            *options,
        ]
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's kernel before the user's
    os.chdir(folder)
    LabApp.launch_instance([resources.notebooks()[0].name, *options])


def run(copy_only: bool, solutions: bool, options: list[str]) -> None:
    """`options` are for JupyterLab, which would judge them only after the notebooks are copied."""
    unknown = _unknown(options)
    if not copy_only:  # JupyterLab warns of an unknown option that has a value, and goes on
        unknown = [word for word in unknown if "=" not in word]
    if unknown:
        raise ValueError(
            f"neither obp lab nor JupyterLab knows {' '.join(unknown)} (see obp lab --help)"
        )
    shipped = resources.resource("notebooks")
    folder = shipped if shipped.parent == Path.cwd().resolve() else Path.cwd()  # in a checkout
    if folder == shipped and not solutions:
        raise ValueError(f"--no-solutions needs a folder of its own: {folder} holds the originals")
    _copy(folder, solutions)
    if not copy_only:
        _open(folder, options)
