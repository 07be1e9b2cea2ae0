"""Links to a chapter's section name a heading as JupyterLab does. These tests need no site."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "book/index.md", "notebooks/08_scorecard.ipynb"]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("name", PAGES)
def test_a_link_to_a_section_has_the_words_of_its_heading(name):
    page, faults = ROOT / name, []
    links = re.findall(r"\]\(([\w./]*)#([^)]+)\)", prose(page))
    for file, section in links:
        target = page.parent / file if file else page
        if target.suffix == ".ipynb":
            headings = re.findall(r"^#+ (.*)", prose(target), re.M)
            if section not in [heading.replace(" ", "-") for heading in headings]:
                faults.append(f"{file}#{section}")
    assert links and faults == []
