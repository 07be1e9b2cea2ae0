"""What is no channel or no slot is left out, a doubt is asked about, and the advice works."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io

import obp

RANDOM = np.random.default_rng(3)
STATES = RANDOM.random((60, 3)) < 0.5
LEVELS = (np.where(STATES, -92, -60) + RANDOM.normal(0, 2, STATES.shape)).round(1)
QUIET = {"available": "below", "threshold": -75}
OTHERS = {
    "seq": np.arange(60) % 16,
    "Milliseconds": RANDOM.integers(0, 1000, 60),
    "uptime": np.arange(60) * 0.25,
    "gain": np.full(60, 40),
    "tx_power": np.full(60, -10),
    "center_freq": np.full(60, 868e6),
    "samples": RANDOM.integers(4000, 4100, 60),
    "temperature": RANDOM.normal(21, 1, 60),
}


def beside(table, at, name, values):
    frame = pd.DataFrame(table, columns=list("abc"))
    frame.insert(at, name, values)
    return frame


@pytest.mark.parametrize("name", OTHERS)
@pytest.mark.parametrize("at", [0, 1, 3])
@pytest.mark.parametrize(("table", "options"), [(LEVELS, QUIET), (STATES * 1, {})])
def test_a_counter_clock_or_setting_is_never_a_channel(advice, name, at, table, options):
    trace = obp.read_trace(beside(table, at, name, OTHERS[name]), **options)
    assert np.array_equal(trace.states, STATES)
    nameless = beside(table, at, "q", OTHERS[name])
    try:
        trace = obp.read_trace(nameless, **options)
    except ValueError as error:
        assert "'q'" in str(error) and "ignore" in str(error)
        trace = obp.read_trace(nameless, **options, ignore="q")
    assert np.array_equal(trace.states, STATES)


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (beside(LEVELS, 1, "q", RANDOM.normal(5, 1, 60)), QUIET),
        (beside(LEVELS, 0, "sample_a", LEVELS[::-1, 0]), QUIET),
        (beside(STATES * 1, 0, "node", 1), {}),
    ],
)
def test_either_answer_to_a_doubt_works(advice, frame, options):
    offers = advice(frame, **options)
    assert obp.read_trace(frame, **options, ignore=offers["ignore"][0]).names == ("a", "b", "c")
    assert obp.read_trace(frame, **options, keep=offers["keep"][0]).names == tuple(frame)


@pytest.mark.parametrize("names", ["868.1,868.3,868.9", "868100000,868300000,868500000"])
@pytest.mark.parametrize("corner", [None, "", "time", "Hz"])
@pytest.mark.parametrize(("table", "options"), [(LEVELS, QUIET), (STATES * 1, {})])
def test_a_header_of_frequencies_is_never_a_slot(saved, names, corner, table, options):
    body = pd.DataFrame(table).to_csv(header=False, index=corner is not None)
    trace = obp.read_trace(
        saved(f"{'' if corner is None else corner + ','}{names}\n{body}"), **options
    )
    assert np.array_equal(trace.states, STATES) and ",".join(trace.names) == names


def test_a_strong_station_above_0_db_is_a_channel():
    frame = beside(LEVELS + 62, 1, "q", RANDOM.normal(12, 1, 60))
    assert obp.read_trace(frame, "below", threshold=-13).names == tuple(frame)


def test_frequencies_among_the_levels_are_asked_about(saved, advice):
    path = saved("88.1,88.3,88.5,88.7\n" + "20,95,31,90\n93,22,25,28\n27,91,99,21\n")
    assert advice(path, "below", threshold=50)["header"] == [True, False]
    assert len(obp.read_trace(path, "below", threshold=50, header=True).states) == 3
    assert len(obp.read_trace(path, "below", threshold=50, header=False).states) == 4


@pytest.mark.parametrize("hole", ["-1.#J", "-1.#INF", "-1.#IO", "nan", "-inf", "#NAME?", "-", "NA"])
def test_a_first_row_of_missing_values_is_a_slot(saved, advice, hole):
    path = saved(f"{hole},{hole}\n-60,-90\n-92,-59\n")
    assert advice(path, **QUIET)["missing"] == ["busy", "available", ("previous", "busy"), "drop"]
    for how, first in {"busy": [[0, 0]], "available": [[1, 1]], "drop": []}.items():
        trace = obp.read_trace(path, **QUIET, missing=how)
        assert trace.states.tolist() == [*first, [0, 1], [1, 0]] and trace.names == ("0", "1")


def test_an_empty_channel_cannot_be_dropped_but_can_be_ignored(attempt):
    frame = beside(LEVELS, 1, "d", np.nan)
    _, message, readings = attempt(frame, **QUIET)
    assert "'d' has no value" in message and ({"missing": "drop"}, "no slot is left") in readings
    assert "'drop' leaves nothing" in attempt(frame, **QUIET, missing="drop")[1]
    assert np.array_equal(obp.read_trace(frame, **QUIET, ignore="d").states, STATES)


@pytest.mark.parametrize("available", [1, "below"])
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_levels_are_refused_with_their_range_and_a_threshold(advice, available, scale):
    frame = beside(LEVELS * scale, 0, "gain", 40)
    with pytest.raises(
        ValueError, match=f"from {LEVELS.min() * scale:g} to {LEVELS.max() * scale:g}"
    ):
        obp.read_trace(frame, available)
    (threshold,) = advice(frame, available)["threshold"]
    assert np.array_equal(obp.read_trace(frame, "below", threshold=threshold).states, STATES)


def test_either_answer_about_a_wide_table_works(advice):
    assert advice(STATES.T)["transpose"] == [True, False]
    assert np.array_equal(obp.read_trace(STATES.T, transpose=True).states, STATES)
    assert np.array_equal(obp.read_trace(STATES.T, transpose=False).states, STATES.T)


def test_a_title_is_not_a_header_that_lacks_the_name_of_the_row_labels(saved):
    body = "".join(f"{a} {b} {c}\n" for a, b, c in STATES * 1)
    trace = obp.read_trace(saved(f"Channel survey\n{body}"))
    assert np.array_equal(trace.states, STATES) and trace.names == ("0", "1", "2")
    body = "".join(f"{t + 1} {a} {b} {c}\n" for t, (a, b, c) in enumerate(STATES * 1))
    assert obp.read_trace(saved(f"a b c\n{body}")).names == ("a", "b", "c")


def zipped(member):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(member, "0,1\n")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PAR1\x15\x04", "Parquet.*read_parquet"),
        (b"\x89HDF\r\n\x1a\n", "HDF5.*h5py"),
        (b"MATLAB 7.3 MAT-file", "MATLAB 7.3.*h5py"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls.*read_excel.*header=None"),
        (b"SDRFF\x02", "soapy_power's binary"),
        (zipped("content.xml"), "OpenDocument"),
        (zipped("a.csv"), "zip archive.*unpack"),
        (RANDOM.normal(127.5, 3, 4000).astype(np.uint8).tobytes(), "raw radio samples"),
        (RANDOM.normal(0, 30, 4000).astype(np.int16).tobytes(), "raw radio samples"),
        (RANDOM.normal(0, 1, 4000).astype(np.complex64).tobytes(), "raw radio samples"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(saved, content, message):
    with pytest.raises(ValueError, match=message):
        obp.read_trace(saved(content))


@pytest.mark.parametrize("suffix", ["mat", "npz"])
def test_other_formats_load_as_advised(tmp_path, suffix):
    scipy.io.savemat(tmp_path / "a.mat", {"levels": LEVELS})
    np.savez(tmp_path / "a.npz", levels=LEVELS)
    with pytest.raises(ValueError, match="load it with") as caught:
        obp.read_trace(path := tmp_path / f"a.{suffix}")
    code = str(caught.value).split("load it with ")[1].split(", and pass")[0]
    loaded = eval(code, {"scipy": scipy, "numpy": np, "path": path, "name": "levels"})
    assert np.array_equal(obp.read_trace(loaded, **QUIET).states, STATES)
