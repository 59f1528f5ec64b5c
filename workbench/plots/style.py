"""The look that all figures share: sizes, fonts, and one colour and marker a mechanism."""

import functools
import io
import math
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle

from workbench.reports.names import display_name

Arguments = ParamSpec("Arguments")

COLUMN_INCHES = {1: 3.3, 2: 6.9}
# A legend entry is its handle with the space around it, and then its text.
_HANDLE_INCHES, _SIGN_INCHES = 0.55, 0.052
_LETTER_SCALE = 1.7  # A letter looks smaller than a shape of the same size.
_SCREEN_DPI = 120
_RC: Any = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
}


class Look(NamedTuple):
    """Colours are Okabe and Ito's and Tol's. The marker alone identifies a series in greyscale."""

    color: str
    marker: Any


LOOKS = {
    "empty": Look("#999999", "x"),
    "uniform": Look("#555555", "+"),
    "mm": Look("#CC79A7", "D"),
    "mw": Look("#0072B2", "o"),
    "fk": Look("#D55E00", "s"),
    "randomized_response": Look("#009E73", "^"),
    "composed": Look("#E69F00", "v"),
    "offline_mm": Look("#CC79A7", "d"),
    "offline_mw": Look("#0072B2", "h"),
    "offline_fk": Look("#D55E00", "p"),
    "cut_lp": Look("#332288", "P"),
    "spectral_lp": Look("#999933", "X"),
    "cut_lp_rounded": Look("#332288", "1"),
    "spectral_lp_rounded": Look("#999933", "2"),
    "clipped": Look("#CC3311", "v"),
    "shifted": Look("#44AA99", "H"),
    "all_cuts": Look("#332288", "o"),
    "alternating": Look("#CC3311", "s"),
    "rank_one": Look("#44AA99", "^"),
    "k_norm": Look("#882255", "P"),
    "laplace": Look("#E69F00", "v"),
    "gaussian": Look("#44AA99", "v"),
    "high_pass": Look("#CC3311", "1"),
    "topology_sampler": Look("#EE7733", "2"),
    "random_projection": Look("#6699CC", "3"),
    "mirror_descent": Look("#AA4499", "4"),
    "top_m_filter": Look("#661100", (4, 1, 0)),
    "priv_graph": Look("#997700", (6, 2, 0)),
    "bit_flip": Look("#56B4E9", "<"),
    "degrees": Look("#E69F00", ">"),
    "communities": Look("#117733", "H"),
    "posterior": Look("#882255", "8"),
    "dense_core": Look("#88CCEE", (5, 2, 0)),
    "auto": Look("#000000", "*"),
}
_SPARE_COLORS = ("#AA4499", "#117733", "#661100", "#44AA99", "#6699CC")


def look(mechanism: str) -> Look:
    """A mechanism's look. A user's own is drawn with its initial, in a colour fixed by its name."""
    initial = next((sign for sign in mechanism if sign.isascii() and sign.isalnum()), "u")
    color = _SPARE_COLORS[zlib.crc32(mechanism.encode()) % len(_SPARE_COLORS)]
    letter = MarkerStyle(rf"$\mathsf{{{initial.upper()}}}$").scaled(_LETTER_SCALE)
    return LOOKS.get(mechanism) or Look(color, letter)


def label(name: object) -> str:
    """A name for a legend or a title, which matplotlib will neither typeset nor hide."""
    text = display_name(str(name)).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


class PaperFigure(Figure):
    """Saves with embedded TrueType fonts and shows in a notebook, with no pyplot state."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(_RC):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=_SCREEN_DPI)
        return buffer.getvalue()


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw under the shared style, and leave the caller's matplotlib settings alone."""

    @functools.wraps(plot)
    def wrapper(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with mpl.rc_context(_RC):
            return plot(*arguments, **options)

    return wrapper


def panels(
    ax: Any, count: int = 1, *, columns: int | None = None, height: float = 2.6, rows: int = 1
) -> tuple[Figure, list[Axes]]:
    """The caller's axes, or `count` new ones on a figure that is one or two text columns wide."""
    if ax is not None:
        axes = list(np.ravel(ax))
        if len(axes) != count:
            raise ValueError(f"this figure has {count} panels, so it needs {count} axes")
        return axes[0].figure, axes
    columns = columns or min(count, 2)
    if columns not in COLUMN_INCHES:
        raise ValueError(f"columns must be 1 or 2, not {columns}")
    rows = count if columns == 1 else rows
    figure = PaperFigure(figsize=(COLUMN_INCHES[columns], height * rows), layout="constrained")
    across = math.ceil(count / rows)
    return figure, [figure.add_subplot(rows, across, index + 1) for index in range(count)]


def legend(figure: Figure, axes: list[Axes]) -> None:
    """One legend for all panels, below them. On a caller's figure it goes in the last panel."""
    entries = {
        text: handle
        for ax in axes
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return
    if not isinstance(figure, PaperFigure):
        axes[-1].legend(entries.values(), entries)
        return
    widest = _HANDLE_INCHES + _SIGN_INCHES * max(map(len, entries))
    lines = math.ceil(len(entries) / max(int(figure.get_figwidth() / widest), 1))
    across = math.ceil(len(entries) / lines)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)


def say_empty(ax: Axes, text: str) -> None:
    """Put a sentence where there is nothing to draw."""
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes, color="0.4")
    ax.set_axis_off()
