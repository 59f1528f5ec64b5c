"""Tables and findings of the privacy audit."""

from collections.abc import Mapping

import pandas as pd

from workbench.auditing.examine import PASSED, VIOLATION
from workbench.reports.slices import with_columns
from workbench.reports.table import Finding, Table, readable

_SOURCES = {"numpy": "NumPy", "opendp": "OpenDP"}
_BOUNDS = {
    "claimed_epsilon": "Claimed ε",
    "claimed_delta": "δ",
    "lower_bound": "Lower bound",
    "smallest_visible": "Smallest visible",
    "runs": "Runs",
}
_STEPS = {
    "mechanism": "Mechanism",
    "step": "Charge",
    "function": "Drawn in",
    "sampler": "Sampler",
    "noise": "Noise",
    "used": "Budget used",
    "fault_shown": "Fault shown",
    "smallest_fault": "Smallest visible",
    "draws": "Draws",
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


def step_table(frame: pd.DataFrame, false_alarm: float) -> Table:
    """Each noise step: the fault that was shown, and the smallest that would have been."""
    rows = frame.assign(noise=frame["noise"].map(_SOURCES))
    planted = "planted" in frame and frame["planted"].gt(1).any()
    last = {"verdict": "Verdict"}
    if planted:
        rows, last = rows.assign(caught=rows["verdict"].eq(VIOLATION)), {"caught": "Caught"}
    return Table(
        _select(rows, _STEPS | last),
        f"Each noise step alone{', with a fault planted in it' if planted else ''}. Correct steps "
        f"would be flagged anywhere in this table with chance at most {false_alarm:g}."
        "\nBudget used: the most that its reads were seen to cost, as a share of their charge."
        "\nFault shown: the noise is at least this many times too small, so above 1 is a violation."
        "\nSmallest visible: a fault of this factor would be shown 19 times in 20.",
    )


def step_objections(frame: pd.DataFrame) -> list[str]:
    """Why each noise step that did not pass did not."""
    rows = frame[frame["verdict"] != PASSED]
    return [
        f"{name}, {row.verdict}: {row.note}"
        for name, row in zip(step_names(rows), rows.itertuples(), strict=True)
    ]


def step_names(frame: pd.DataFrame) -> list[str]:
    """The mechanism of each row, and what its step pays for."""
    return [
        f"{row.mechanism}: {row.step}" if isinstance(row.step, str) else str(row.mechanism)
        for row in frame.itertuples()
    ]


def step_finding(honest: pd.DataFrame, planted: pd.DataFrame) -> Finding:
    """How many steps passed as they are, and in how many the planted fault was caught."""
    if honest.empty or planted.empty:
        return Finding("These mechanisms draw no noise.")
    text = (
        f"{honest['verdict'].eq(PASSED).sum()} of {len(honest)} tests of a noise step passed. With "
        f"the noise {planted['planted'].max():g} times too small, "
        f"{planted['verdict'].eq(VIOLATION).sum()} of {len(planted)} caught it."
    )
    return Finding(" ".join([text, *(f"{line}." for line in step_objections(honest))]))


def fault_table(frame: pd.DataFrame, false_alarm: float) -> Table:
    """Each planted fault, and the event that gave it away."""
    rows = with_columns(frame, "verdict", "event")
    caught = rows["verdict"].eq(VIOLATION)
    rows = rows.assign(caught=caught, event=rows["event"].where(caught))
    columns = {"fault": "Fault", "target": "Audited as", **_BOUNDS}
    return Table(
        _select(rows, columns | {"caught": "Caught", "event": "Event"}),
        "Faults planted on purpose. Correct code in their place would be flagged anywhere in "
        f"this table with chance at most {false_alarm:g}.",
    )


def fault_finding(frame: pd.DataFrame) -> Finding:
    """Which faults were caught somewhere, and which audits missed one."""
    caught = with_columns(frame, "verdict")["verdict"].eq(VIOLATION)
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
    rows = with_columns(frame, "within", "exact_epsilon").dropna(subset="within")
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


def _select(frame: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    return frame.reindex(columns=list(columns)).rename(columns=columns)
