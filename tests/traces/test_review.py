"""A result that cannot be believed is mended, refused or warned of, and an option settles it."""

import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest

import obp

RANDOM = np.random.default_rng(5)
STATES = RANDOM.random((7, 5)) < 0.5
LEVELS = (np.where(STATES, -95, -60) + RANDOM.normal(0, 2, STATES.shape)).round(1)
QUIET = {"available": "below", "threshold": -78}
STEPS = np.arange(5)


def text(table, header=False):
    return pd.DataFrame(table).to_csv(index=False, header=header)


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        (None, 868.1e6 + 1e5 * STEPS),
        (None, 1805e6 + 180e3 * STEPS),  # as large as seconds since 1970
        (None, [868.1, 868.3, 868.3, 868.9, 869.525]),
        (None, [f"868 {k}00 000" for k in STEPS]),
        (None, [868.1, np.nan, 868.3, 868.4, 868.5]),
        ("f (GHz)", 2.4 + STEPS / 8),
        ("channel", [15, 11, 26, 20, 25]),
    ],
)
def test_a_row_for_each_frequency_is_refused(saved, advice, name, axis):
    frame = pd.DataFrame(LEVELS.T, axis, list("abcdefg"))
    path = saved(frame.to_csv(header=bool(name), index_label=name))
    assert advice(path, **QUIET)["transpose"] == [True, False]
    assert np.array_equal(obp.read_trace(path, **QUIET, transpose=True).states, STATES)


SPECTRUM = (RANDOM.uniform(-100, -60, (200, 1)) + RANDOM.normal(0, 3, (200, 30))).round(1)


@pytest.mark.parametrize(
    ("source", "sign"),
    [
        (text(np.c_[700 + STEPS / 2, LEVELS.T]), "runs from 700 to 702"),
        (text(np.c_[np.linspace(1e6, 3e9, 5), LEVELS.T]), "runs from 1000000"),
        ("Survey of 5 frequencies\n" + text(LEVELS.T), "title says '5 frequencies'"),
        ("# one row per channel\n" + text(LEVELS.T), "title says"),
        (text(LEVELS.T, [f"sweep {t}" for t in range(7)]), "named like slots"),
        (pd.DataFrame(LEVELS.T, 868e6 + 1e5 * STEPS), "index"),
        (SPECTRUM, "rows differ"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_suspicion_of_swapped_axes_ends_with_either_answer(saved, source, sign):
    source = saved(source) if isinstance(source, str) else source
    with pytest.warns(UserWarning, match=f"(?s){sign}.*transpose=True") as caught:
        doubted = obp.read_trace(source, **QUIET).states
    assert [warning.filename for warning in caught] == [__file__]
    assert np.array_equal(obp.read_trace(source, **QUIET, transpose=False).states, doubted)
    assert np.array_equal(obp.read_trace(source, **QUIET, transpose=True).states, doubted.T)


@pytest.mark.parametrize(
    "clock",
    [(0, 0.5), (100, 1), (1000, 1000), (1.9e9, 3600), (1.9e9, 86400), (1.9e12, 250), (20310105, 1)],
    ids=str,
)
def test_a_clock_is_not_taken_for_frequencies(saved, clock):
    path = saved(
        "# 5 channels, 7 sweeps\n" + text(np.c_[clock[0] + clock[1] * np.arange(7), LEVELS])
    )
    assert np.array_equal(obp.read_trace(path, **QUIET).states, STATES)


def test_like_channels_and_a_wide_table_with_a_header_of_frequencies_raise_no_doubt():
    alike = np.random.default_rng(0).normal(-80, 5, (2000, 12))
    assert obp.read_trace(alike, **QUIET).states.shape == (2000, 12)
    wide = pd.DataFrame(SPECTRUM.T, columns=868e6 + 1e4 * np.arange(200))
    assert obp.read_trace(wide, **QUIET).states.shape == (30, 200)


HERTZ = 868e6 + 1e5 * np.array([1, 3, 3, 5, 7])
CLOCK = 1.9e9 + np.array([0, 0, 0, 1, 1, 1, 2])


@pytest.mark.parametrize("shift", [0, 120])  # dBm, and positive levels
@pytest.mark.parametrize(
    "framed",
    [
        lambda x: np.r_[[np.r_[0, HERTZ]], np.c_[CLOCK, x]],
        lambda x: np.r_[[np.r_[4711, HERTZ / 1e6]], np.c_[np.arange(7), x]],
        lambda x: np.r_[x, [HERTZ]],
        lambda x: np.r_[x[:4], [HERTZ], x[4:]],
        lambda x: np.c_[x[:, :2], CLOCK, x[:, 2:]],
    ],
)
def test_frequencies_and_clocks_are_no_slot_no_channel_and_in_no_threshold(advice, framed, shift):
    table = framed(LEVELS + shift)
    (threshold,) = advice(table)["threshold"]
    assert np.array_equal(obp.read_trace(table, "below", threshold=threshold).states, STATES)


def test_large_measurements_stay(advice):
    traffic = np.where(STATES, 40, 5e6) + RANDOM.integers(0, 9, STATES.shape)
    traffic[3] = 5e6 + STEPS  # in order, as frequencies are
    assert np.array_equal(obp.read_trace(traffic, "below", threshold=99).states, traffic < 99)
    dead = np.r_[LEVELS, [[9999] * 5]]
    (threshold,) = advice(dead)["threshold"]
    assert np.array_equal(obp.read_trace(dead, "below", threshold=threshold).states, dead < -78)
    assert len(obp.read_trace(np.c_[LEVELS, CLOCK], **QUIET, keep=6)) == 6


@pytest.mark.parametrize(
    "column", [[2, 5, 6, 20, 48, 50, 57, 58, 70, 90], [868e6, 433e6, 915e6] * 3 + [2e8]]
)
def test_a_doubtful_column_is_settled_by_keep_or_ignore(column):
    frame = pd.DataFrame({"a": [60, 3, 90, 12, 7, 55, 54, 80, 1, 33], "b": column})
    options = {"available": "below", "threshold": 50}
    with pytest.warns(UserWarning, match=r"(?s)column 2.*keep=\['b'\]"):
        obp.read_trace(frame, **options)
    assert obp.read_trace(frame, **options, keep="b").names == ("a", "b")
    assert obp.read_trace(frame, **options, ignore="b").names == ("a",)


def test_a_value_joined_to_a_label_is_not_lost(saved):
    path = saved("from0,0=0,67,80\nfrom1,0=80,0,46\nfrom2,0=63,28,0\n")
    with pytest.raises(ValueError, match=r"column 2, .*'0=0'.* would be lost"):
        obp.read_trace(path, "above", threshold=50)
    assert obp.read_trace(path, "above", threshold=50, ignore=2).states.shape == (3, 2)
    lines = text(LEVELS).splitlines(keepends=True)
    with pytest.warns(UserWarning, match="would be lost"):
        obp.read_trace(saved("".join(f"rssi: {line}" for line in lines)), **QUIET)
    counted = "".join(f"t={t},{line}" for t, line in enumerate(lines))
    assert np.array_equal(obp.read_trace(saved(counted), **QUIET).states, STATES)


CHANGES = "t,north,south,east\n0,12,,7\n1,,30,0\n2,0,,\n3,,,4\n4,5,28,\n"


@pytest.mark.parametrize(("first", "rows"), [("busy", [[1, 0, 1]]), ("available", [[1, 1, 1]])])
def test_a_log_of_changes(saved, advice, first, rows):
    path, options = saved(CHANGES), {"available": "above", "threshold": 1}
    later = [[1, 1, 0], [0, 1, 0], [0, 1, 1], [1, 1, 1]]
    with pytest.warns(UserWarning, match=rf"47% of the cells.*missing=\('{first}', 0.47\)"):
        obp.read_trace(path, **options, missing=first)
    assert ("previous", "busy") in advice(path, **options, missing="previous")["missing"]
    for how, expected in (first, rows + later), ("drop", later):
        trace = obp.read_trace(path, **options, missing=("previous", how, 0.5))
        assert trace.states.tolist() == expected
    with pytest.raises(ValueError, match="as a pair"):
        obp.read_trace(path, **options, missing=(first, "previous"))


def test_only_the_options_list_every_one_of_many_columns(attempt):
    counts = RANDOM.integers(5, 50, (300, 400))
    frame = pd.DataFrame(np.c_[RANDOM.normal(-80, 5, (300, 3)), counts]).add_prefix("q")
    _, message, readings = attempt(frame, **QUIET)
    assert [way for way, _ in readings] == [{name: list(frame)[3:]} for name in ("ignore", "keep")]
    assert len(message.splitlines()[0]) < 400 and all(len(said) < 99 for _, said in readings)
    message = attempt(frame, **QUIET, ignore="z")[1]
    assert "unknown column" in message and len(message) < 400


RECORDS = pd.DataFrame(np.tile(STATES * 1, (900, 1)), columns=list("abcde"))  # over one piece


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("JSON", RECORDS.to_json(orient="records").encode()),
        ("JSON", RECORDS.to_json(orient="values", indent=1).encode("utf-16")),
        ("JSON Lines", gzip.compress(RECORDS.to_json(orient="records", lines=True).encode())),
    ],
    ids=["records", "rows", "lines"],
)
def test_json_is_named(saved, name, content):
    with pytest.raises(ValueError, match=f"this is {name}, which is not read"):
        obp.read_trace(saved(content))


@pytest.mark.parametrize("lines", [False, True])
def test_json_loads_as_advised(saved, lines):
    path = saved(RECORDS[:7].to_json(orient="records", lines=lines))
    with pytest.raises(ValueError) as caught:
        obp.read_trace(path)
    code = re.search("load it with (.*?), and pass", str(caught.value))[1]
    with path.open() as file:
        loaded = eval(code, {"json": json, "pandas": pd, "path": path, "open": lambda _: file})
    assert np.array_equal(obp.read_trace(pd.DataFrame(loaded)).states, STATES)


def test_brackets_alone_are_not_json(saved):
    rows = "".join(f"[{t}.5] {line}\n" for t, line in enumerate(text(LEVELS).split()))
    assert np.array_equal(obp.read_trace(saved(rows.replace(",", " ")), **QUIET).states, STATES)
