import errno
import json
import os
from dataclasses import dataclass

import pandas as pd
import pytest

import workbench as wb
from workbench.batch.run import Run


@dataclass(frozen=True)
class Settings:
    sizes: tuple[int, ...] = (1,)
    names: tuple[str, ...] = ()
    flag: bool = True
    delta: float = 0.5


@pytest.fixture
def start(tmp_path):
    return lambda **given: Run("table1", {"quick": Settings()}, {"out": str(tmp_path), **given})


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"sizes": "[8,16]"}, Settings(sizes=(8, 16))),
        ({"sizes": "8 1e3"}, Settings(sizes=(8, 1000))),
        ({"sizes": 8}, Settings(sizes=(8,))),
        ({"names": "['a', b]"}, Settings(names=("a", "b"))),
        ({"flag": "false"}, Settings(flag=False)),
        ({"delta": "1e-6"}, Settings(delta=1e-6)),
        ({"delta": None, "sizes": "None"}, Settings()),
    ],
)
def test_parameters_as_papermill_delivers_them(start, given, expected):
    assert start(**given).settings == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sizes": "[8,x]"}, "sizes must be a number, not 'x'"),
        ({"sizes": [8.5]}, "whole number"),
        ({"flag": "maybe"}, "true or false"),
        ({"profile": "quik"}, "Did you mean 'quick'"),
        ({"jobs": 0}, "jobs must be at least 1"),
        ({"In": ["# Parameters\nsize = 3"]}, "unknown parameter 'size'. Did you mean 'sizes'"),
    ],
)
def test_bad_parameters(start, given, message):
    with pytest.raises(ValueError, match=message):
        start(**given)


@pytest.mark.parametrize(
    ("cell", "written_for", "expected"),
    [
        ({"sizes": [1], "delta": 0.5}, "quick", Settings(sizes=(9,), delta=0.1)),
        ({"sizes": [1, 2], "delta": None}, "quick", Settings(sizes=(1, 2), delta=0.1)),
        ({"sizes": "1", "In": ["# Parameters\nsizes = '1'"]}, "quick", Settings(delta=0.1)),
        ({"sizes": [1], "delta": 0.5}, None, Settings()),
    ],
)
def test_a_profile_replaces_only_what_the_reader_left_alone(tmp_path, cell, written_for, expected):
    profiles = {"quick": Settings(), "paper": Settings(sizes=(9,), delta=0.1)}
    namespace = {"profile": "paper", "out": str(tmp_path), **cell}
    run = wb.Run("toy", profiles, namespace, written_for=written_for)
    assert run.settings == expected
    assert (namespace["sizes"], namespace["delta"]) == (list(expected.sizes), expected.delta)
    assert f"| delta | {expected.delta} |" in run._repr_markdown_()


def test_results_read_back_whole(start, tmp_path):
    run = start()
    frame = run.measurements(wb.sweep(sizes=6, seeds=[4], jobs=1, progress=False))
    run.finish()
    loaded = wb.load_results(tmp_path)
    assert list(loaded["error"]) == pytest.approx(list(frame["error"]), rel=1e-12)
    assert wb.table1(loaded).markdown() == wb.table1(frame).markdown()
    manifest = loaded.attrs["manifest"]
    assert (manifest["format_version"], manifest["seeds"]) == (1, [4])
    assert manifest["packages"]["pandas"] == pd.__version__


def test_a_failed_trial_is_written_and_then_raised(start, tmp_path):
    run = start()
    run.measurements(pd.DataFrame({"status": ["ok", "failed"], "reason": ["", "it broke"]}))
    with pytest.raises(RuntimeError, match="it broke"):
        run.finish()
    assert len(wb.load_results(tmp_path)) == 2


def test_a_full_disk_leaves_the_earlier_results(start, tmp_path, monkeypatch):
    def finish(value):
        run = start()
        run.measurements(pd.DataFrame({"error": [value]}))
        run.measurements(pd.DataFrame({"error": [value]}), "other")
        run.finish()

    finish(1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    calls = []

    def full(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        finish(2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_later_format_and_a_stray_folder_are_refused(tmp_path):
    with pytest.raises(ValueError, match="not a results folder"):
        wb.load_results(tmp_path)
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(ValueError, match="upgrade"):
        wb.load_results(tmp_path)
