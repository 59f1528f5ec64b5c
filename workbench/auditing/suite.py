"""The audit as one function, and its result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from workbench import checks
from workbench.auditing.examine import CRASHED, PASSED, SKIPPED, VIOLATION
from workbench.auditing.neighbours import own_neighbours
from workbench.auditing.plan import NOISES, Subject, mechanism_names, subjects_of
from workbench.constructions import CONSTRUCTIONS
from workbench.graphs.convert import GraphLike
from workbench.mechanisms.registry import MECHANISMS

if TYPE_CHECKING:
    from workbench.batch.runner import Execution

Audited = str | Callable[..., Any]

DEFAULT_DELTA = DEFAULT_FALSE_ALARM = 0.01
_SHOWN = ["mechanism", "variant", "noise", "claimed_epsilon", "claimed_delta", "lower_bound"]
_SHOWN += ["smallest_visible", "verdict", "note"]
_EVIDENCE = ["runs", "pair", "event", "counted", "hits", "other_hits", "visible_event", "replayed"]
_STEPS_SHOWN = ["mechanism", "step", "function", "sampler", "noise", "used", "fault_shown"]
_STEPS_SHOWN += ["smallest_fault", "verdict", "note"]
# The noise steps' share of the false-alarm level. Their draws are cheap, so they need little.
STEPS_SHARE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """One row of `frame` for each claim tested.

    `lower_bound` bounds the true epsilon from below, from an `event` that held `hits` and
    `other_hits` times in `counted` fresh runs on each graph of `pair`. `smallest_visible` is the
    least true epsilon of `visible_event` that would have been reported 19 times in 20. That is the
    same event, unless it was too rare to show anything.

    `steps` has a row for each noise step of a registered release. Its noise is at least
    `fault_shown` times smaller than it must be, so above 1 is a violation. A fault of
    `smallest_fault` would have been reported 19 times in 20.

    If all claims are true, some row of either says otherwise with chance at most `false_alarm`.
    """

    frame: pd.DataFrame
    false_alarm: float
    steps: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_STEPS_SHOWN))

    @property
    def _verdicts(self) -> set[str]:
        return {*self.frame["verdict"], *self.steps["verdict"]}

    @property
    def passed(self) -> bool:
        """Whether every row was tested and showed nothing. That is evidence, and not a proof."""
        return self._verdicts <= {PASSED, SKIPPED}

    @property
    def violated(self) -> bool:
        """Whether some claim is refuted."""
        return VIOLATION in self._verdicts

    @property
    def lower_bound(self) -> float:
        """The greatest lower bound on epsilon."""
        return float(self.frame["lower_bound"].max())

    def summary(self) -> str:
        """The verdicts, counted."""
        parts = []
        for noun, rows in (("Claims", self.frame), ("Noise steps", self.steps)):
            counts = rows["verdict"].value_counts()
            verdicts = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
            parts += [f"{noun} tested: {len(rows)} ({verdicts})."] * bool(verdicts)
        alarm = f"The chance of a false alarm anywhere is at most {self.false_alarm:g}."
        return " ".join([*parts, alarm])

    def _shown(self) -> list[pd.DataFrame]:
        return [rows for rows in (self.frame[_SHOWN], self.steps[_STEPS_SHOWN]) if len(rows)]

    def __repr__(self) -> str:
        tables = (t.to_string(index=False, float_format="{:.3g}".format) for t in self._shown())
        return "\n".join([*tables, self.summary()])

    def _repr_html_(self) -> str:
        tables = (t.to_html(index=False, float_format="{:.3g}".format) for t in self._shown())
        return f"{''.join(tables)}<p>{self.summary()}</p>"


def audit(
    mechanism: Audited | Sequence[Audited] | None = None,
    epsilon: float = 1.0,
    delta: float = DEFAULT_DELTA,
    *,
    calibration: str | None = None,
    runs: int | None = None,
    effort: float = 1.0,
    seed: int | None = 0,
    noise: str = "both",
    false_alarm: float = DEFAULT_FALSE_ALARM,
    weighted: bool | None = None,
    neighbours: tuple[GraphLike, GraphLike] | None = None,
    steps: bool = True,
    jobs: "int | Execution | None" = 1,
    **options: Any,
) -> Audit:
    """Try to refute a mechanism's privacy claim by running it on neighbouring graphs.

    Each mechanism is held to what it says it spent, so a pure one is not granted `delta`. Each
    noise step of a registered release is also tested alone. docs/audit.md explains the method.

    Parameters
    ----------
    mechanism
        A release's name, an online construction ("mm", "mw" or "fk"), "composed", "k_norm",
        "distinguisher", your own `function(adjacency, epsilon, rng)`, a list of these, or None for
        all that ship.
    epsilon, delta
        The budget that the mechanism is given. The default delta is large, since runs cannot
        resolve a small one.
    calibration
        Test only this calibration of the online or offline mechanism.
    runs
        The runs of the whole mechanism for each row. By default they come from a fixed table.
    effort
        A factor on that table. Above 1 it also multiplies the draws of each noise step.
    seed
        Fixes NumPy's noise. It does not reach OpenDP, which cannot be seeded.
    noise
        The source to test: "numpy", "opendp" or "both".
    false_alarm
        The largest chance that any row is called a violation, if every claim is true.
    weighted
        Whether the mechanism meets weighted graphs too. By default ours do and yours does not.
    neighbours
        Two graphs that differ in one pair, to use in place of the standard small ones.
    steps
        Whether to test the noise steps too.
    jobs
        The number of processes, or None for one a core.
    **options
        Passed on to the mechanism.

    Returns
    -------
    Audit
        The rows, with `passed` and `violated` for the verdict on all of them.

    Examples
    --------
    >>> def no_noise(adjacency, epsilon, rng):
    ...     return adjacency
    >>> audit(no_noise, runs=200).violated
    True
    """
    # These bring in joblib and the solvers' modules, which `import workbench` can do without.
    from workbench.auditing.trial import audit_trial
    from workbench.batch.runner import Execution, run_trials

    common = {
        "epsilon": checks.epsilon(epsilon),
        "delta": checks.probability("delta", delta, zero=True),
        "seed": checks.seed(seed),
        "pair": None if neighbours is None else own_neighbours(neighbours, weighted=bool(weighted)),
    }
    false_alarm = checks.probability("false_alarm", false_alarm)
    effort = checks.positive("effort", effort)
    runs = None if runs is None else checks.integer("runs", runs, minimum=32)
    checks.choice("noise", noise, (*NOISES, "both"))
    if mechanism is None and calibration is not None:
        mechanism = list(CONSTRUCTIONS)
    listed = _listed(mechanism, releases_only=neighbours is not None)
    subjects = [s for one in listed for s in subjects_of(one, calibration, noise, options)]
    releases = [one for one in listed if steps and isinstance(one, str) and one in MECHANISMS]
    steps_level = STEPS_SHARE * false_alarm if releases else 0.0
    calls = [
        {
            "subject": subject,
            "runs": runs or subject.runs(effort),
            "level": (false_alarm - steps_level) / len(subjects),
            "weighted": isinstance(subject.mechanism, str) if weighted is None else weighted,
            **common,
        }
        for subject in subjects
    ]
    execution = jobs if isinstance(jobs, Execution) else Execution(jobs, progress=False)
    frame = _tidy(run_trials(audit_trial, calls, execution, label="audit"), subjects)
    if not releases:
        return Audit(frame, false_alarm)
    given = options if calibration is None else options | {"calibration": calibration}
    tested = step_rows(
        releases, noise, steps_level, execution, effort=effort, options=given, **common
    )
    return Audit(frame, false_alarm, tested)


def step_rows(
    releases: Sequence[str], noise: str, false_alarm: float, execution: "Execution", **common: Any
) -> pd.DataFrame:
    """The rows of `steps_trial` for these releases, which share the false-alarm level."""
    from workbench.auditing.step_trial import steps_trial
    from workbench.batch.runner import run_trials

    sources = NOISES if checks.choice("noise", noise, (*NOISES, "both")) == "both" else (noise,)
    common |= {"noises": sources, "level": false_alarm / max(len(releases), 1)}
    calls = [{"mechanism": name} | common for name in releases]
    return _with_verdicts(run_trials(steps_trial, calls, execution, label="steps"), _STEPS_SHOWN)


def _listed(mechanism: Audited | Iterable[Audited] | None, *, releases_only: bool) -> list[Audited]:
    if mechanism is None:
        return list(MECHANISMS if releases_only else mechanism_names())
    listed: list[Any] = list(mechanism) if isinstance(mechanism, list | tuple) else [mechanism]
    if not listed:
        raise ValueError("the list of mechanisms to audit is empty")
    for one in listed:
        if releases_only and one in mechanism_names() and one not in MECHANISMS:
            raise ValueError(f"neighbours is for releases: {one} is audited on graphs of its own")
    return listed


def _tidy(rows: pd.DataFrame, subjects: list[Subject]) -> pd.DataFrame:
    """A variant that does not take this budget is skipped, if another of its mechanism passed."""
    names = [(subject.name, subject.variant, subject.noise) for subject in subjects]
    rows[["mechanism", "variant", "noise"]] = names
    rows = _with_verdicts(rows, [*_SHOWN, *_EVIDENCE])
    never_ran = rows["verdict"].eq("declined") & rows["counted"].isna()
    covered = rows["mechanism"].isin(rows["mechanism"][rows["verdict"] == PASSED])
    skipped = never_ran & covered & rows["variant"].ne("")
    return rows.assign(verdict=rows["verdict"].mask(skipped, SKIPPED))


def _with_verdicts(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The same columns whatever happened, and a verdict for a trial that did not finish."""
    rows = rows.reindex(columns=list(dict.fromkeys([*columns, *rows, "status", "reason"])))
    finished = rows["status"] == "ok"
    unfinished = rows["status"].replace("failed", CRASHED)
    return rows.assign(
        verdict=rows["verdict"].astype(object).where(finished, unfinished),
        note=rows["note"].astype(object).where(finished, rows["reason"]),
    )
