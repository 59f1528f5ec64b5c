"""Measuring a distinguisher, and the offline study from its trials to its figures."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from workbench.batch.runner import Execution
from workbench.experiments.distinguishing import measure_distinguisher, predictions
from workbench.graphs.generate import random_adjacency
from workbench.queries import Histogram, RankOneQuery
from workbench.studies.offline_construction import figures as plots
from workbench.studies.offline_construction import measuring as study
from workbench.studies.offline_construction import tables as reports

QUIET = Execution(jobs=1, progress=False)
SMOKE = study.PROFILES["smoke"]


def test_a_fixed_query_has_its_known_shortfall_and_no_prediction():
    # Against the uniform 1/3, the worst cut of two disjoint edges is 4/3 and this one is 2/3.
    query = RankOneQuery.cut(4, [0], [1])
    frame = measure_distinguisher(lambda *_: query, nx.Graph([(0, 1), (2, 3)]), repeats=10)
    assert frame["worst"].tolist() == pytest.approx([4 / 3] * 8)
    assert frame["shortfall"].tolist() == pytest.approx([2 / 3] * 8)
    assert not frame["settled"].any()
    assert frame["corollary_mw"].isna().all()


def test_shortfall_is_the_quantile_at_gamma():
    def sometimes(database, hypothesis, epsilon, noise):
        return RankOneQuery.cut(4, [0, 1] if noise.rng.random() < 0.8 else [], [0, 1])

    graph = nx.Graph([(0, 1), (2, 3)])
    strict, lax = (
        measure_distinguisher(sometimes, graph, [1], gamma=gamma, repeats=300)["shortfall"][0]
        for gamma in (0.1, 0.3)
    )
    assert (strict, lax) == pytest.approx((4 / 3, 0))


def test_the_exponential_mechanism_measures_within_its_proved_constant():
    frame = measure_distinguisher("all_cuts", random_adjacency("planted", 8, 0.4, 0))
    assert frame["settled"].all()
    assert 0 < frame["constant"][0] <= 4 * math.log(2 * 4**8 / 0.1)
    assert frame["shortfall"].iloc[-1] < 0.1 * frame["shortfall"].iloc[0]
    assert (frame["theorem_fk"] > frame["corollary_fk"]).all()


def test_the_corollary_solves_the_equations_of_its_proof():
    vertices, edges, constant, logarithm = 1000, 499_500, 3000, math.log(1e6)
    predicted = predictions(constant, Histogram(np.ones(edges)), 0.5, 1e-6, 0.05)
    printed = {"mw": 2 * edges**2 * math.log(vertices), "fk": edges * vertices**2}
    for name, numerator in printed.items():
        alpha = predicted[f"corollary_{name}"] / 2
        step = 0.5 / (4 * math.sqrt(numerator / alpha**2 * logarithm))
        assert alpha == pytest.approx(constant / 2 / step)


def test_the_corrected_prediction_has_its_closed_form():
    # alpha = 2 T / epsilon_0 with B(alpha / 2) rounds, when the Laplace noise is negligible.
    edges, constant = 4950, 2e4
    predicted = predictions(constant, Histogram(np.full(edges, 1e8)), 1, 1e-6, 0.05)
    alpha = 4 * math.sqrt(constant / 2 * 1e8 * edges * math.sqrt(math.log(1e6)))
    assert predicted["theorem_fk"] == pytest.approx(2 * 1.25 * alpha, rel=1e-2)


@pytest.mark.parametrize("options", [{"repeats": 5}, {"steps": []}, {"steps": [0]}, {"gamma": 1}])
def test_bad_measurements_are_refused(options):
    with pytest.raises(ValueError, match="must"):
        measure_distinguisher("alternating", nx.path_graph(4), **options)


@pytest.mark.parametrize(
    "settings",
    [
        SMOKE,
        replace(SMOKE, small_size=20, search_sizes=(2,), weights=(1,), sizes=(50,), rounds=(1,)),
    ],
)
def test_the_study_runs_and_reports(settings):
    parts = {
        study.shortfalls: (plots.plot_shortfall, reports.distinguisher_table),
        study.utility: (plots.plot_utility, reports.utility_table, reports.utility_finding),
        study.rounds: (plots.plot_rounds,),
        study.releases: (plots.plot_releases, reports.release_table, reports.release_finding),
    }
    for measure, (plot, *texts) in parts.items():
        frame = measure(settings, QUIET)
        assert set(frame["status"]) <= {"ok", "declined"}
        measured = frame.columns.intersection(["error", "shortfall", "accuracy"])
        for rows in (frame, frame.drop(columns=measured)):
            assert plot(rows).axes[0].get_ylabel()
            assert all(text(rows)._repr_markdown_() for text in texts)


def test_the_smoke_profile_meets_a_guarantee_that_says_something():
    frame = study.utility(SMOKE, QUIET)
    assert "within the guarantee in 8 of 8 runs" in reports.utility_finding(frame)
    assert (frame["accuracy"] < frame["empty_error"]).sum() == 4
