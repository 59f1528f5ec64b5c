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


def test_the_run_covers_what_table_1_needs():
    frame = wb.load_results(PAPER)
    rows = frame[frame["status"] == "ok"]
    drawn = rows[~rows["real"]]
    least = {"vertices": 4, "density": 3, "epsilon": 4, "seed": 5}
    assert all(drawn[column].nunique() >= count for column, count in least.items())
    assert rows["graph"][rows["real"]].nunique() >= 8
    reach = drawn.groupby("mechanism")["vertices"].max()
    assert list(reach[["randomized_response", "fk", "mw", "mm"]]) == [2000, 256, 256, 32]
    learning = frame[(frame["regime"] == "learning") & (frame["calibration"] != "")]
    assert ((learning["updates"] > 0).groupby(learning["mechanism"]).mean() >= 0.8).all()
    assert (PAPER / "table1.md").read_text("utf-8") == wb.table1(frame).markdown()
