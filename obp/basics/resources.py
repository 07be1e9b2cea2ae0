"""The notebooks and data that come with the package."""

import tomllib
from pathlib import Path

from obp.basics.saving import write_whole


def resource(name: str) -> Path:
    """The folder "notebooks" or "data": inside an installed package, beside a checked-out one."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def notebooks() -> list[Path]:
    return sorted(resource("notebooks").glob("[0-9][0-9]_*.ipynb"))


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks that `folder` lacks, and return those. Existing files are left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    fresh = [source for source in notebooks() if not (folder / source.name).exists()]
    return [write_whole(folder / source.name, source.read_bytes()) for source in fresh]


def is_clone(folder: Path) -> bool:
    """Whether `folder` holds this project's source, wherever the running package is installed."""
    try:
        project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        return project["name"] == "observe-before-play"
    except (OSError, ValueError, LookupError):
        return False
