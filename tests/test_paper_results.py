"""The committed run is whole, and as large as the manual says."""

import hashlib
from pathlib import Path

import pytest

import workbench as wb
from workbench.batch import STUDIES, results_folder

PAPER = Path(__file__).parents[1] / "results" / "paper"


@pytest.mark.parametrize("name", STUDIES)
def test_stored_results_open_whole(name):
    folder = results_folder(PAPER, name)
    frame = wb.load_results(folder)
    manifest = frame.attrs["manifest"]
    assert manifest["profile"] == "paper"
    assert not (frame["status"] == "failed").any()
    assert (frame["reason"][frame["status"] != "ok"] != "").all()
    for file, digest in manifest["files"].items():
        assert hashlib.sha256((folder / file).read_bytes()).hexdigest() == digest, file


@pytest.fixture(scope="module")
def frame():
    return wb.load_results(PAPER)


@pytest.mark.parametrize("mechanism", ["fk", "mw"])
def test_fk_and_mw_are_fitted_on_a_wide_range_of_unweighted_graphs(frame, mechanism):
    rows = wb.resolved(frame.query("regime == 'blow_up' and not real and mechanism == @mechanism"))
    assert (rows["weight"] == 1).all() and (rows["cap_source"] == "independent draw").all()
    assert rows["vertices"].nunique() >= 5
    assert rows["vertices"].max() >= 1000 * rows["vertices"].min()
    assert rows["density"][rows["density"].between(0.01, 0.5)].nunique() >= 4
    assert rows["epsilon"].nunique() >= 4 and rows["seed"].nunique() >= 3


def test_mm_is_fitted_over_two_decades_and_marked_as_a_limit(frame):
    rows = wb.resolved(frame.query("regime == 'blow_up' and mechanism == 'mm' and status == 'ok'"))
    assert rows["vertices"].max() >= 100 * rows["vertices"].min()
    assert rows["limit"].all()


def test_no_real_graph_can_force_an_update(frame):
    rows = frame.query("regime == 'stated' and real and status == 'ok'")
    online = rows[rows["threshold"].notna()]
    assert online.groupby("mechanism")["graph"].nunique().tolist() == [18, 18, 18]
    assert (online["threshold"] > 2 * online["edges"]).all()
    assert frame.query("regime == 'blow_up' and real")["graph"].nunique() >= 6


def test_the_graphs_that_fit_in_memory_are_covered(frame):
    drawn = frame.query("regime != 'blow_up' and not real and status == 'ok'")
    least = {"vertices": 4, "density": 3, "epsilon": 4, "seed": 5}
    assert all(drawn[column].nunique() >= count for column, count in least.items())
    reach = drawn[drawn["cap_source"] != "not run"].groupby("mechanism")["vertices"].max()
    assert list(reach[["randomized_response", "fk", "mw", "mm"]]) == [2000, 256, 256, 32]
    learning = frame[(frame["regime"] == "learning") & (frame["calibration"] != "")]
    assert ((learning["updates"] > 0).groupby(learning["mechanism"]).mean() >= 0.8).all()


def test_the_committed_table_follows_from_the_committed_rows(frame):
    assert (PAPER / "table1.md").read_text("utf-8") == wb.table1(frame).markdown()
