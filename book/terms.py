"""A Sphinx extension that links a term's first use on each page to its row in docs/terms.md."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from citations import is_prose
from docutils import nodes
from sphinx.application import Sphinx

PAGE = "docs/terms"
NO_LINKS = nodes.thead, nodes.citation, nodes.Invisible
PLURALS = {"index": "indices", "policy": "policies"}
ARTICLE = r"\b(?:an?|the|its|their|each|every|one|own|per)\s+"
# Some words have an everyday sense too. What must stand before and after them, to be the term:
CONTEXTS = {
    "average": (ARTICLE, r"(?!\s+over)"),
    "cell": (r"\b(?:table|paper's)\s+", ""),
    "claim": (r"\b(?:its|each|every|other|and)\s+", ""),
    "index": (r"(?<!DataFrame's )", ""),
    "list": (ARTICLE, r"(?!\s+of\b)"),
    "look": (ARTICLE, r"(?!\s+round)"),
    "mean": (ARTICLE, r"(?<!their mean)(?:(?<=s)|(?=[,.]|\s+of\b))"),  # not "the mean reward"
    "play": (ARTICLE, ""),
    "reading": (r"\b(?:the|another|other|best|our)\s+", ""),
    "round": ("", r"(?!\s+(?:the|with)\b)"),
    "run": (ARTICLE, ""),
}


class Term(NamedTuple):
    """`use` finds it in prose, as its first group. A term in code has none."""

    name: str
    use: re.Pattern[str] | None
    anchor: str
    meaning: str


def pattern(name: str) -> re.Pattern[str]:
    before, after = CONTEXTS.get(name, ("", ""))
    singular = r"\s+".join(map(re.escape, name.removesuffix("s").split()))
    plural = PLURALS.get(name, f"{singular}s")
    alone = r"^(?=\w+$)"  # as in bold, where a page brings the term in
    word = rf"(?<![\w-])({singular}|{plural})(?![\w-])"
    return re.compile(rf"(?:{before}|{alone}){word}(?:{after}|$)", re.I)


def rows(tree: nodes.document) -> Iterator[nodes.row]:
    """The rows of the tables that are headed "term"."""
    for body in tree.findall(nodes.tbody):
        if body.parent.next_node(nodes.entry).astext() == "term":
            yield from body.children


def anchor(row: nodes.row) -> str:
    return nodes.make_id(f"term {row[0].astext()}")


def terms(tree: nodes.document) -> Iterator[Term]:
    for row in rows(tree):
        in_code = row[0].next_node(nodes.literal)
        for name in re.split(r", (?=\D)", row[0].astext()):
            yield Term(name, None if in_code else pattern(name), anchor(row), row[1].astext())


def link(term: Term, address: str, content: nodes.Node) -> nodes.reference:
    target = {"refuri": f"{address}#{term.anchor}", "reftitle": term.meaning}
    return nodes.reference("", "", content, internal=True, classes=["term"], **target)


def linked(text: str, unused: list[Term], address: str) -> list[nodes.Node]:
    """The text, with a link for each of the `unused` terms in it. Those leave the list."""
    searches = [(term.use.search(text), term) for term in unused if term.use]
    uses = [(found.span(1), term) for found, term in searches if found]
    if not uses:
        return [nodes.Text(text)]
    (start, end), term = min(uses, key=lambda use: use[0])
    unused.remove(term)
    first = [nodes.Text(text[:start]), link(term, address, nodes.Text(text[start:end]))]
    return first + linked(text[end:], unused, address)


def link_within(element: nodes.Element, unused: list[Term], address: str) -> None:
    """Go through an element in the order of reading."""
    children: list[nodes.Node] = []
    # A line break splits a sentence into several nodes of text, so join them first.
    for is_text, run in groupby(element.children, lambda node: isinstance(node, nodes.Text)):
        if is_text:
            children += linked("".join(node.astext() for node in run), unused, address)
            continue
        for child in run:
            if isinstance(child, nodes.literal):
                in_code = [term for term in unused if not term.use and term.name == child.astext()]
                for term in in_code:
                    unused.remove(term)
                    child = link(term, address, child)
            elif is_prose(child) and not isinstance(child, NO_LINKS):
                link_within(child, unused, address)
            children.append(child)
    element[:] = children


def link_terms(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page == PAGE:
        for row in rows(tree):
            row["ids"].append(anchor(row))
    else:
        address = app.builder.get_relative_uri(page, PAGE)
        link_within(tree, list(terms(app.env.get_doctree(PAGE))), address)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", link_terms, priority=600)  # after citations have their links
