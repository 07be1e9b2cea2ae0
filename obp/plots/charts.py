"""Curves and comparisons with their 95% intervals. Each function returns a `Picture`."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from obp.basics import checks
from obp.basics.stats import Estimate, interval
from obp.plots.picture import (
    DASHES,
    SPARE,
    Picture,
    canvas,
    colour,
    colours,
    log_scale,
    plain,
    title,
)
from obp.plots.stages import mark_stages
from obp.results import Result


def draw_lines(ax: Axes, data: pd.DataFrame, x: str, series: str = "policy") -> None:
    """One line and band per series. Those that share a colour differ in dash."""
    handles, used = {}, Counter[str]()
    shades = colours(data[series].unique() if series in ("policy", "baseline") else ())
    for i, (label, part) in enumerate(data.groupby(series, sort=False)):
        shade = shades.get(label) or SPARE[i % len(SPARE)]
        dash = DASHES[used[shade] % len(DASHES)]
        used[shade] += 1
        marker = "o" if len(part) <= 12 else ""
        (handles[plain(label)],) = ax.plot(
            part[x], part["mean"], color=shade, linestyle=dash, lw=2, marker=marker, ms=4
        )
        ax.fill_between(part[x], part["low"], part["high"], color=shade, alpha=0.2, lw=0)
    ax.legend(handles.values(), handles.keys(), fontsize=9, handlelength=3, edgecolor="none")
    ax.set_xlabel(x)
    ax.grid(alpha=0.25)


def lines(
    data: pd.DataFrame,
    x: str,
    y: str,
    series: str = "policy",
    panel: str | None = None,
    columns: int | None = None,
    log: str = "",
    marks: Mapping[str, float] | None = None,
    xlabel: str | None = None,
) -> Picture:
    """Columns mean, low and high against `x`, labelled `y`.

    `log` may hold "x" and "y". `marks` are labelled levels to rule across. `xlabel` says in
    words what `x` is.
    """
    parts = list(data.groupby(panel, sort=False)) if panel else [("", data)]
    columns = columns or len(parts)
    rows = -(-len(parts) // columns)
    picture, panels = canvas(data, min(3 + 3.6 * columns, 11), 0.7 + 3.1 * rows, rows, columns)
    for i, (ax, (name, part)) in enumerate(zip(panels, parts, strict=False)):
        draw_lines(ax, part, x, series)
        title(ax, name)
        ax.set_xlabel(plain(xlabel or x))
        ax.set_ylabel("" if i % columns else plain(y))
        for which in log:
            log_scale(ax, which)
        for text, level in (marks or {}).items():
            ax.axhline(level, color="black", lw=0.7, ls=":")
            ax.annotate(plain(text), (0.02, level), xycoords=("axes fraction", "data"), va="bottom")
    return picture


def curve(result: Result, samples: np.ndarray, label: str | None = None) -> pd.DataFrame:
    """`samples` (runs, checkpoints) as rows for `lines`."""
    rows = {"policy": label or result.label, "round": result.checkpoints}
    return pd.DataFrame(rows | interval(samples))


def gaps(table: pd.DataFrame, policy: str, *baselines: str) -> pd.DataFrame:
    """`policy`'s reward minus each baseline's, run by run, as rows for `lines`.

    `table` comes from a sweep over arms alone, whose labels become the column x. The random
    baselines share a panel.
    """
    if table.duplicated(["policy", "arms", "run"]).any() or table["collisions"].nunique() > 1:
        raise ValueError("gaps needs a sweep in which only the policy and the arms vary")
    for name in policy, *baselines:
        checks.choice("policy", name, list(table["policy"].unique()))
    rule, rows = table["collisions"].iloc[0], []
    for baseline in baselines:
        panel = f"{policy} against {'random' if baseline.startswith('random') else baseline}"
        name = baseline if rule == "zero" else f"{baseline} ({rule})"
        for x, part in table.groupby("arms", sort=False):
            earned = part.pivot(index="run", columns="policy", values="reward")
            gap = interval(earned[policy] - earned[baseline])
            rows.append({"panel": panel, "baseline": name, "x": x} | gap)
    return pd.DataFrame(rows)


def row(estimate: Estimate, plus: float = 0, **labels: Any) -> dict[str, Any]:
    """`labels`, then `estimate` + `plus` as mean, low and high: a row for `lines` or `dots`."""
    return labels | {name: plus + value for name, value in interval(estimate).items()}


def regret(*results: Result, tau: float, target: str | None = None, log: str = "") -> Picture:
    """Mean regret over time. A lone result also shows its first 100 runs, one line each."""
    curves = [result.regret(tau, target) for result in results]
    data = pd.concat(map(curve, results, curves), ignore_index=True)
    picture = lines(data, "round", "cumulative regret", log=log)
    ax = picture.axes[0]
    targets = dict.fromkeys(result.target_name(target) for result in results)
    title(ax, f"τ = {tau:g}; target: {' / '.join(targets)}")
    mark_stages(ax, *results)
    if len(results) == 1:
        runs, shade = curves[0][:100], colour(results[0].label)
        ax.plot(results[0].checkpoints, runs.T, color=shade, alpha=0.16, lw=0.6, zorder=1)
        ax.axhline(0, color="black", lw=0.6)
        picture.data = data.join(pd.DataFrame(runs.T).add_prefix("run "))
    return picture


def collisions(*results: Result, log: str = "") -> Picture:
    """Plays that ended in a collision, over time."""
    data = pd.concat([curve(result, result.collisions) for result in results], ignore_index=True)
    picture = lines(data, "round", "cumulative collided plays", log=log)
    mark_stages(picture.axes[0], *results)
    return picture


def draw_dots(ax: Axes, data: pd.DataFrame, x: str) -> None:
    shades = colours(data["policy"])
    for i, row in enumerate(data.to_dict("records")):
        shade = shades[row["policy"]]
        ax.plot([row["low"], row["high"]], [i, i], color=shade, lw=2, marker="|")
        ax.plot(row["mean"], i, "o", color=shade, ms=5)
    ax.set_yticks(range(len(data)), [plain(label) for label in data["policy"]])
    ax.set(xlabel=plain(x), ylim=(len(data) - 0.5, -0.5))
    ax.grid(alpha=0.25)


def dots(data: pd.DataFrame, x: str) -> Picture:
    """One dot and interval per row of a table with columns policy, mean, low and high."""
    picture, (ax,) = canvas(data, 6.6, 0.9 + 0.32 * len(data))
    draw_dots(ax, data, x)
    return picture


def rewards(*results: Result, tau: float) -> Picture:
    """Mean total reward."""
    data = pd.DataFrame([{"policy": r.label} | interval(r.reward(tau)) for r in results])
    return dots(data, f"total reward at τ = {tau:g}")


def fairness(*results: Result, tau: float) -> Picture:
    """Each player's share of the reward: the mean over runs, and the first 100 runs as specks."""
    earned = [result.reward_per_player(tau) for result in results]
    shares = [100 * each / np.maximum(each.sum(axis=1, keepdims=True), 1e-300) for each in earned]
    frames = [
        pd.DataFrame({"policy": r.label, "player": range(r.players)} | interval(share))
        for r, share in zip(results, shares, strict=True)
    ]
    width = 1 + 2.8 * len(frames)
    picture, panels = canvas(pd.concat(frames), width, 3.2, 1, len(frames), sharey=True)
    shades = colours(result.label for result in results)
    for ax, result, share, frame in zip(panels, results, shares, frames, strict=True):
        spread = np.linspace(-0.25, 0.25, len(share[:100]))[:, None] + np.arange(result.players)
        ax.plot(spread, share[:100], ".", color=shades[result.label], ms=3, alpha=0.5)
        half = frame["high"] - frame["mean"]
        ax.errorbar(frame["player"], frame["mean"], half, fmt="_", color="black", ms=22, capsize=4)
        ax.set(xlabel="player", xticks=range(result.players))
        if result.settings.present:  # equal shares are then no mark of fairness
            stages, team = result.settings.stages, range(result.players)
            stays = [sum(len(span) for span, who in stages if m in who) for m in team]
            ax.set_xticks(team, [f"{m}\n({stays[m]:,})" for m in team])
            ax.set_xlabel("player (rounds present)")
        else:
            ax.axhline(100 / result.players, color="grey", lw=0.8, ls=":")
        title(ax, result.label)
    panels[0].set_ylabel("share of the total reward (%)")
    return picture
