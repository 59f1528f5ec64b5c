"""Narrow consoles, odd paths, and output that another program reads."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import workbench as wb
from workbench.cli import COMMANDS, main

CHATTY = """
import ctypes, os, subprocess, sys
print("from Python")
def size(graph, release):
    os.write(1, b"from a descriptor")
    ctypes.CDLL(None).printf(b"from C, buffered")
    subprocess.run([sys.executable, "-c", "print('from a child')"])
    return 1.0
"""


@pytest.fixture(autouse=True)
def private_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("граф.txt").write_text("Ωμέγα 東京\n東京 Zoë\nZoë Ωμέγα\nZoë Ann\n", "utf-8")


def on_console(encoding, words):
    """The exit status, and the bytes of standard output and of standard error."""
    streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        try:
            status = main(words.split())
        except SystemExit as stop:
            status = stop.code
    return status, *(stream.buffer.getvalue() for stream in streams)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    "words",
    [
        *(f"{name} --help" for name in COMMANDS),
        "info граф.txt",
        "release граф.txt --epsilon 1 --seed 0 -o ε.txt",
        "error граф.txt граф.txt",
        "audit --mechanism empty --runs 100 --noise numpy --jobs 1",
        "fetch --list karate",
        "info нет.txt",
    ],
)
def test_the_console_does_not_change_the_outcome(encoding, words):
    status, out, err = on_console(encoding, words)
    wide = on_console("utf-8", words)
    assert status == wide[0] == (2 if "нет" in words else 0)
    assert (out + err).count(b"\n") == (wide[1] + wide[2]).count(b"\n") > 0


def test_greek_is_spelt_out():
    assert b"Wrote epsilon.txt" in on_console("ascii", "release граф.txt --epsilon 1 -o ε.txt")[1]


def test_a_dash_is_standard_output_in_utf_8_with_the_messages_aside():
    command = "release граф.txt --epsilon 1 --seed 3 -o"
    status, out, err = on_console("cp1252", f"{command} -")
    assert (status, os.listdir()) == (0, ["граф.txt"])  # noqa: PTH208
    assert b"NOT PRIVATE" in err
    assert main([*command.split(), "./-"]) == 0
    assert out == Path("-").read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="calls the C library by its POSIX name")
def test_nothing_that_is_printed_gets_into_the_json():
    Path("chatty.py").write_text(CHATTY)
    words = "-m workbench error граф.txt граф.txt --json --metrics chatty.py:size"
    done = subprocess.run([sys.executable, *words.split()], capture_output=True, check=True)
    assert json.loads(done.stdout)["metrics"] == {"size": 1}
    assert done.stderr.count(b"from ") == 4


def test_a_reader_that_leaves_early_causes_no_message():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "workbench", "info", "граф.txt", "--json"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="Windows forbids some of these characters")
def test_odd_characters_in_paths():
    odd = "a{1} {b}} $x^$ %s [c]*?#&'\"\\ é"
    nx.write_edgelist(nx.cycle_graph(8), f"{odd}.txt", data=False)
    assert main(["release", f"{odd}.txt", "--epsilon", "1", "-o", f"{odd}.csv"]) == 0
    assert main(["error", f"{odd}.txt", f"{odd}.csv"]) == 0
    options = ["--profile", "smoke", "--jobs", "1", "--graph", f"{odd}.txt", "--out", odd]
    assert main(["reproduce", *options]) == 0
    assert set(wb.load_results(Path(odd, "your_graph"))["edges"]) == {8}
    assert Path(odd, "your_graph.ipynb").is_file()
