"""The API reference is complete and current, and its examples run."""

import doctest
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import workbench as wb

api = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "docs" / "build_api.py")))
PUBLIC = {name: thing for module in api.MODULES for name, thing in api.public(module).items()}


def described(thing):
    lines = api.entries(api.sections(thing).get("Parameters", ""))
    return {name for line, text in lines.items() if text for name in re.findall(r"\w+", line)}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_described(name):
    thing = PUBLIC[name]
    assert described(thing) == {parameter.name for parameter in api.parameters(thing)}
    for method in api.methods(thing).values():
        named = described(method) | set(re.findall(r"`(\w+)`", method.__doc__))
        assert {parameter.name for parameter in api.parameters(method)} <= named, method


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").symlink_to(Path(__file__).parents[1] / "results")
    text = api.sections(PUBLIC[name])["Examples"]
    assumed = {"__name__": "__main__", "np": np, "wb": wb, name: PUBLIC[name]}
    example = doctest.DocTestParser().get_doctest(text, assumed, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


def test_the_page_is_current():
    assert api.PAGE.read_text("utf-8") == api.page(), "run `make api`"
