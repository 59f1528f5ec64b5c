"""The leaderboard as a grid of graphs by mechanisms."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from workbench.plots.style import label, panels, styled
from workbench.reports.slices import with_rate


@styled
def plot_leaderboard(
    frame: pd.DataFrame, ax: Any = None, *, epsilon: float | None = None, columns: int | None = None
) -> Figure:
    """Median error over sqrt(|E||V| / epsilon), by default at the epsilon nearest to 1."""
    rows = with_rate(frame)
    if epsilon is None:
        epsilon = min(frame["epsilon"], key=lambda value: abs(np.log(value)))
    rows = rows[rows["epsilon"] == epsilon]
    sizes = rows.groupby("graph", sort=False)["vertices"].first()
    ratios = rows.groupby(["graph", "mechanism"])["over_rate"].median().unstack("mechanism")
    ratios = ratios.loc[sizes.index, ratios.median().sort_values().index]
    figure, (panel,) = panels(ax, columns=columns or 2, height=1.5 + 0.21 * len(ratios))
    shade = LogNorm(0.4, 12, clip=True)
    if ratios.size:
        panel.pcolormesh(ratios.to_numpy(), norm=shade, cmap=mpl.colormaps["Blues"])
    for (row, column), value in np.ndenumerate(ratios.to_numpy()):
        text = "–" if np.isnan(value) else f"{value:.2f}" if value < 10 else f"{value:.0f}"
        weight = "bold" if value == ratios.iloc[row].min() else "normal"
        look: Any = {"color": "white" if value > 3.5 else "black", "weight": weight, "size": 6.5}
        panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", **look)
    names = [f"{label(name)} ({size:,})" for name, size in sizes.items()]
    panel.set_yticks(np.arange(len(ratios)) + 0.5, names)
    places = np.arange(ratios.shape[1]) + 0.5
    panel.set_xticks(places, map(label, ratios), rotation=40, ha="right", rotation_mode="anchor")
    panel.invert_yaxis()
    panel.set_title(rf"worst-cut error / $\sqrt{{|E||V|/\varepsilon}}$ at ε = {epsilon:g}")
    return figure
