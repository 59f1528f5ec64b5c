"""The audit notebook: the shipped mechanisms, the planted faults and the exact checks."""

import itertools
from dataclasses import dataclass

import pandas as pd

from workbench import checks
from workbench.auditing import audit
from workbench.auditing.exact import endless_stream_trial, short_stream_trial
from workbench.auditing.faults import FAULTS, HIDDEN, fault_trial
from workbench.auditing.suite import DEFAULT_DELTA, DEFAULT_FALSE_ALARM
from workbench.batch.runner import Execution, run_trials
from workbench.constructions import CONSTRUCTIONS
from workbench.mechanisms.online.calibration import CALIBRATIONS


@dataclass(frozen=True)
class Settings:
    """The notebook's parameters. An empty list of mechanisms or faults means all of them."""

    epsilon: float = 1.0
    delta: float = DEFAULT_DELTA
    false_alarm: float = DEFAULT_FALSE_ALARM
    seed: int = 0
    mechanisms: tuple[str, ...] = ()
    noise: str = "both"
    effort: float = 1.0
    faults: tuple[str, ...] = ()
    fault_effort: float = 1.0
    constructions: tuple[str, ...] = tuple(CONSTRUCTIONS)
    short_caps: tuple[int, ...] = (2,)
    queries: int = 6
    endless_caps: tuple[int, ...] = (1, 10, 100)
    endless_delta: float = 1e-6
    noise_factors: tuple[float, ...] = (0.5, 0.25)


PROFILES = {
    "smoke": Settings(
        mechanisms=("bit_flip", "composed"),
        noise="numpy",
        effort=0.02,
        faults=("edges",),
        fault_effort=0.25,
        constructions=("fk",),
        short_caps=(1,),
        queries=4,
        endless_caps=(1, 10),
        noise_factors=(0.25,),
    ),
    "quick": Settings(noise="numpy", effort=0.15, fault_effort=0.6),
    "paper": Settings(
        effort=4.0,
        fault_effort=2.0,
        short_caps=(2, 3),
        queries=8,
        endless_caps=(1, 3, 10, 30, 100, 300, 1000),
        noise_factors=(0.8, 0.5, 0.25),
    ),
}


def audit_mechanisms(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The statistical audit of what ships."""
    return audit(
        settings.mechanisms or None,
        settings.epsilon,
        settings.delta,
        effort=settings.effort,
        seed=settings.seed,
        noise=settings.noise,
        false_alarm=settings.false_alarm,
        jobs=execution,
    ).frame


def audit_faults(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The same audit of the planted faults."""
    wanted = [checks.choice("fault", key, {f.key: f for f in FAULTS}) for key in settings.faults]
    planted = [fault for fault in (*FAULTS, *HIDDEN) if fault.key in wanted or not wanted]
    common = {
        "epsilon": checks.positive("epsilon", settings.epsilon),
        "delta": settings.delta,
        "effort": checks.positive("fault_effort", settings.fault_effort),
        "level": checks.probability("false_alarm", settings.false_alarm) / len(planted),
        "seed": settings.seed,
    }
    order = [fault.key for fault in FAULTS]
    planted.sort(key=lambda fault: order.index(fault.key))
    calls = [{"fault": fault.name, "target": fault.target} | common for fault in planted]
    return run_trials(fault_trial, calls, execution, label="faults")


def short_streams(settings: Settings, execution: Execution) -> pd.DataFrame:
    """Every construction and calibration as it is, and the first construction with less noise."""
    if not settings.constructions or not settings.short_caps:
        raise ValueError("constructions and short_caps must not be empty")
    names = [checks.choice("construction", name, CONSTRUCTIONS) for name in settings.constructions]
    plans = [
        *itertools.product(names, CALIBRATIONS, settings.short_caps, [1.0]),
        *itertools.product(names[:1], ["tuned"], settings.short_caps, settings.noise_factors),
    ]
    common = {"queries": settings.queries, "epsilon": settings.epsilon, "delta": settings.delta}
    calls = [
        {"construction": name, "calibration": calibration, "cap": cap, "noise_factor": factor}
        | common
        for name, calibration, cap, factor in plans
    ]
    return run_trials(short_stream_trial, calls, execution, label="short streams")


def endless_streams(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The printed constants, the exact accounting, and the latter with less noise."""
    if not settings.endless_caps:
        raise ValueError("endless_caps must not be empty")
    plans = [("paper", 1.0), *(("tight", factor) for factor in (1.0, *settings.noise_factors))]
    common = {"epsilon": settings.epsilon, "delta": settings.endless_delta}
    calls = [
        {"calibration": calibration, "cap": cap, "noise_factor": factor} | common
        for calibration, factor in plans
        for cap in settings.endless_caps
    ]
    return run_trials(endless_stream_trial, calls, execution, label="endless streams")
