"""The fast path for plain edge lists, against the general reader on the same bytes."""

import gzip
import random

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.cli import main
from workbench.io.read import plain, read, read_vertices

TOPS = [
    *[""] * 6,
    "\ufeff",
    "source_target_weight\n",
    "to_from_count\n",
    "a_b_c\n",
    "a_b_time\n",
    "0_1_2\n",
    "# a comment\n\n% another\n",
    "#FromNodeId_ToNodeId_Weight\n",
    "# Nodes: 12 Edges: 40\n# FromNodeId_ToNodeId_Weight\n",
    "% sym unweighted\n% 30 12 12\n",
    "% bip unweighted\n",
    "# 3\n",
    "My graph\n",
]
ODD_CELLS = ["007", "+3", "-0", "-4", "3.0", "1e1", "", "x", "NA", '"3"', "0", "9" * 18, "9" * 20]
ODD_ROWS = ["", "# late", "5", "source_target", "1_2_3_4_5", " 1_2", "1__2", "1_2_", "1_2\r3_4"]
WEIGHTS = [["1"], ["1", "2", "70"], ["0.5", "1e-05", "2"], ["0", "1"], ["-1.5", "3"], ["0", "8"]]
OPTIONS = {
    "weight": [True, False, "3", "weight"],
    "columns": ["1,2", "2,1", "2,3", "source,target", "1,2,3"],
    "header": [True, False],
    "zeros": ["drop", "keep"],
    "repeats": ["sum", "max"],
    "signed": [True],
    "skip": [1, 2],
    "format": ["edgelist", "edgelist", "adjlist"],
    "comments": ["#", "", "1"],
    "delimiter": ["space", ","],
    "bipartite": [True],
    "margin": [1],
}


@pytest.fixture
def fast(monkeypatch):
    """Makes twelve rows count as many, and collects whether each reading took the fast path."""
    taken, original = [], plain.read

    def spy(*arguments):
        reading = original(*arguments)
        taken.append(reading is not None)
        return reading

    monkeypatch.setattr(plain, "SAMPLE_ROWS", 12)
    monkeypatch.setattr(plain, "PIECE_BYTES", 30)
    monkeypatch.setattr(plain, "read", spy)
    return taken


def outcome(reader, path, **options):
    try:
        result = reader(path, **options)
    except ValueError as error:
        return type(error), str(error)
    graph = result.adjacency
    matrix = [part.tolist() for part in (graph.matrix.data, *graph.matrix.nonzero())]
    return {**vars(result), "adjacency": {**vars(graph), "matrix": matrix}}, repr(graph.vertices)


def assert_same(path, reader=read, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain, "split", lambda *arguments: None)
        general = outcome(reader, path, **options)
    assert outcome(reader, path, **options) == general, (path.read_bytes(), options)
    return general[0]


def random_file(rng):
    """The text of a file that is plain or nearly so, and the labels that it mostly uses."""
    width, count = rng.choice([2, 2, 2, 3, 3, 4]), rng.randint(13, 40)
    labels = rng.choice([range(12), range(1, 13), range(-5, 30), range(0, 10**18, 10**17 + 1)])
    weights = rng.choice(WEIGHTS)
    rows = [
        [*map(str, rng.choices(labels, k=2)), *rng.choices(weights, k=width - 2)]
        for _ in range(count)
    ]
    match rng.randrange(12):
        case 0:
            rng.choice(rows)[rng.randrange(width)] = rng.choice(ODD_CELLS)
        case 1:
            rows[-1][rng.randrange(width)] = rng.choice(ODD_CELLS)
        case 2:
            rows.insert(rng.randint(0, count), rng.choice(ODD_ROWS).split("_"))
        case 3:
            rows.insert(0, [str(len(labels))] * (width - 1) + [str(count)])
        case 4:
            rows = [[str(number), *row[1:]] for number, row in enumerate(rows)]
        case 5:
            rows[12:] = [row[::-1] for row in rows[12:]]
    separator = rng.choice(" \t,;")
    top = [separator.join(line.split("_")[:width]) for line in rng.choice(TOPS).split("\n")]
    text = "\n".join(top) + "\n".join(map(separator.join, rows)) + rng.choice(["\n", "", "\n\n"])
    return text.replace("\n", rng.choice(["\n", "\r\n"])), labels


@settings(max_examples=300, deadline=None, derandomize=True, suppress_health_check=[*HealthCheck])
@given(seed=st.integers(0, 2**32))
def test_any_file_is_read_as_the_general_reader_reads_it(fast, tmp_path, seed):
    rng = random.Random(seed)
    text, labels = random_file(rng)
    (path := tmp_path / "graph.txt").write_bytes(text.encode())
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.1}
    public = rng.choice([labels, [*labels, 99], [*map(str, labels)], labels[1:]])
    first = assert_same(path, **options)
    assert_same(path, vertices=public, **options)
    if isinstance(first, dict):
        assert_same(path, vertices=public, **first["options"])


RING = [(u, (u * u + step) % 20) for u in range(20) for step in (1, 2)]


@pytest.mark.parametrize(
    ("top", "row", "options"),
    [
        ("", "{} {}\n", {}),
        ("", "{}\t{}\r\n", {"vertices": range(25)}),
        ("\ufeffsource,target\n", "{},{}\n", {}),
        ("# Nodes: 21 Edges: 50\n# FromNodeId\tToNodeId\n", "{}\t{}\n", {}),
        ("", "{} {} 2.5\n", {"weight": True}),
        ("", "{};{};3\n", {}),
        ("", "1700000000 {} {}\n", {"columns": "2,3"}),
    ],
)
def test_ordinary_files_take_the_fast_path_pinned_or_not(fast, tmp_path, top, row, options):
    text = top + "".join(row.format(u, v) for u, v in RING)
    (path := tmp_path / "graph.txt.gz").write_bytes(gzip.compress(text.encode()))
    first = assert_same(path, **options)
    pinned = read(path, vertices=range(25), **first["options"])
    assert fast == [False, True, True]
    assert pinned.pinned
    assert set(pinned.graph.edges) == {(min(pair), max(pair)) for pair in RING if len({*pair}) > 1}


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".tsv"])
@pytest.mark.parametrize("kind", ["unweighted", "weighted", "fractional"])
@pytest.mark.parametrize("options", [{}, {"weight": False}, {"vertices": range(40)}])
def test_our_own_files_take_the_fast_path(fast, tmp_path, suffix, kind, options):
    graph = nx.karate_club_graph()
    released = wb.release(
        graph, 4, mechanism="randomized_response", seed=0, weight=kind == "weighted"
    )
    written = released.to_networkx() if kind == "fractional" else released.sample(0)
    written.add_node(37)
    wb.write_graph(written, path := tmp_path / f"release{suffix}", comments=released.statement())
    assert_same(path, **options)
    assert fast[-1]


@pytest.mark.parametrize("top", ["", "id\n", "# people\n", "0\n", "My people\n"])
@pytest.mark.parametrize("last", ["3\n", "-7", "007\n", "Ann\n", "4 5\n"])
def test_a_vertex_list_is_read_as_the_general_reader_reads_it(fast, tmp_path, top, last):
    (path := tmp_path / "people.txt").write_text(top + "".join(f"{u}\n" for u in range(30)) + last)
    assert_same(path, read_vertices)


def test_the_commands_make_no_networkx_graph(fast, tmp_path, monkeypatch, capsys):
    (true := tmp_path / "graph.txt").write_text("".join(f"{u} {v}\n" for u, v in RING))
    (people := tmp_path / "people.txt").write_text("".join(f"{u}\n" for u in range(25)))
    out, listed = tmp_path / "out.csv", ["--vertices", people]
    monkeypatch.delattr(nx.Graph, "add_edges_from")
    for words in (
        ["info", true],
        ["release", true, "--epsilon", 5, "--seed", 0, "-o", out, *listed],
        ["error", true, out, "--json"],
    ):
        assert main(list(map(str, words))) == 0
    assert len(fast) > 3 and all(fast)
