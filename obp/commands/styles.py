"""The matplotlib settings under which `obp reproduce` runs a notebook."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import matplotlib


class Style(NamedTuple):
    path: Path
    sha256: str

    @property
    def record(self) -> dict[str, str]:
        return {"name": self.path.name, "sha256": self.sha256}


def read(path: Path) -> Style:
    """Check a style file now: in a kernel, matplotlib would pass over its faults in silence."""
    path = path.expanduser().absolute()
    if not path.is_file():
        raise ValueError(f"there is no style file {path}")
    try:
        settings = matplotlib.rc_params_from_file(path, True, use_default_template=False)
    except (ValueError, KeyError) as error:
        raise ValueError(f"{path} is no matplotlib style: {error}") from None
    if not settings:
        raise ValueError(f"{path} holds no matplotlib setting, such as 'font.family: serif'")
    return Style(path, hashlib.sha256(path.read_bytes()).hexdigest())


def set_up(ours: bool, style: Style | None) -> str:
    """Code for a kernel to run first. Our own notebooks start from matplotlib's defaults."""
    styles = ["default"] if ours else []
    if style:
        styles.append(str(style.path))
    return f"__import__('matplotlib.style').style.use({styles!a})" if styles else ""
