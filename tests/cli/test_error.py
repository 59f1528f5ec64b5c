"""`workbench error`, against a search of all cuts."""

import json
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from workbench import read_graph
from workbench.cli import main

TRUE = "source,target,weight\n=a,b c,2\nb c,d,3\nd,=a,1\nd,e,5\n"


@pytest.fixture(autouse=True)
def true_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("true.csv").write_text(TRUE)


def score(capsys, released, *words):
    capsys.readouterr()
    assert main(["error", "true.csv", released, "--json", *words]) == 0
    return json.loads(capsys.readouterr().out)


def brute_force(true, released):
    both = nx.compose(true, released)
    first, second = (nx.compose(nx.empty_graph(list(both)), graph) for graph in (true, released))
    sets = np.array(list(product((0, 1), repeat=len(both))))
    return np.abs(sets @ (nx.to_numpy_array(first) - nx.to_numpy_array(second)) @ sets.T).max()


@pytest.mark.parametrize("out", ["out.csv", "out.graphml"])
@pytest.mark.parametrize("words", ["", "--fractional", "--weight weight", "--vertices list.txt"])
def test_our_own_releases(capsys, words, out):
    Path("list.txt").write_text("=a\nb c\nd\ne\nf\n")
    command = f"release true.csv --epsilon 1 --seed 1 --mechanism randomized_response -o {out}"
    assert main([*command.split(), *words.split()]) == 0
    expected = brute_force(read_graph("true.csv", weight="weight" in words), read_graph(out))
    result = score(capsys, out)
    assert result["lower"] == result["upper"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words", "expected"),
    [
        (TRUE, "", 0),
        (TRUE, "--weight weight", 0),
        (TRUE, "--released-weight weight", 14),
        ("e\td\nd\tb c\n", "", 4),
        ("e\td\nd\tb c\n", "--weight weight", 18),
        ("e;d;-0.5\nd;b c;0.25\n", "", 8.5),
        ("e;d;-0.5\nd;b c;0.25\n", "--released-weight none", 4),
        (",d,e\nd,0,0.5\ne,0.5,0\n", "", 7),
    ],
)
def test_other_tools(capsys, text, words, expected):
    Path("other.txt").write_text(text)
    assert score(capsys, "other.txt", *words.split())["lower"] == expected


def test_the_worst_cut_is_shown_and_called_not_private(capsys):
    Path("other.csv").write_text("=a,b c\nb c,d\nd,=a\n")
    result = score(capsys, "other.csv")
    assert {"d", "e"} <= set(result["rows"]) & set(result["columns"])
    assert (result["private"], result["certified"]) == (False, True)
    assert main(["error", "true.csv", "other.csv"]) == 0
    out = capsys.readouterr().out
    assert all(words in out for words in ("2 (exact)", "not private", "S: {"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("d e\ne z\n", "unknown vertex 'z'"), ("d e nan\n", "finite"), ("d:e", "--released-delim")],
)
def test_bad_releases(capsys, text, cause):
    Path("other.txt").write_text(text)
    assert main(["error", "true.csv", "other.txt"]) == 2
    assert cause in capsys.readouterr().err


def test_a_release_without_edges_is_not_called_weighted(tmp_path, capsys):
    true, out = str(tmp_path / "true.txt"), str(tmp_path / "out.txt")
    nx.write_edgelist(nx.path_graph(3), true, data=False)
    assert main(["release", true, "--epsilon", "1", "--mechanism", "empty", "-o", out]) == 0
    assert main(["error", true, out]) == 0
    assert "and the unweighted release" in capsys.readouterr().out
