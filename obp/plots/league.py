"""Many policies in many situations, as one coloured table."""

import pandas as pd

from obp.basics.stats import interval, percent_gain
from obp.plots.picture import Picture, canvas, plain

SITUATION = ["players", "arms", "collisions"]


def standings(table: pd.DataFrame, against: str) -> pd.DataFrame:
    """From sweeps at one τ: each policy's reward in per cent of `against`'s, with paired intervals.

    There is a row for each policy, number of players, arms and collision rule.
    """
    rows = []
    for situation, part in table.groupby(SITUATION, sort=False):
        about = dict(zip(SITUATION, situation, strict=True))
        if part.duplicated(["policy", "run"]).any():
            raise ValueError(f"only the policy and {', '.join(SITUATION)} may vary in the table")
        rewards = part.pivot(index="run", columns="policy", values="reward")
        if against not in rewards or rewards.isna().any(axis=None):
            raise ValueError(f"{against} and the others must all have the same runs for {about}")
        for policy in part["policy"].unique():
            gain = percent_gain(rewards[policy].to_numpy(), rewards[against].to_numpy())
            rows.append(
                {"policy": policy} | about | {k: 100 + x for k, x in interval(gain).items()}
            )
    return pd.DataFrame(rows)


def grid(data: pd.DataFrame, values: str = "mean") -> pd.DataFrame:
    """`standings` with a row for each team and policy, and a column for each arms and rule."""
    wide = data.pivot(index=["players", "policy"], columns=["arms", "collisions"], values=values)
    rows = pd.MultiIndex.from_frame(data[["players", "policy"]].drop_duplicates())
    columns = pd.MultiIndex.from_frame(data[["arms", "collisions"]].drop_duplicates())
    return wide.reindex(index=rows, columns=columns)


def league(data: pd.DataFrame, label: str) -> Picture:
    """`standings` as a grid: each entry with half its 95% interval, coloured by its side of 100."""
    means, highs = grid(data), grid(data, "high")
    picture, (ax,) = canvas(data, 3.4 + 0.9 * means.shape[1], 1.2 + 0.3 * len(means))
    image = ax.imshow(means, cmap="RdBu", vmin=70, vmax=130, aspect="auto", alpha=0.6)
    for i, j in zip(*means.notna().to_numpy().nonzero(), strict=True):
        mean, high = means.to_numpy()[i, j], highs.to_numpy()[i, j]
        ax.text(j, i, f"{mean:.1f} ± {high - mean:.1f}", ha="center", va="center", fontsize=8)
    ax.set_yticks(range(len(means)), [plain(f"{name}, M = {m}") for m, name in means.index])
    ax.set_xticks(range(means.shape[1]), [plain("\n".join(pair)) for pair in means.columns])
    ax.tick_params(length=0, labelsize=9, labeltop=True, labelbottom=False)
    ax.set_xlabel("arms and collision rule")
    ax.spines[:].set_visible(False)
    picture.colorbar(image, label=plain(label), extend="both", aspect=40, pad=0.02)
    return picture
