"""Finding the measured trace. Downloads go to a loopback server."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

from obp import paper
from obp.basics import resources
from obp.paper import dataset

BODY = b"index,a,b\r\n1,0,1\r\n2,1,1\r\n3,0,0\r\n"
DIGEST = hashlib.sha256(BODY).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(404 if self.path == "/absent" else 200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"/cut": BODY[:9], "/wrong": BODY[::-1]}.get(self.path, BODY))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OBP_CACHE", str(tmp_path))
    monkeypatch.setenv("OBP_OFFLINE", "1")
    monkeypatch.delenv("OBP_TRACE", raising=False)
    return tmp_path


@pytest.fixture
def server(cache, monkeypatch):
    monkeypatch.delenv("OBP_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = 0, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_one_download_fills_the_cache(server):
    assert [dataset.fetch(server.url, DIGEST).read_bytes() for _ in range(2)] == [BODY] * 2
    assert server.requests == 1


@pytest.mark.parametrize("path", ["/cut", "/wrong", "/absent"])
def test_a_bad_download_is_never_cached(server, cache, path):
    assert dataset.fetch(server.url + path, DIGEST) is None
    assert server.requests == 1
    assert not list(cache.iterdir())


def test_a_damaged_cache_is_replaced(server, cache):
    (cache / dataset.FILE).write_bytes(BODY[:9])
    assert dataset.fetch(server.url, DIGEST).read_bytes() == BODY


def test_offline_asks_no_server(server, monkeypatch):
    monkeypatch.setenv("OBP_OFFLINE", "1")
    assert dataset.fetch(server.url, DIGEST) is None
    assert server.requests == 0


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
