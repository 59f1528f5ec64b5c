"""The audit as one function, and its result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from workbench import checks
from workbench.auditing.examine import CRASHED, PASSED, VIOLATION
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
_EVIDENCE = ["runs", "pair", "event", "counted", "hits", "other_hits", "replayed"]


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """One row of `frame` for each claim tested.

    `lower_bound` bounds the true epsilon from below, from an `event` that held `hits` and
    `other_hits` times in `counted` fresh runs on each graph of `pair`. `smallest_visible` is the
    least true epsilon of that event that would have been reported 19 times in 20. If all claims are
    true, some row says otherwise with chance at most `false_alarm`.
    """

    frame: pd.DataFrame
    false_alarm: float

    @property
    def passed(self) -> bool:
        """Whether every row was tested and showed nothing. That is evidence, and not a proof."""
        return bool(self.frame["verdict"].eq(PASSED).all())

    @property
    def violated(self) -> bool:
        """Whether some claim is refuted."""
        return bool(self.frame["verdict"].eq(VIOLATION).any())

    @property
    def lower_bound(self) -> float:
        """The greatest lower bound on epsilon."""
        return float(self.frame["lower_bound"].max())

    def summary(self) -> str:
        """The verdicts, counted."""
        counts = self.frame["verdict"].value_counts()
        verdicts = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        return (
            f"Claims tested: {len(self.frame)} ({verdicts}). The chance of a false alarm anywhere "
            f"is at most {self.false_alarm:g}."
        )

    def __repr__(self) -> str:
        table = self.frame[_SHOWN].to_string(index=False, float_format="{:.3g}".format)
        return f"{table}\n{self.summary()}"

    def _repr_html_(self) -> str:
        table = self.frame[_SHOWN].to_html(index=False, float_format="{:.3g}".format)
        return f"{table}<p>{self.summary()}</p>"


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
    jobs: "int | Execution | None" = 1,
    **options: Any,
) -> Audit:
    """Try to refute a mechanism's privacy claim by running it on neighbouring graphs.

    `mechanism` is a release's name, an online construction ("mm", "mw" or "fk", under each
    calibration unless one is given), "composed", "k_norm", "distinguisher", your own
    `function(adjacency, epsilon, rng)`, a list of these, or None for all that ship. `options` go
    to it. Each is held to what it says it spent, so a pure mechanism is not granted `delta`.

    `runs` is the number of runs for each row, by default from a fixed table times `effort`.
    `noise` is "numpy", "opendp" or "both"; `seed` does not reach OpenDP, which cannot be seeded.
    Your function meets weighted graphs only if `weighted`. `neighbours` replaces the standard small
    graphs with your own pair. `jobs` is a number of processes, None for one a core.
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
    subjects = [
        subject
        for one in _listed(mechanism, releases_only=neighbours is not None)
        for subject in subjects_of(one, calibration, noise, options)
    ]
    calls = [
        {
            "subject": subject,
            "runs": runs or subject.runs(effort),
            "level": false_alarm / len(subjects),
            "weighted": isinstance(subject.mechanism, str) if weighted is None else weighted,
            **common,
        }
        for subject in subjects
    ]
    execution = jobs if isinstance(jobs, Execution) else Execution(jobs, progress=False)
    rows = run_trials(audit_trial, calls, execution, label="audit")
    return Audit(_tidy(rows, subjects), false_alarm)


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
    """The same columns whatever happened, and a verdict for a trial that did not finish."""
    names = [(subject.name, subject.variant, subject.noise) for subject in subjects]
    rows[["mechanism", "variant", "noise"]] = names
    rows = rows.reindex(columns=list(dict.fromkeys([*_SHOWN, *_EVIDENCE, *rows])))
    finished = rows["status"] == "ok"
    unfinished = rows["status"].replace("failed", CRASHED)
    return rows.assign(
        verdict=rows["verdict"].astype(object).where(finished, unfinished),
        note=rows["note"].astype(object).where(finished, rows["reason"]),
    )
