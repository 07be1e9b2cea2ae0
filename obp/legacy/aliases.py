"""Other paths to modules and names: `obp.report` is `obp.notebook.report`, and so on.

Programs, notebooks and pickles from the releases use these, so none may be taken out.
"""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

ALIASES = {
    "bounds": "theory.bounds",
    "checks": "basics.checks",
    "claims": "paper.claims",
    "cli": "commands.cli",
    "custom": "policies.classes",
    "dataset": "paper.dataset",
    "drawings": "plots.drawings",
    "draws": "basics.draws",
    "exercises": "notebook.exercises",
    "experiments": "paper.experiments",
    "indices": "policies.indices",
    "offline": "theory.offline",
    "optimum": "theory.optimum",
    "parameters": "notebook.parameters",
    "picture": "plots.picture",
    "playground": "notebook.playground",
    "replays": "engine.replays",
    "report": "notebook.report",
    "resources": "basics.resources",
    "scorecard": "paper.scorecard",
    "settings": "engine.settings",
    "stats": "basics.stats",
    "teaching": "notebook.teaching",
}
_CANNED = "GAPS", "against_controller", "bursts", "mu_sweep", "readings_tried", "trace_choices"
MOVED = {  # for each module, the names that it serves from a file of this folder
    "obp.paper": {"Study": "study"},
    "obp.paper.scorecard": {"all_cells": "study", "SHARE": "study"},
    "obp.paper.experiments": dict.fromkeys(_CANNED, "canned"),
}


def moved_from(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of one of those modules."""

    def find(name: str) -> Any:
        if name not in MOVED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"obp.legacy.{MOVED[module][name]}"), name)

    return find


class _Finder:
    """Serves `import obp.NAME`, by the protocols of `importlib.abc`."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, short = name.partition(".")
        return ModuleSpec(name, self) if package == "obp" and short in ALIASES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = submodule(module.__name__.removeprefix("obp."))


def submodule(name: str) -> ModuleType:
    """Serves the attribute `obp.NAME`, so that plotting is imported only once it is used."""
    if name not in (*ALIASES, "paper", "plots", "small"):
        raise AttributeError(f"module 'obp' has no attribute {name!r}")
    return importlib.import_module(f"obp.{ALIASES.get(name, name)}")


sys.meta_path.append(_Finder())
