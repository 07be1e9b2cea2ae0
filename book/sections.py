"""A Sphinx extension that lets one link to a chapter's section serve JupyterLab and the site.

JupyterLab knows a heading by its very words, as in `#Table-1,-synthetic-half`. The site knows it
in lower case and without punctuation. So links are written for JupyterLab, and rewritten here.
"""

import re

from sphinx.application import Sphinx

TO_A_CHAPTER = r"\]\([\w./]+\.ipynb#"
TO_THIS_PAGE = r"\]\(#"


def _for_the_site(link: re.Match[str]) -> str:
    return link["start"] + re.sub(r"[^\w-]", "", link["heading"].lower())


def rewrite_links(app: Sphinx, page: str, source: list[str]) -> None:
    start = f"{TO_A_CHAPTER}|{TO_THIS_PAGE}" if page.startswith("notebooks/") else TO_A_CHAPTER
    source[0] = re.sub(rf"(?P<start>{start})(?P<heading>[^)\s]+)", _for_the_site, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", rewrite_links)
