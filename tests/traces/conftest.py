import ast
import os
import re
from pathlib import Path

import pytest

import obp


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    def save(content, name="trace.csv"):
        path = tmp_path_factory.getbasetemp() / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def recordings():
    """The folder of real recordings, which stands beside that of OBP_TRACE."""
    folder = Path(os.environ.get("OBP_TRACE", "")).parent.parent / "recordings"
    if not (folder / "nhkfm3.csv").is_file():
        pytest.skip("the real recordings are not here")
    return folder


@pytest.fixture
def advice():
    """The options that a refusal spells out, each as the list of values offered for it."""

    def refused(*args, **options):
        with pytest.raises(ValueError) as caught:
            obp.read_trace(*args, **options)
        offers = {}
        value = r"\[.*?\]|\((?!slot).*?\)|'\w+'(?:(?:,| or) '\w+')*|True|False|-?\d+(?:\.\d+)?"
        for name, text in re.findall(rf"(\w+)=({value})", str(caught.value)):
            texts = re.findall(r"'\w+'", text) if text[0] == "'" else [text]
            offers.setdefault(name, []).extend(map(ast.literal_eval, texts))
        return offers

    return refused
