"""The audit of single noise steps: that it finds them all, and sees a scale 1.1 times too small."""

import ast
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import workbench.mechanisms
from workbench import limits
from workbench.auditing import audit
from workbench.auditing.replay import COSTS
from workbench.auditing.samplers import SAMPLERS, Setting
from workbench.auditing.step_trial import (
    draws_to_show,
    examine_step,
    fault_shown,
    find_steps,
    smallest_fault,
)
from workbench.mechanisms import baselines, measurements, registry
from workbench.mechanisms.interface import Estimate
from workbench.privacy.budget import Budget, Charge
from workbench.privacy.noise import Noise, NumPyNoise, noise_source

LEVEL = 1e-4
PRIMITIVES = {name for name in vars(Noise) if name[0] != "_"}


@cache
def steps_of(name):
    return find_steps(name, {}, 1.0, 0.01, np.random.default_rng(0))


@pytest.mark.parametrize("name", registry.MECHANISMS)
def test_every_charge_of_a_release_has_a_probe_and_covers_its_reads(name):
    assert steps_of(name) or name == "empty"
    for step in steps_of(name):
        assert step.sampler in SAMPLERS, f"no probe for {step.charge.purpose}"
        assert 0 < step.used < 1 + 1e-6, step


def test_every_draw_in_the_code_of_the_releases_is_a_step():
    """If this fails, give the mechanism a variant or a size in auditing/plan.py that reaches it."""
    found = {(step.file, step.line) for name in registry.MECHANISMS for step in steps_of(name)}
    missed = []
    for path in Path(workbench.mechanisms.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if called.removeprefix("noise.") in PRIMITIVES and called.startswith("noise."):
                lines = range(node.lineno, node.end_lineno + 1)
                missed += [(path.name, called)] * all((str(path), n) not in found for n in lines)
    # That is `QueryList`, which takes a histogram, and has a row of its own as a distinguisher.
    assert missed == [("exponential.py", "noise.choose")]


def test_the_replay_knows_every_primitive():
    assert set(COSTS) == PRIMITIVES
    assert PRIMITIVES - {"successes"} <= set(SAMPLERS)


def test_a_fault_of_a_tenth_is_caught_in_every_sampler_that_a_release_uses():
    steps = {step.sampler: step for name in registry.MECHANISMS for step in steps_of(name)}
    assert set(steps) == set(SAMPLERS)
    for name, step in steps.items():
        source = SAMPLERS[name].sources[0]
        row = examine_step(step, source, 1, 0.01, np.random.default_rng(0), planted=1.1)
        assert row["verdict"] == "VIOLATION" and row["smallest_fault"] < 1.1, name
        assert 1 < row["fault_shown"] < 1.1, name


@pytest.mark.parametrize(
    ("name", "source"), [(name, source) for name in SAMPLERS for source in SAMPLERS[name].sources]
)
def test_each_real_sampler_has_the_chances_of_its_closed_form(name, source):
    # OpenDP's source is unseeded, so a false alarm has chance 1e-9.
    sampler = SAMPLERS[name]
    draws = 1500 if source in sampler.slow else 100_000
    scale = 3.7
    if name == "projection":
        (scale,) = (
            step.scale for step in steps_of("random_projection") if step.charge.epsilon == 1
        )
    setting = Setting(
        noise_source(0 if source == "numpy" else None), scale, scale, Charge("", 1, 0.01)
    )
    for likelier, chance in zip((True, False), sampler.chances(1), strict=True):
        assert stats.binomtest(sampler.hits(setting, likelier, draws), draws, chance).pvalue > 1e-9


@pytest.mark.parametrize("name", ["laplace", "gaussian", "flip", "sketch"])
def test_the_stated_false_alarm_rate_and_power_hold(name):
    sampler, rng, level = SAMPLERS[name], np.random.default_rng(0), 0.05
    draws = draws_to_show(sampler, 1.09, level)
    visible = smallest_fault(sampler, draws, level)

    def alarms(fault):
        counts = rng.binomial(draws, sampler.chances(fault), (300, 2))
        return np.mean([fault_shown(sampler, *pair, draws, level) > 1 for pair in counts])

    assert alarms(1) <= level and alarms(visible) >= 0.95 and 1.07 < visible <= 1.09


@pytest.mark.parametrize(
    ("name", "primitive"), [("degrees", "laplace"), ("gaussian", "gaussian"), ("auto", "laplace")]
)
def test_a_source_that_draws_a_tenth_too_little_fails_the_audit(name, primitive, monkeypatch):
    real = getattr(NumPyNoise, primitive)
    monkeypatch.setattr(
        NumPyNoise, primitive, lambda self, values, scale: real(self, values, scale / 1.1)
    )
    result = audit(name, runs=128, noise="numpy")
    assert result.violated and result.frame["verdict"].eq("passed").all()
    assert result.steps["verdict"].eq("VIOLATION").equals(result.steps["sampler"].eq(primitive))


@pytest.mark.parametrize("name", ["communities", "top_m_filter", "posterior", "high_pass"])
def test_code_that_asks_for_a_tenth_too_little_is_shown_by_the_counts(name, monkeypatch):
    real = Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda *given, **named: 1.1 * real(*given, **named))
    for step in find_steps(name, {}, 1.0, 0.01, np.random.default_rng(0)):
        row = examine_step(step, "numpy", 1, LEVEL, np.random.default_rng(0), planted=1)
        assert 1.05 < row["fault_shown"] < 1.1


def audited(function, monkeypatch):
    monkeypatch.setitem(registry.MECHANISMS, "newcomer", "baselines")
    monkeypatch.setattr(baselines, "newcomer", function, raising=False)
    return audit("newcomer", runs=128, noise="numpy")


def test_a_charge_without_a_probe_is_not_a_pass(monkeypatch):
    def own_noise(graph, budget, noise):
        budget.spend("a secret", delta=budget.delta)
        return baselines.empty(graph, budget, noise)

    result = audited(own_noise, monkeypatch)
    assert not result.passed and list(result.steps["verdict"]) == ["inconclusive"]


def test_a_fault_on_a_sparse_path_alone_is_caught(monkeypatch):
    def two_paths(graph, budget, noise):
        scale = (1 if limits.fits_dense(graph.size) else 0.9) / budget.spend("count")
        return Estimate(np.full((graph.size,) * 2, noise.laplace(graph.total_weight(), scale)))

    result = audited(two_paths, monkeypatch)
    assert result.violated and result.steps["used"][0] == pytest.approx(1 / 0.9)
    assert limits.fits_dense(100)


def test_a_sparse_row_runs_the_sparse_code(monkeypatch):
    monkeypatch.setattr(NumPyNoise, "flip_sparse", lambda self, ones, count, epsilon: ones)
    frame = audit("bit_flip", runs=400, noise="numpy", steps=False).frame
    assert frame.set_index("variant")["verdict"].to_dict() == {"": "passed", "sparse": "VIOLATION"}


def test_a_scan_in_batches_is_paid_for(monkeypatch):
    monkeypatch.setattr(measurements, "SINGLE_VISITS", 0)
    monkeypatch.setattr(measurements, "BATCH_SHARE", 0.5)
    for step in find_steps("communities", {}, 1.0, 0.0, np.random.default_rng(0)):
        assert step.used == pytest.approx(1)


def test_a_read_before_any_charge_is_a_violation(monkeypatch):
    def pays_later(graph, budget, noise):
        noise.gaussian(graph.total_weight(), 100.0)
        return baselines.empty(graph, budget, noise)

    assert list(audited(pays_later, monkeypatch).steps["verdict"]) == ["VIOLATION"]
