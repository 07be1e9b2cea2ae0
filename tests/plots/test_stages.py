"""Figures of runs in which players come and go."""

import obp
from obp import drawings, plots


def staged():
    present = {1: [0], 21: [0, 1], 71: [1]}
    return obp.simulate("d-mp-obp", [0.6, 0.5, 0.4, 0.2], 2, 100, 5, present=present)


def test_curves_mark_each_change():
    for picture in plots.regret(staged(), tau=0.1), plots.collisions(staged()):
        lines = [list(line.get_xdata()) for line in picture.axes[0].lines]
        assert [20, 20] in lines and [70, 70] in lines


def test_fairness_says_how_long_each_stayed():
    (ax,) = plots.fairness(staged(), tau=0.1).axes
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0\n(70)", "1\n(80)"]


def test_fairness_leaves_room_for_every_panel():
    even, uneven = (obp.simulate("c-mp-obp", means, 2, 100, 5) for means in ([1, 1], [1, 0.1]))
    assert plots.fairness(even, uneven, tau=0.1).axes[1].get_ylim()[1] > 80


def test_a_round_says_who_is_absent():
    replay = staged().replay()
    for t, count in (20, 1), (21, 0):
        texts = [text.get_text() for text in drawings.one_round(replay, t, 0.1).axes[0].texts]
        assert texts.count("absent") == count
