"""What the site needs of the notebooks. These tests need none of its tools."""

import nbformat
import pytest

from obp.basics import resources


@pytest.mark.parametrize("path", resources.notebooks(), ids=lambda path: path.stem)
def test_every_figure_has_alternative_text(path):
    lacking = [
        cell.source
        for cell in nbformat.read(path, 4).cells
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
        and not cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "").strip()
    ]
    assert lacking == [], 'give these cells the metadata {"mystnb": {"image": {"alt": "..."}}}'
