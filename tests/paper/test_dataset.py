"""Finding the measured trace, and knowing it by its content."""

import gzip
import hashlib
import io

import numpy as np
import pandas as pd
import pytest

from obp import paper
from obp.basics import resources
from obp.paper import dataset


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OBP_CACHE", str(tmp_path))
    monkeypatch.setenv("OBP_OFFLINE", "1")
    monkeypatch.delenv("OBP_TRACE", raising=False)
    return tmp_path


@pytest.fixture
def published(monkeypatch):
    """A made-up file, laid out like the published one, whose checksum is pinned in its place."""
    cells = np.random.default_rng(0).random((200, 16)) < 0.3
    rows = [["index", *(f"channel{k}" for k in range(16))]]
    rows += [[slot, *row] for slot, row in enumerate(cells.astype(int).tolist(), 1)]
    content = "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()
    monkeypatch.setattr(dataset, "SHA256", hashlib.sha256(content).hexdigest())
    monkeypatch.setattr(dataset, "ROWS", len(cells))
    return content


def table(content):
    return pd.read_csv(io.BytesIO(content), index_col="index")


def workbook(content):
    table(content).to_excel(saved := io.BytesIO())
    return saved.getvalue()


COPIES = {
    "same.csv": lambda content: content,
    "unix.csv": lambda content: content.replace(b"\r\n", b"\n"),
    "mac.csv": lambda content: content.replace(b"\r\n", b"\r").rstrip(),
    "marked_semicolons.csv": lambda content: b"\xef\xbb\xbf" + content.replace(b",", b";"),
    "unicode.txt": lambda content: content.decode().replace(",", "\t").encode("utf-16"),
    "quoted.csv": lambda content: table(content).to_csv(quoting=1).encode(),
    "bare_decimals.csv": lambda c: (table(c) * 1.0).to_csv(index=False, header=False).encode(),
    "packed.csv.gz": gzip.compress,
    "book.xlsx": workbook,
}


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_in_another_form_is_the_measured_trace(published, tmp_path, name):
    (tmp_path / name).write_bytes(COPIES[name](published))
    found = dataset.find_trace(tmp_path / name)
    assert (found.kind, found.sha256) == ("measured", dataset.SHA256)
    assert np.array_equal(found.trace.states, table(published) == 0)
    assert list(found.trace.names) == list(table(published))


def test_a_table_in_memory_is_known_until_one_cell_differs(published):
    cells = table(published).to_numpy(copy=True)
    assert dataset.find_trace(cells).kind == "measured"
    cells[-1, -1] ^= 1
    found = dataset.find_trace(cells)
    assert found.kind == "own-trace" and np.array_equal(found.trace.states, cells == 1)


@pytest.mark.parametrize(
    ("options", "free", "first"),
    [
        ({"available": 1}, 1, 0),
        ({"available": "above", "threshold": 0.5}, 1, 0),
        ({"ignore": ["channel0"]}, 0, 1),
    ],
)
def test_another_reading_of_it_is_the_users_own(published, tmp_path, options, free, first):
    (tmp_path / "copy.csv").write_bytes(published)
    found = dataset.find_trace(tmp_path / "copy.csv", **options)
    assert found.kind == "own-trace"
    assert np.array_equal(found.trace.states, table(published).iloc[:, first:] == free)


def test_the_real_trace_is_known_with_and_without_its_file():
    found = dataset.find_trace()
    if found.sha256 != dataset.SHA256:
        pytest.skip("needs the measured trace")
    assert found.kind == dataset.find_trace(1 - found.trace.states).kind == "measured"


def test_a_wrong_path_is_an_error(cache, monkeypatch):
    monkeypatch.setenv("OBP_TRACE", str(cache / "typo.csv"))
    with pytest.raises(FileNotFoundError, match=r"typo\.csv"):
        dataset.find_trace()


def test_only_the_measured_trace_meets_the_printed_values(cache):
    stand_in = dataset.find_trace()
    assert "stand-in, not the measured trace" in str(stand_in)
    own = dataset.find_trace(stand_in.trace.states)
    for found in stand_in, own:
        cells = paper.Study(paper.least_available(found), 1, runs=2).cells("obp-ucb", [0.1])
        assert cells["printed"].isna().all() and cells["ours"].notna().all()


def test_the_stand_in_is_built_from_the_measured_statistics():
    found = dataset.find_trace()
    if found.kind != "measured":
        pytest.skip("needs the measured trace")
    table = pd.read_csv(resources.resource("data") / "trace_statistics.csv")
    assert found.trace.means == pytest.approx(table["share_of_zeros"], abs=0.00051)
    assert found.trace.autocorrelation() == pytest.approx(table["lag1_correlation"], abs=0.0051)
    assert dataset.stand_in().means == pytest.approx(found.trace.means, abs=0.035)
