"""Error against one factor of a sweep, with the explicit bounds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench import checks
from workbench.plots.series import draw_series, log_axes, log_ticks
from workbench.plots.style import label, legend, look, panels, say_empty, styled
from workbench.reports.slices import along, conditions, measured, with_relative

AXES = {
    "vertices": "vertices |V|",
    "density": "density",
    "epsilon": "privacy budget ε",
    "weight": "edge weight w",
    "queries": "queries k",
}
ABSOLUTE, RELATIVE = "worst-cut error", "worst-cut error / 2n"
_DASHES = {"paper": "-", "tight": "--", "tuned": "-."}


@styled
def plot_error(
    frame: pd.DataFrame,
    ax: Any = None,
    *,
    x: str = "vertices",
    bounds: bool = True,
    columns: int | None = None,
) -> Figure:
    """Error against the factor `x`. The title gives the values at which the others are held."""
    figure, axes = panels(ax, columns=columns, height=3.2)
    rows = measured(frame)
    _draw(axes[0], rows if bounds else rows.assign(bound=np.nan), checks.choice("factor", x, AXES))
    legend(figure, axes)
    return figure


@styled
def plot_sweeps(
    frame: pd.DataFrame, ax: Any = None, *, regime: str | None = None, columns: int | None = None
) -> Figure:
    """A panel of `plot_error` for each factor that varies."""
    rows = measured(frame, regime)
    online = rows[rows["updates"].notna()]
    # Baselines run at every calibration's weight, which alone is no sweep of the weight.
    rows = rows[rows["weight"].isin(online["weight"])] if len(online) else rows
    factors = [x for x in AXES if along(rows, x)[x].nunique() > 1] or ["vertices"]
    lines = 2 if len(factors) > 3 else 1
    figure, axes = panels(ax, len(factors), columns=columns, rows=lines, height=3.3 - 0.4 * lines)
    for panel, x in zip(axes, factors, strict=True):
        _draw(panel, rows, x)
    legend(figure, axes)
    return figure


@styled
def plot_families(
    frame: pd.DataFrame, ax: Any = None, *, regime: str = "learning", columns: int | None = None
) -> Figure:
    """Relative error against |V| on each random family, for the online mechanisms and `uniform`."""
    rows = measured(frame, regime)
    rows = rows[~rows["real"] & (rows["mechanism"] != "randomized_response")]
    families = rows["graph"].unique()
    figure, axes = panels(ax, max(len(families), 1), columns=columns, height=2.5)
    for panel, family in zip(axes, families, strict=False):
        line = along(rows[rows["graph"] == family], "vertices")
        for mechanism, part in line.groupby("mechanism", sort=False):
            draw_series(panel, part, "vertices", "relative", mechanism)
        if panel is not axes[0]:
            panel.sharey(axes[0])
        log_axes(panel, line["vertices"])
        panel.set(title=label(family), xlabel=AXES["vertices"])
    axes[0].set_ylabel(RELATIVE)
    legend(figure, axes)
    return figure


@styled
def plot_calibrations(frame: pd.DataFrame, ax: Any = None, *, columns: int | None = None) -> Figure:
    """Relative error against the edge weight, under each calibration."""
    figure, (panel,) = panels(ax, columns=columns, height=3.2)
    rows = with_relative(frame[frame["status"] == "ok"])
    for (mechanism, calibration), part in rows.groupby(["mechanism", "calibration"], sort=False):
        line = {
            "label": f"{label(mechanism)}, {calibration}",
            "linestyle": _DASHES.get(calibration),
        }
        draw_series(panel, part, "weight", "relative", mechanism, **(line if calibration else {}))
    title = conditions(rows).replace("$", r"\$")
    panel.set(xscale="log", yscale="log", xlabel=AXES["weight"], ylabel=RELATIVE, title=title)
    log_ticks(panel.yaxis)
    legend(figure, [panel])
    return figure


@styled
def plot_random_cuts(frame: pd.DataFrame, ax: Any = None, *, columns: int | None = None) -> Figure:
    """The largest error among random cuts, under the error of the worst cut."""
    figure, (panel,) = panels(ax, columns=columns, height=2.8)
    for mechanism, part in frame.groupby("mechanism", sort=False):
        draw_series(panel, part, "queries", "error", mechanism)
        worst = {"linestyle": "--", "label": f"{label(mechanism)}, worst cut"}
        draw_series(panel, part, "queries", "worst_cut", mechanism, **worst)
    log_axes(panel, frame["queries"])
    title = conditions(frame, ["graph", "vertices", "density", "epsilon"])
    panel.set(xlabel="random cuts asked", ylabel="largest error", title=title)
    legend(figure, [panel])
    return figure


def _draw(panel: Axes, rows: pd.DataFrame, x: str) -> None:
    line = along(rows, x)
    if not (line["error"] > 0).any():
        say_empty(panel, "no error was measured")
        return
    for mechanism, part in line.groupby("mechanism", sort=False):
        draw_series(panel, part, x, "error", mechanism)
        bound = part.groupby(x)["bound"].median().dropna()
        color, marker = look(mechanism)
        if len(bound) == 1:  # A lone marker would pass for a measurement.
            bound = pd.Series(bound.iloc[0], bound.index[0] * np.array([0.9, 1.1]))
        if len(bound):
            panel.plot(bound, "--", color=color, marker=marker, markevery=[-1])
    if line["bound"].notna().any():
        panel.plot([], [], "--", color="black", label="explicit bound")
    log_axes(panel, line[x])
    held = conditions(line, [name for name in AXES if name != x and name != "density"])
    first = conditions(line, ["graph"] if x == "density" else ["graph", "density"])
    panel.set(xlabel=AXES[x], ylabel=ABSOLUTE, title=label(f"{first}\n{held}"))
