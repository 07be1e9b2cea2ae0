"""A table, saved in the many ways that people do, gives the same states or a clear error."""

import gzip
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import obp

STATES = np.random.default_rng(0).random((40, 4)) < 0.5
NAMES = ["café", "b", "c", "d"]
WORDS = [("0", "1"), ("0.0", "1.0"), ("0,0", "1,0"), ("FALSE", "true"), ("Busy", "IDLE")]
WORDS += [("occupied", "Free"), ("0.000e+00", "1.000e+00")]
LABELS = {
    "index": lambda i: str(i),
    "slot from 1": lambda i: str(i + 1),
    "epoch": lambda i: str(1_700_000_000 + i // 3),
    "seconds": lambda i: f"{i / 100:.2f}",
    "ISO": lambda i: f"2026-03-01T10:00:{i:02}",
    "date and time": lambda i: f"01/03/2026 10:{i:02}",
}


@pytest.mark.parametrize("sign", [",", ";", "\t", " ", "   ", ", "])
@given(
    words=st.sampled_from(WORDS),
    label=st.sampled_from([None, *LABELS]),
    label_name=st.sampled_from(["", "time", "n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    top=st.sampled_from([[], ["# logged at 10:00, lab 3"], ["Channel survey 2026", ""]]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    flags=st.tuples(*[st.booleans()] * 4),
)
def test_any_mix_of_habits(saved, sign, words, label, label_name, encoding, top, ending, flags):
    header, trailing, gaps, zipped = flags
    rows = [[words[int(state)] for state in row] for row in STATES]
    if label:
        rows = [[LABELS[label](i), *row] for i, row in enumerate(rows)]
    if header:
        rows.insert(0, [label_name] * bool(label) + NAMES)
    mark = sign.strip() or sign[0]
    lines = [sign.join(f'"{c}"' if mark in c else c for c in row) + sign * trailing for row in rows]
    if gaps:
        lines[7:7] = ["", sign * 3]
    content = ending.join([*top, *lines, ""]).encode(encoding)
    trace = obp.read_trace(saved(gzip.compress(content) if zipped else content))
    assert np.array_equal(trace.states, STATES)
    assert list(trace.names) == (NAMES if header else ["0", "1", "2", "3"])


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("names", [NAMES, [0, 1, 2, 3], [11, 12, 13, 14]])
def test_what_pandas_writes(tmp_path, header, index, names):
    frame = pd.DataFrame(STATES.astype(int), columns=names)
    frame.to_csv(tmp_path / "a.csv.gz", header=header, index=index)
    frame.to_excel(tmp_path / "a.xlsx", header=header, index=index, startrow=2, startcol=1)
    for path in tmp_path.iterdir():
        trace = obp.read_trace(path)
        assert np.array_equal(trace.states, STATES), path.name
        assert ("a worksheet" in trace.report) == (path.suffix == ".xlsx")
        assert trace.names == tuple(map(str, names if header else range(4)))


def test_arrays_and_frames(tmp_path):
    np.save(tmp_path / "a.npy", STATES)
    np.savetxt(tmp_path / "a.txt", STATES, header="ch1 ch2 ch3 ch4")
    timed = pd.DataFrame(STATES).assign(when=pd.date_range("2026-01-01", periods=40))
    for source in *tmp_path.iterdir(), STATES, STATES.tolist(), STATES * 1.0, timed:
        assert np.array_equal(obp.read_trace(source).states, STATES)
    assert np.array_equal(obp.read_trace(STATES, available=0).states, ~STATES)


def test_measurements_need_a_threshold_and_its_direction(saved):
    path = saved("t;a;b\n0;-91,5;-60\n1;-80;-88,25\n2;-55;-95\n")
    quiet = [[True, False], [False, True], [False, True]]
    trace = obp.read_trace(path, "below", threshold=-80)
    assert trace.states.tolist() == quiet
    assert trace.report == (
        "3 rows, 2 channels (a, b); semicolon-separated; names from the header; "
        "ignored: column 1 ('t'); below -80 means available"
    )
    assert (~obp.read_trace(path, "above", threshold=-80).states).tolist() == quiet
    with pytest.raises(ValueError, match="give a threshold"):
        obp.read_trace(path)
    with pytest.raises(ValueError, match="needs its direction"):
        obp.read_trace(path, threshold=-80)


@pytest.mark.parametrize(
    ("above", "below"),
    [(",-,-\n", ""), ("s,dBm,dBm\n", ""), ("", "Total,-230,-240\nMean:,-77,-80\n"), ("", "```")],
)
def test_units_and_totals_are_no_slots(saved, above, below):
    path = saved(f"time,a,b\n{above}0,-90,-60\n1,-70,-90\n2,-70,-90\n{below}")
    trace = obp.read_trace(path, "below", threshold=-80, missing="busy")
    assert trace.states.tolist() == [[True, False], [False, True], [False, True]]
    assert trace.names == ("a", "b")


def test_ignore_adds_to_the_columns_found_and_counts_as_the_report_does(saved):
    rows = "".join(f"{1_700_000_000 + i},7,{i},{-90 + i % 2 * 20},-60,-70\n" for i in range(20))
    path = saved(f"when,node,seq,a,b,Average\n{rows}")
    assert obp.read_trace(path, "below", threshold=-80).names == ("a", "b")
    for ignore in "b", [5], np.array([2, 5]):
        assert obp.read_trace(path, "below", threshold=-80, ignore=ignore).names == ("a",)
    report = obp.read_trace(path, "below", threshold=-80, keep=["node", 3]).report
    assert "(node, seq, a, b)" in report and "never available: node, seq, b" in report


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_a_named_pipe_is_opened_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    code = "import obp, sys; print(obp.read_trace(sys.argv[1]).names)"
    with subprocess.Popen([sys.executable, "-c", code, pipe], stdout=subprocess.PIPE) as reader:
        try:
            pipe.write_text("a,b\n1,0\n0,1\n1,1\n")
            assert reader.communicate(timeout=30)[0] == b"('a', 'b')\n"
        finally:
            reader.kill()


def test_a_ratio_at_the_threshold_counts_as_above(saved):
    path = saved("a,b\n" + "".join(f"{i * 37 % 100 / 100},0.5\n" for i in range(100)))
    for level in range(100):
        assert (
            obp.read_trace(path, "above", threshold=level / 100).states[:, 0].sum() == 100 - level
        )


@pytest.mark.parametrize("hole", ["", "nan", "NaN", "-inf", "-nan(ind)", "#N/A"])
def test_missing_cells_are_refused_unless_the_user_chooses(saved, hole):
    path = saved(f"# note\na,b,c\n1,1,0\n\n0,{hole},1\n1,0,0\n")
    with pytest.raises(ValueError, match=r"line 5, column 2 \('b'\): the value is missing"):
        obp.read_trace(path)
    for how, b in {
        "busy": [1, 0, 0],
        "available": [1, 1, 0],
        "previous": [1, 1, 0],
        "drop": [1, 0],
    }.items():
        assert obp.read_trace(path, missing=how).states[:, 1].tolist() == b


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,c\n1,0,1\n1,0\n0,0,1\n", "line 3 is ragged: it has 2 cells, and the table has 3"),
        ("a,b\n1,0\n1,0,1\n0,0\n", "line 3 is ragged"),
        ("a,b\n1,0\n1,2\n0,0\n", "line 3, column 2 ('b'): 2 is not 0 or 1"),
        ("1,2,0\n1,0,0\n0,0,1\n", "line 1, column 2: 2 is not 0 or 1"),
        ("a,b\nidle,busy\nidle,bussy\nbusy,busy\n", "'bussy' is not a number"),
        ("\n".join([",".join("01" * 50)] * 3), "looks transposed"),
        ("time,channel,state\n0,1,0\n0,0,1\n1,1,1\n", "could say which channel each row is about"),
        ("", "no rows"),
        ("a,b\n", "no rows"),
        ("time,868.1,868.3\n", "no rows under the header"),
        ('a,b\n987,"1,234"\n5,7\n', "'1,234' could mark decimals or thousands"),
        pytest.param(gzip.compress(b"0,1\n" * 99)[:20], "cut short", id="gzip"),
        (b"PK\x03\x04 nothing", "not a readable .xlsx"),
    ],
)
def test_faults_are_named(saved, content, message):
    with pytest.raises(ValueError, match=f"trace.csv: .*{re.escape(message)}"):
        obp.read_trace(saved(content))


def test_a_transposed_table_can_be_flipped(saved):
    rows = [",".join([name, *map(str, row)]) for name, row in zip(NAMES, STATES.T * 1, strict=True)]
    trace = obp.read_trace(saved("\n".join(rows)), transpose=True)
    assert np.array_equal(trace.states, STATES)
    assert list(trace.names) == NAMES


@pytest.mark.parametrize(
    "content",
    [
        ",0,1\n0,1,0\n1,0,0\n2,1,1\n3,0,1\n",
        "time,0,1\n9:00,１,0\n9:01,0,0\n9:02,1,1\n9:03,0,1\n",
        "time,a,b\n9:00,1,0\n9:01,0,0\n9:02,1,1\n9:03,0,1\nTotal,2,2\n",
    ],
)
def test_a_small_table_with_a_header_like_data_or_a_total(saved, content):
    assert obp.read_trace(saved(content)).states.tolist() == [[1, 0], [0, 0], [1, 1], [0, 1]]
