"""The footprints show the looks that were made."""

import obp
from obp.plots.bursts import footprints


def test_footprints_hold_every_look_of_the_last_rounds():
    trace = obp.Trace([[0, 0, 0], [1, 1, 1], [0, 0, 0], [1, 1, 1]])
    result = obp.simulate("obp-ucb", trace, runs=1)
    picture = footprints(result, last=2)
    assert picture.data[["round", "played"]].values.tolist() == [[3, False]] * 3 + [[4, True]]
    assert [len(line.get_xdata()) for line in picture.axes[0].lines] == [3, 1]
    assert len(footprints(result, last=60).data) == 8
