"""A Sphinx extension for the first page and the interactive one: counts, scripts and colours."""

import shutil
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import pandas as pd
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from obp.paper.tables import DESCRIBED, DIFFERS, OTHER
from obp.plots.picture import OUTCOMES

SCRIPTS = {
    "book/index": ["results/opening.js", "board.js", "opening.js"],
    "book/play": [
        "plotly.min.js",
        "results/menu.js",
        "board.js",
        "charts.js",
        "address.js",
        "own.js",
        "play.js",
    ],
}


class Scorecard(SphinxDirective):
    """The verdicts in figures/scorecard.csv, counted."""

    def run(self) -> list[nodes.Node]:
        path = Path(self.env.srcdir, "figures", "scorecard.csv")
        self.env.note_dependency(str(path))
        card = pd.read_csv(path)
        counts = pd.crosstab(card["verdict"], card["kind"])
        lines = ["| verdict | table cells | claims |", "| --- | --: | --: |"]
        for verdict in dict.fromkeys([DESCRIBED, OTHER, DIFFERS, *counts.index]):
            cells, claims = (counts[kind].get(verdict, 0) for kind in ("cell", "claim"))
            lines.append(f"| {verdict} | {cells} | {claims} |")
        return self.parse_text_to_nodes("\n".join(lines))


def add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    for script in SCRIPTS.get(page, []):
        app.add_js_file(script, loading_method="defer")


def write_static(app: Sphinx) -> None:
    """Copy plotly.js, and give the tiles of a round the colours that they have in the figures."""
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    with as_file(files("plotly") / "package_data" / "plotly.min.js") as script:
        shutil.copyfile(script, static / script.name)
    rules = [
        f".tile.{outcome.replace(' ', '-')} {{ background: {fill}; }}\n"
        for outcome, fill in OUTCOMES.items()
        if outcome != "not reached"  # which lets the page show through, light or dark
    ]
    (static / "outcomes.css").write_text("".join(rules), encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.add_directive("scorecard", Scorecard)
    app.connect("builder-inited", write_static)
    app.connect("html-page-context", add_scripts)
