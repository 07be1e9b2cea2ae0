"""Render the committed notebooks as linked HTML pages: python docs/build_site.py FOLDER"""

import re
import shutil
import sys
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

from obp.resources import notebooks

site = Path(sys.argv[1])
site.mkdir(parents=True, exist_ok=True)
exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
for path in notebooks():
    book = nbformat.read(path, 4)
    book.metadata.title = book.cells[0].source.splitlines()[0].lstrip("# ")
    for cell in book.cells:
        cell.source = re.sub(r"\]\((\w+)\.ipynb\)", r"](\1.html)", cell.source)
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.metadata["image/png"] = {"alt": output.data["text/plain"].strip("<>")}
    page, _ = exporter.from_notebook_node(book)
    (site / f"{path.stem}.html").write_text(page, encoding="utf-8")
shutil.copyfile(site / "00_index.html", site / "index.html")
print(f"Open {site / 'index.html'}")
