"""The rounds in which players come and go, marked on a chart over time."""

from matplotlib.axes import Axes

from obp.results import Result


def mark_stages(ax: Axes, *results: Result) -> None:
    """Rule off the stages of the results' one schedule, and say who is present if no title does."""
    s = results[0].settings
    if not s.present or any(result.settings.present != s.present for result in results):
        return
    for span, who in s.stages:
        if span.start:
            ax.axvline(span.start, color="0.6", lw=0.8)
        if not ax.get_title("left") and ax.get_xscale() == "linear" and len(span) >= s.rounds / 6:
            text = f"player{'s' * (len(who) > 1)} {', '.join(map(str, who))}"
            text = text if len(who) <= 3 else f"{len(who)} players"
            middle = (span.start + span.stop) / 2
            ax.text(middle, 1.01, text, transform=ax.get_xaxis_transform(), ha="center", fontsize=9)
