"""Sweep files, written here as each program writes them, against a plain reading."""

import gzip
import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import obp
from obp.traces import files

LOW, STEP = 868_000_000, 25_000
QUIET = {"available": "below", "threshold": -75}


def levels(sweeps, bins, seed=0):
    return np.random.default_rng(seed).uniform(-100, -60, (sweeps, bins)).round(2)


def written(table, hops, program="rtl_power"):
    lines, bins, random = [], table.shape[1] // hops, np.random.default_rng(1)
    for sweep in table:
        for hop in random.permutation(hops) if program == "hackrf_sweep" else range(hops):
            cells = [f"{level:.2f}" for level in sweep[hop * bins : (hop + 1) * bins]]
            low, high = LOW + hop * bins * STEP, LOW + (hop + 1) * bins * STEP
            start = {
                "rtl_power": f"10:00:00, {low}, {high}, {STEP:.2f}, 4096",
                "hackrf_sweep": f"10:00:00.{len(lines) // 2:06}, {low}, {high}, {STEP:.2f}, 20",
                "soapy_power": f"10:{len(lines) % 60:02}:00, {low}.0, {high}.0, {STEP}.0, 1600",
            }[program]
            cells += cells[-1:] * (program == "rtl_power")
            lines.append(f"2025-03-04, {start}, {', '.join(cells)}\n")
    return "".join(lines)


@given(
    program=st.sampled_from(["rtl_power", "hackrf_sweep", "soapy_power"]),
    size=st.tuples(st.integers(1, 30), st.integers(1, 4), st.integers(1, 9)),
    skip=st.integers(0, 3),
    merge=st.sampled_from([None, 1, 2, 2.5, 7]),
    piece=st.sampled_from([50, 700, files.PIECE]),
)
def test_any_sweep_band_and_width_match_a_plain_reading(saved, program, size, skip, merge, piece):
    table = levels(size[0], size[1] * size[2])
    skip = min(skip, table.shape[1] - 1)
    band = (LOW + skip * STEP, LOW + 20 * STEP) if skip else None
    groups = {}
    for k in range(skip, min(table.shape[1], 20) if skip else table.shape[1]):
        groups.setdefault((k - skip + 0.5) // (merge or 1), []).append(k)
    expected = [
        [10 * math.log10(np.mean([10 ** (row[k] / 10) for k in ks])) for ks in groups.values()]
        for row in table
    ]
    with pytest.MonkeyPatch.context() as patch:  # sweeps must join across pieces of the file
        patch.setattr(files, "PIECE", piece)
        patch.setattr("obp.traces.tables.HEAD_ROWS", 3)
        path = saved(written(table, size[1], program))
        trace = obp.read_trace(
            path, "below", threshold=-75.005, band=band, width=merge and merge * STEP
        )
    assert np.allclose(trace.levels, expected)
    assert np.array_equal(trace.states, np.less(expected, -75.005))
    centres = [(LOW + (skip + (g + 0.5) * (merge or 1)) * STEP) / 1e6 for g in groups]
    assert list(map(float, trace.names)) == pytest.approx(centres, abs=1e-6)


def test_a_level_at_the_threshold_counts_as_above(saved):
    table = levels(1, 40)
    path = saved(written(table, 2))
    for level in table[0]:
        assert np.array_equal(obp.read_trace(path, "above", threshold=level).states, table >= level)


@pytest.mark.parametrize("program", ["rtl_power", "hackrf_sweep"])
def test_a_file_cut_anywhere_in_its_last_sweep_never_gives_a_wrong_level(saved, program):
    table = levels(3, 4)
    text = written(table, 2, program)
    for end in range(len(written(table[:2], 2, program)) + 1, len(text)):
        trace = obp.read_trace(saved(text[:end]), **QUIET)
        assert np.allclose(trace.levels, table[: len(trace.levels)])
        assert len(trace.levels) == 3 or (len(trace.levels) == 2 and "left out" in trace.report)
    assert len(trace.levels) == 3  # only the last line break is missing


def test_a_lost_hop_and_minus_infinity_are_missing(saved, advice):
    lines = written(np.full((3, 4), -90.0), 2, "soapy_power").splitlines(keepends=True)
    lines[4] = lines[4].replace("-90.00", "-1.#J", 1)
    path = saved("".join(lines[:3] + lines[4:]))
    assert advice(path, **QUIET)["missing"] == ["busy", "available", "previous", "drop"]
    states = obp.read_trace(path, **QUIET, missing="busy").states
    assert states.tolist() == [[1, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 1]]


def test_sweeps_that_passed_through_other_programs(saved, tmp_path):
    table = levels(5, 6)
    text = written(table, 2)
    frame = pd.read_csv(io.StringIO(text), header=None)
    frame.to_excel(tmp_path / "a.xlsx", header=False, index=False)
    frame.to_csv(tmp_path / "b.csv")
    frame.to_csv(tmp_path / "c.csv", sep=";", decimal=",", header=False, index=False)
    (tmp_path / "d.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    (tmp_path / "e.csv").write_text(f"date, time, Hz low, Hz high, Hz step, samples, dB\n{text}")
    for source in frame, *tmp_path.iterdir():
        assert np.allclose(obp.read_trace(source, **QUIET).levels, table), source


@pytest.mark.parametrize(("crop", "first"), [(0.2, 6), (0.245, 8), (0.25, 8)])
def test_rtl_power_crops_a_bin_or_two_too_few(saved, crop, first):
    edge, bins = int(64 * crop / 2), int(64 * (1 - crop))
    cells = ", ".join(f"-{k}.00" for k in [*range(edge, 64 - edge), 63 - edge])
    path = saved(f"2025-03-04, 10:00:00, {LOW}, {LOW + bins * STEP}, {STEP}.00, 9, {cells}\n")
    assert obp.read_trace(path, **QUIET).levels[0].tolist() == [-k - first for k in range(bins)]


def test_too_many_bins_are_refused_with_a_band_and_a_width_that_work(saved, advice):
    cells = ", ".join(["-90.00"] * 65_537)  # so many that the rounded step miscounts them
    path = saved(f"2025-03-04, 10:00:00, {LOW}, {LOW + 2_000_000}, 30.52, 9, {cells}\n" * 2)
    offers = advice(path, **QUIET)
    assert obp.read_trace(path, **QUIET, band=offers["band"][0]).states.shape == (2, 100)
    trace = obp.read_trace(path, **QUIET, width=offers["width"][0])
    assert (
        trace.states.shape == (2, 2_000_000 // offers["width"][0]) and "65536 bins" in trace.report
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (str, {"band": (868, 869)}, "in Hz: the file covers 868000000 to 868100000 Hz"),
        (str, {"band": 868e6}, "two frequencies"),
        (str, {"width": 0.1}, "at least one bin"),
        (str, {"ignore": [7]}, "ignore does not apply to a sweep file"),
        (lambda t: t.replace("25000.00", "1000.00"), {}, "3 levels for the 50 bins"),
        (lambda t: t + t.replace(" 868", " 433"), {}, "line 11 has other frequencies"),
        (lambda t: t.replace(", -", ", x", 1), {}, "line 1 has something other than a number"),
        (lambda t: "a,b\n-90,-60\n", {"width": 1e3}, "no sweep file"),
    ],
)
def test_faults_are_named(saved, change, options, message):
    with pytest.raises(ValueError, match=message):
        obp.read_trace(saved(change(written(levels(5, 4), 2))), **QUIET, **options)


def test_a_real_sweep_file(recordings):
    trace = obp.read_trace(recordings / "nhkfm3.csv", "below", threshold=-28)
    assert trace.states.shape == (299, 128) and trace.states.sum() == 9330
    assert (100 * trace.means[:5]).round(1).tolist() == [56.2, 60.5, 58.5, 53.8, 54.8]
    trace = obp.read_trace(recordings / "nhkfm3.csv", "below", threshold=-28, width=12_500)
    assert trace.states.sum(axis=0).tolist() == [114, 38, 0, 0, 0, 0, 32, 104]


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("two_hops", "101011 011110"),
        ("shuffled_hops", "101100 010110"),
        ("float_hertz", "101 011"),
        ("frequency_header", "101 011 110"),
        ("analyser_export", "101 011 110"),
        ("windows_infinity", "000 011 101"),
    ],
)
def test_the_small_files_beside_it(recordings, name, right):
    trace = obp.read_trace(recordings / "small" / f"{name}.csv", **QUIET, missing="busy")
    assert ["".join(map(str, row)) for row in trace.states * 1] == right.split()
