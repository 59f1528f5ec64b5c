"""Table 1's fits made in other ways, to show what the exponents depend on."""

import numpy as np
import pandas as pd

from workbench.constructions import CONSTRUCTIONS
from workbench.experiments.fits import LEARNED, resolved
from workbench.reports.names import series_name
from workbench.reports.table import Table
from workbench.studies.table1.tables import EXPONENTS, fit_rows, fitted_rows

# Shares of the starting error: Table 1's own cut-off, and two stricter ones.
CUT_OFFS = (LEARNED, LEARNED / 2, LEARNED / 4)


def logarithm_table(frame: pd.DataFrame) -> Table:
    """MW and MM fitted again, with each of two logarithmic factors divided out of the error."""
    lines = []
    for mechanism in ("mw", "mm"):
        rows = fitted_rows(frame, mechanism)
        density = rows["edges"] / (rows["vertices"] * (rows["vertices"] - 1.0) / 2)
        factors = {"nothing": 1, "(log |V|)^(1/4)": np.log(rows["vertices"])}
        factors["(log(1 / density))^(1/4)"] = -np.log(density)
        for name, factor in factors.items() if len(rows) else ():
            fit = fit_rows(rows.assign(divided=rows["error"] / factor**0.25), response="divided")
            line = {"Mechanism": series_name(mechanism, rows), "Error divided by": name}
            lines.append(line | dict(fit["text"].rename(EXPONENTS)))
    caption = (
        "Exponents once a logarithmic factor is divided out. The paper's log |V| stands for the "
        "relative entropy to the uniform graph, which on an unweighted graph is log(1 / density)."
    )
    return Table(pd.DataFrame(lines, columns=None if lines else ["Mechanism"]), caption)


def cut_off_table(frame: pd.DataFrame) -> Table:
    """The online mechanisms fitted again, on the runs that got further from their start."""
    lines = []
    for mechanism in CONSTRUCTIONS:
        rows = fitted_rows(frame, mechanism)
        for share in CUT_OFFS if len(rows) else ():
            # A run is resolved at LEARNED times its start, so this makes it so at `share` times.
            strict = rows.assign(start_error=rows["start_error"] * share / LEARNED)
            fit = fit_rows(strict)
            line = {"Mechanism": series_name(mechanism, rows), "Error / start, at most": share}
            line |= {"Trials": len(resolved(strict))} | dict(fit["text"].rename(EXPONENTS))
            together = fit["exponent"]["vertices"] + 2 * fit["exponent"]["edges"]
            lines.append(line | {"|V| at a fixed density": round(together, 2)})
    caption = (
        "Exponents under stricter cut-offs for the runs that count. At a fixed density |E| grows "
        "as |V|², so the last column is the exponent in |V| plus twice that in |E|."
    )
    return Table(pd.DataFrame(lines, columns=None if lines else ["Mechanism"]), caption)
