import ast
import os
import re
import warnings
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


def offers_in(message):
    """The options that a message spells out, each as the list of values offered for it."""
    offers = {}
    value = r"\[.*?\]|\((?!slot).*?\)|'\w+'(?:(?:,| or) '\w+')*|True|False|-?\d+(?:\.\d+)?"
    for name, text in re.findall(rf"(\w+)=({value})", str(message)):
        texts = re.findall(r"'\w+'", text) if text[0] == "'" else [text]
        offers.setdefault(name, []).extend(map(ast.literal_eval, texts))
    return offers


def readings_in(message):
    """The readings that a message shows: their options, and what each is said to give."""
    found = re.findall(r"(?m)^  (.*?): (\d[\d,]* × .*|refused .*|no slot is left)[;.]$", message)
    calls = [(re.sub(r" and (?=\w+=)", ", ", options), said) for options, said in found]
    return [(eval(f"dict({options})"), said) for options, said in calls]


@pytest.fixture(scope="session")
def attempt():
    """The trace (None if refused), the messages, and the readings that they show."""

    def read(*args, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                trace = obp.read_trace(*args, **options)
                message = "\n".join(str(warning.message) for warning in caught)
            except ValueError as error:
                trace, message = None, str(error)
        return trace, message, readings_in(message)

    return read


@pytest.fixture
def advice():
    """The options that a refusal offers."""

    def refused(*args, **options):
        with pytest.raises(ValueError) as caught:
            obp.read_trace(*args, **options)
        return offers_in(caught.value)

    return refused


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield
