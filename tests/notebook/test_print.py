"""Notebook 20, at a small size that is not the paper's."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from test_parameters import BOOKS, run

import obp
from obp.notebook import parameters
from obp.notebook.report import Report
from obp.paper import dataset

pytestmark = pytest.mark.slow
SMALL = {"arms": 12, "players": 4, "rounds": 60, "runs": 3, "collisions": "share"}
NAMES = ["a_b", "50%", r"\input{x}", "$x^2$ & #~", "p--q<|>", "é信道"]


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """Runs the notebook in an empty folder, and returns its pictures."""
    monkeypatch.setenv("OBP_CACHE", str(tmp_path))
    monkeypatch.setenv("OBP_OFFLINE", "1")
    monkeypatch.delenv("OBP_TRACE", raising=False)
    monkeypatch.chdir(tmp_path)
    pictures, save = {}, Report.figure

    def keep(report, picture, name):
        save(report, picture, name)
        pictures[name] = picture

    def with_these(**changes):
        run(BOOKS["20"], parameters.defaults(BOOKS["20"]) | SMALL | changes | {"out": "."})
        return pictures

    monkeypatch.setattr(Report, "figure", keep)
    return with_these


@pytest.mark.parametrize(("width", "size"), [(3.3, 8), (3.5, 10), (7, 9)])
def test_figures_have_their_printed_size_and_all_their_text_fits(printed, tmp_path, width, size):
    pictures = printed(width=width, font_size=size)
    assert [len(picture.axes) for picture in pictures.values()] == [3, 2, 6]
    for name, picture in pictures.items():
        pdf = (tmp_path / f"{name}.pdf").read_bytes()
        assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(72 * width)
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Image " not in pdf
        assert {t.get_fontsize() for t in picture.findobj(Text) if t.get_text()} == {size}
        assert not any(ax.get_legend() or ax.get_title() for ax in picture.axes)
        picture.set_dpi(720)  # or letters are widened to whole pixels
        boxes = [ax.get_tightbbox() for ax in picture.axes]
        assert not any(a.overlaps(b) for i, a in enumerate(boxes) for b in boxes[:i])
        page = picture.bbox.padded(1)
        assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes)


def test_the_tables_hold_the_gains_and_say_how_they_were_made(printed, tmp_path):
    printed()
    one, two = (
        pd.read_csv(f"print_table{n}-stand-in.csv", index_col="τ", keep_default_na=False)
        for n in (1, 2)
    )
    arms, setting = obp.Bernoulli.uniform(12, 0.5), {"players": 4, "rounds": 60, "runs": 3}
    expected = []
    for names in ("c-mp-obp", "random"), ("d-mp-obp", "random-independent"):
        ours, theirs = (
            obp.simulate(name, arms, collisions="share", **setting).reward(0.2).sum()
            for name in names
        )
        expected.append(f"{round(100 * (ours / theirs - 1))}%".replace("-", "−"))
    assert two.loc[0.2, "random"] == ", ".join(expected)
    assert one.loc[0.1].tolist()[:4] == ["n/a"] * 4 and "n/a" not in one.loc[0.05].tolist()
    assert "τ = 0.1: 12 looks take over a round" in one.loc[0.1, "reading"]
    text = (tmp_path / "print_table2-stand-in.tex").read_text()
    assert dataset.STAND_IN in text and "rule: share" in text
    assert len(re.findall(r"channel\d+", text)) == 12


def test_a_users_names_stay_text_in_latex(printed, tmp_path, monkeypatch):
    states = np.random.default_rng(0).integers(2, size=(40, len(NAMES)))
    pd.DataFrame(states, columns=NAMES).to_csv("mine.csv", index=False)
    monkeypatch.setenv("OBP_TRACE", "mine.csv")
    printed(players=7)
    text = (tmp_path / "print_table2-own-trace.tex").read_text(encoding="utf-8")
    assert r"40 rows of a\_b, 50\%, \textbackslash{}input\{x\}, " in text
    assert "7 players need 7 channels" in text
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("compiling the table needs pdflatex and pdftotext")
    lines = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{times,booktabs}"
    lines += r"\begin{document}\input{print_table2-own-trace}\end{document}"
    (tmp_path / "page.tex").write_text(lines)
    subprocess.run(["pdflatex", "-halt-on-error", "page"], check=True, capture_output=True)
    page = subprocess.check_output(["pdftotext", "page.pdf", "-"], encoding="utf-8")
    assert all(name in " ".join(page.split()) for name in [*NAMES[:-1], "[U+4FE1]"])
