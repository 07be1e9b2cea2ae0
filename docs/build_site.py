"""Render the committed notebooks as linked HTML pages: python docs/build_site.py FOLDER

The maths becomes MathML, so the pages need no scripts and no network.
"""

import shutil
import sys
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from obp.basics.resources import notebooks


class Renderer(IPythonRenderer):
    def inline_math(self, body):
        return convert(body)

    def block_math(self, body):
        return convert(body, display="block")


def page(path):
    book = nbformat.read(path, 4)
    book.metadata.title = book.cells[0].source.splitlines()[0].lstrip("# ")
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    exporter.markdown2html = MarkdownWithMath(renderer=Renderer(escape=False)).render
    soup = BeautifulSoup(exporter.from_notebook_node(book)[0], "html.parser")
    for script in soup("script"):
        script.decompose()
    for link in soup.select("a[href$='.ipynb']"):
        link["href"] = link["href"].removesuffix("ipynb") + "html"
    outputs = [output.get("data", {}) for cell in book.cells for output in cell.get("outputs", [])]
    pictures = [data for data in outputs if "image/png" in data]
    for image, data in zip(soup("img"), pictures, strict=True):
        image["alt"] = data["text/plain"].strip("<>")
    return str(soup)


site = Path(sys.argv[1])
site.mkdir(parents=True, exist_ok=True)
for path in notebooks():
    (site / f"{path.stem}.html").write_text(page(path), encoding="utf-8")
shutil.copyfile(site / "00_index.html", site / "index.html")
print(f"Open {site / 'index.html'}")
