"""The manual: its code runs, its links and names resolve, and its tables are the results'."""

import pkgutil
import re
import shlex
from pathlib import Path

import networkx as nx
import pytest

import workbench as wb
from workbench.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_the_python_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").symlink_to(ROOT / "results")
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    assert len(namespace) > 2


@each_page
def test_the_commands_of_a_page_are_accepted(page, monkeypatch):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for line in lines:
        words = shlex.split(line, comments=True) if line.startswith(("workbench", "make")) else []
        if words[:1] == ["workbench"]:
            monkeypatch.setattr(f"workbench.cli.{words[1]}.run", lambda arguments: 0)
            assert main(words[1:]) == 0
        elif words:
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()


def test_the_readme_commands_on_a_graph_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.karate_club_graph(), "friends.csv", delimiter=",", data=False)
    lines = "".join(blocks(PAGES[0], "sh")).splitlines()
    for line in lines:
        if re.match("workbench (info|release|error) ", line):
            assert main(shlex.split(line, comments=True)[1:]) == 0
    assert len(wb.read_graph("released.csv")) == 34


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@each_page
def test_quoted_results_are_the_committed_ones(page):
    text = page.read_text("utf-8")
    for source, quoted in re.findall(r"<!-- from: (\S+) -->\n(.*?)<!-- end -->", text, re.S):
        results = (ROOT / "results" / "paper" / source).read_text("utf-8")
        assert quoted.strip() and quoted.strip() in results


def test_every_row_of_the_paper_map_has_a_function_and_a_test():
    text = (ROOT / "docs" / "paper.md").read_text("utf-8")
    rows = [line for line in text.splitlines() if line.startswith("|")][2:]
    assert len(rows) > 30
    for row in rows:
        functions = re.findall(r"`(workbench\.[\w.]+)`", row)
        assert functions and all(map(pkgutil.resolve_name, functions)), row
        assert "`tests/" in row
    for file, name in re.findall(r"`(tests/\S+)::(\w+)`", text):
        assert f"def {name}(" in (ROOT / file).read_text("utf-8"), name
