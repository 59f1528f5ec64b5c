"""`workbench fetch`, with a catalogue whose only address is a server on loopback."""

import gzip
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import networkx as nx
import pytest

from workbench import load_graph
from workbench.cli import main
from workbench.io.datasets import DATASETS, Dataset, edge_digest


@pytest.fixture(autouse=True)
def published(tmp_path, monkeypatch):
    """The path that the publisher serves."""
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    toy = Dataset(
        vertices=3,
        edges=2,
        what="a path",
        credit="A. Author",
        terms="CC0",
        digest=edge_digest(nx.path_graph(3)),
        file="toy.txt",
        address=f"http://127.0.0.1:{server.server_port}/toy.txt.gz",
        page="the author's page",
    )
    real = dict(DATASETS)
    DATASETS.clear()
    DATASETS.update(toy=toy, manual=replace(toy, address=None, file="manual.txt"))
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("WORKBENCH_DATA", raising=False)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield tmp_path / "toy.txt.gz"
    server.shutdown()
    server.server_close()
    DATASETS.clear()
    DATASETS.update(real)


def test_a_download_is_known_by_its_edges_and_is_made_once(published, capsys):
    published.write_bytes(gzip.compress(b"# another order\n2 1\n1 0\n0 1\n"))
    assert main(["fetch"]) == 0
    out = capsys.readouterr().out
    assert all(words in out for words in ("A. Author", "CC0", "verified", "put manual.txt"))
    published.unlink()
    assert main(["fetch", "toy"]) == 0
    assert list(load_graph("toy").edges) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "404"),
        (b"0 2\n2 1\n", "not the published one"),
        (b"<html>Moved</html>", "HTML"),
        (gzip.compress(b"0 1\n1 2\n", mtime=0)[:-6], "cut short"),
        (b"0 1\n1 2\n" * 200, "WORKBENCH_MAX_FILE_BYTES"),
    ],
    ids=range(5),
)
def test_a_bad_download_leaves_nothing(published, capsys, monkeypatch, content, cause):
    monkeypatch.setenv("WORKBENCH_MAX_FILE_BYTES", "1000")
    if content:
        published.write_bytes(content)
    assert main(["fetch", "toy"]) == 1
    assert cause in capsys.readouterr().out
    assert not list(published.with_name("cache").iterdir())


def test_listing_and_bad_names_download_nothing(published):
    published.write_bytes(b"0 1\n1 2\n")
    assert main(["fetch", "--list"]) == 0
    assert main(["fetch", "manual"]) == 1
    assert main(["fetch", "toy", "tyo"]) == 2
    assert not published.with_name("cache").exists()
