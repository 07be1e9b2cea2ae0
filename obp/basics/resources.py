"""The notebooks and data that come with the package."""

import shutil
from pathlib import Path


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
    # copyfile, not copy: the originals may be read-only, and a student's copies must not be
    return [shutil.copyfile(source, folder / source.name) for source in fresh]
