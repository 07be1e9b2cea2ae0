"""The picture of a recording draws what was read."""

import numpy as np
import pytest

import obp
from obp.plots import recording

LEVELS = np.array([[-91, -60, -70], [-55, -88, np.nan], [-95, -90, -62], [-93, -61, -99]])


def test_levels_threshold_and_states_are_those_of_the_chosen_channels():
    trace = obp.read_trace(LEVELS, "below", threshold=-80, missing="busy").select([2, 0])
    picture = recording(trace)
    levels, histogram, states, _ = picture.axes
    drawn = levels.images[0].get_array().filled(np.nan)
    assert np.array_equal(drawn, LEVELS.T[[2, 0]], equal_nan=True)
    assert states.images[0].get_array().tolist() == [[0, 0, 0, 1], [1, 0, 1, 1]]
    assert set(histogram.lines[0].get_ydata()) == {-80}
    assert sum(bar.get_width() for bar in histogram.patches) == 7
    assert picture.data.values.tolist() == [["2", 0.25, -99, -62, -80], ["0", 0.75, -95, -55, -80]]


def test_a_long_trace_of_states_is_averaged_and_its_names_stay_text():
    picture = recording(obp.Trace(np.tile([[1, 1], [0, 1]], (2000, 1)), ["$\\frac$", "b"]))
    assert picture.axes[0].images[0].get_array().tolist() == [[0.5] * 1000, [1] * 1000]
    assert picture.png().startswith(b"\x89PNG")


def test_other_arms_are_refused():
    with pytest.raises(TypeError, match="read_trace"):
        recording(obp.Bernoulli([0.5]))
