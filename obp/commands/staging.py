"""Change an output folder wholly or not at all, even if several runs share it.

The locks are the operating system's, so they end with their process, however it ends.
"""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

PREFIX, ALIVE = ".unfinished-", "tmp.lock"


def turn(out: Path) -> BaseFileLock:
    """Held while a run changes what is in `out`."""
    return FileLock(out / "executed" / ".lock")


def _clear_abandoned(out: Path) -> None:
    for folder in out.glob(f"{PREFIX}*"):
        with suppress(OSError):  # its run is alive, or it is another user's
            if all(path.name.startswith("tmp") for path in folder.iterdir()):  # else not a run's
                with FileLock(folder / ALIVE, timeout=0):
                    pass
                shutil.rmtree(folder)


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """A folder for unfinished files, on the same disk as `out`, so that renaming publishes them."""
    (out / "executed").mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        with turn(out):  # or another run could clear the new folder before it is locked
            _clear_abandoned(out)
            folder = Path(tempfile.mkdtemp(prefix=PREFIX, dir=out)).absolute()
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            stack.enter_context(FileLock(folder / ALIVE))
        yield folder


def _put_back(source: Path, place: Path, old: Path | None) -> None:
    if source.exists():  # it never moved
        return
    if old:
        old.replace(place)
    else:
        place.unlink()


def move_all(moves: Mapping[Path, Path], spare: Path) -> None:
    """Move each file to its place, or else leave all places as they were.

    Until the last has moved, `spare` holds a copy of each file that was replaced.
    """
    with ExitStack() as undo:
        for number, (source, place) in enumerate(moves.items()):
            for folder in reversed(place.parents):
                if not folder.exists():
                    folder.mkdir()
                    undo.callback(folder.rmdir)
            old = spare / f"old-{number}" if place.exists() else None
            if old:
                shutil.copy2(place, old, follow_symlinks=False)
            undo.callback(_put_back, source, place, old)
            source.replace(place)
        undo.pop_all()
