"""Tables and findings of the privacy audit."""

from collections.abc import Mapping

import pandas as pd

from workbench.auditing.examine import PASSED, VIOLATION
from workbench.reports.table import Finding, Table, readable

_SOURCES = {"numpy": "NumPy", "opendp": "OpenDP"}
_BOUNDS = {
    "claimed_epsilon": "Claimed ε",
    "claimed_delta": "δ",
    "lower_bound": "Lower bound",
    "smallest_visible": "Smallest visible",
    "runs": "Runs",
}
_EXACT = {
    "update_cap": "Cap",
    "noise_factor": "Noise ×",
    "noise_scale": "σ",
    "delta": "Claimed δ",
    "exact_delta": "Exact δ",
    "exact_epsilon": "Exact ε",
    "within": "Within the claim",
}


def subject_names(frame: pd.DataFrame) -> pd.Series:
    """What each row tests: a mechanism with its variant, or a fault with its target."""
    main, detail = ("fault", "target") if "fault" in frame else ("mechanism", "variant")
    details = frame[detail].fillna("")
    return frame[main] + details.where(details == "", " (" + details + ")")


def audit_table(frame: pd.DataFrame, false_alarm: float) -> Table:
    """Each claim beside its lower bound."""
    rows = frame.assign(name=subject_names(frame), noise=frame["noise"].map(_SOURCES))
    columns = {"name": "Mechanism", "noise": "Noise", **_BOUNDS}
    return Table(
        _select(rows, columns | {"replayed": "Replayed", "verdict": "Verdict"}),
        f"Clopper–Pearson lower bounds on ε, all valid except with chance {false_alarm:g}."
        "\nSmallest visible: the least true ε of the chosen event that would be reported 19 times "
        "in 20.\nReplayed: what the noisy reads cost, as a share of the ε charged.\nOpenDP cannot "
        "be seeded, so its rows differ from run to run.",
    )


def objections(frame: pd.DataFrame) -> list[str]:
    """Why each row that did not pass did not."""
    lines = []
    for name, row in zip(subject_names(frame), frame.to_dict("records"), strict=True):
        reasons = [row["note"]] if row["note"] else []
        if row["lower_bound"] > row["claimed_epsilon"]:
            reasons.insert(
                0,
                f'on the pair "{row["pair"]}", the event "{row["event"]}" held in '
                f"{row['hits']:,.0f} of {row['counted']:,.0f} runs on one graph and in "
                f"{row['other_hits']:,.0f} on the other",
            )
        if row["verdict"] != PASSED:
            lines.append(f"{name} with {row['noise']}, {row['verdict']}: {'; '.join(reasons)}")
    return lines


def audit_finding(frame: pd.DataFrame) -> Finding:
    """How many claims passed, and how close the sharpest audits came."""
    passed = frame[frame["verdict"] == PASSED]
    text = f"{len(passed)} of {len(frame)} claims passed."
    closest = passed[passed["lower_bound"] > 0].nlargest(4, "lower_bound")
    if len(closest):
        bounds = (
            f"{row.lower_bound:.2f} for {name} with {_SOURCES[row.noise]}'s noise"
            for name, row in zip(subject_names(closest), closest.itertuples(), strict=True)
        )
        text += f" The highest lower bounds are {', '.join(bounds)}."
    return Finding(" ".join([text, *(f"{line}." for line in objections(frame))]))


def fault_table(frame: pd.DataFrame, false_alarm: float) -> Table:
    """Each planted fault, and the event that gave it away."""
    rows = _filled(frame, "verdict", "event")
    caught = rows["verdict"].eq(VIOLATION)
    rows = rows.assign(caught=caught, event=rows["event"].where(caught))
    columns = {"fault": "Fault", "target": "Audited as", **_BOUNDS}
    del columns["smallest_visible"]
    return Table(
        _select(rows, columns | {"caught": "Caught", "event": "Event"}),
        "Faults planted in the real code. Correct code in their place would be flagged anywhere in "
        f"this table with chance at most {false_alarm:g}.",
    )


def fault_finding(frame: pd.DataFrame) -> Finding:
    """Which faults were caught somewhere, and which audits missed one."""
    caught = _filled(frame, "verdict")["verdict"].eq(VIOLATION)
    anywhere = caught.groupby(frame["fault"]).any()
    text = f"{anywhere.sum()} of {len(anywhere)} faults were caught."
    if not caught.all():
        text += f" These audits saw nothing: {'; '.join(subject_names(frame)[~caught])}."
    return Finding(text)


def exact_table(frame: pd.DataFrame, caption: str) -> Table:
    """The exact δ at the claimed ε, and the exact ε at the claimed δ."""
    leading = {"construction": "Construction", "calibration": "Calibration"}
    columns = {name: title for name, title in leading.items() if name in frame} | _EXACT
    if frame["reason"].ne("").any():
        columns["reason"] = "Not computed because"
    return Table(_select(frame, columns), caption)


def exact_finding(frame: pd.DataFrame) -> Finding:
    """Whether the real noise is within its claim, and whether less noise is not."""
    rows = _filled(frame, "within", "exact_epsilon").dropna(subset="within")
    real, weak = rows[rows["noise_factor"] == 1], rows[rows["noise_factor"] < 1]
    if real.empty:
        return Finding("No case with the calibrated noise was computed.")
    text = (
        f"With the calibrated noise {real['within'].sum():.0f} of {len(real)} cases are within the "
        f"claim, and the greatest exact ε is {readable(real['exact_epsilon'].max())} against a "
        f"claimed {real['epsilon'].max():g}."
    )
    if len(weak):
        broken = len(weak) - weak["within"].sum()
        text += f" With less noise {broken:.0f} of {len(weak)} cases break it."
    return Finding(text)


def _filled(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """`frame` with these columns, which are missing when no trial finished."""
    return frame.reindex(columns=list(dict.fromkeys([*frame, *columns])))


def _select(frame: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    return frame.reindex(columns=list(columns)).rename(columns=columns)
