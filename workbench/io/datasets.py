"""Real graphs by name, each verified by its edge set. Nothing here touches the network."""

import hashlib
import json
import os
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

import networkx as nx

from workbench import checks
from workbench.errors import Declined
from workbench.io.read import read


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """One entry of datasets.toml: a graph that networkx ships, or one that comes as a file."""

    vertices: int
    edges: int
    what: str
    credit: str
    terms: str
    digest: str
    networkx: str | None = None
    file: str | None = None
    columns: str | None = None
    address: str | None = None
    page: str | None = None


_CATALOGUE = tomllib.loads(files("workbench.io").joinpath("datasets.toml").read_text("utf-8"))
DATASETS = {name: Dataset(**entry) for name, entry in _CATALOGUE.items()}


def load_graph(name: str) -> nx.Graph:
    """A new copy of a named graph, unweighted and without attributes.

    Files are looked for in the folder that WORKBENCH_DATA names, then in the cache. If neither
    has the right edges, this raises `Declined` with a reason that holds no path.
    """
    dataset = DATASETS[checks.choice("graph", name, DATASETS)]
    if dataset.networkx:
        return _bare(getattr(nx, dataset.networkx)())
    faults = []
    for place, path in _copies(dataset):
        try:
            status = path.stat()
            return _bare(_remembered(dataset, path, (status.st_mtime_ns, status.st_size)))
        except (ValueError, OSError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            reason = str(reason).replace(str(path), path.name)
            faults.append(f"the copy in {place} was refused ({reason})")
    found = "; ".join(faults) or "it is in neither WORKBENCH_DATA nor the cache"
    raise Declined(f"{name} is not available: {found}. {remedy(name)}")


def is_at_hand(name: str) -> bool:
    """Whether there is a copy of a named graph. It is verified only when loaded."""
    return bool(DATASETS[name].networkx or _copies(DATASETS[name]))


def remedy(name: str, *, by_hand: bool = False) -> str:
    """How to get a graph that is missing."""
    dataset = DATASETS[name]
    command = dataset.address and not by_hand
    first = f"Run `workbench fetch {name}`, or" if command else f"From {dataset.page},"
    return f"{first} put {dataset.file} in the folder that WORKBENCH_DATA names"


def cache_folder() -> Path:
    """Where `workbench fetch` keeps its downloads."""
    if folder := os.environ.get("WORKBENCH_CACHE"):
        return Path(folder).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cut-workbench"


def edge_digest(graph: nx.Graph) -> str:
    """A hash of the labelled edge set, whatever the order of the edges and their ends."""
    edges = sorted(sorted(map(str, edge)) for edge in graph.edges)
    return hashlib.sha256(json.dumps(edges).encode()).hexdigest()[:32]


def read_verified(dataset: Dataset, path: Path) -> nx.Graph:
    """The graph in `path`, if it is the data set's."""
    graph = read(path, columns=dataset.columns).graph
    counts = len(graph), graph.number_of_edges()
    if counts != (dataset.vertices, dataset.edges) or edge_digest(graph) != dataset.digest:
        raise ValueError(
            f"its edge set is not the published one: it has {counts[0]:,} vertices and "
            f"{counts[1]:,} edges, against {dataset.vertices:,} and {dataset.edges:,}"
        )
    return graph


def _copies(dataset: Dataset) -> list[tuple[str, Path]]:
    """The files that may hold the data set, under its own name or that of the download."""
    folders = {"the cache": cache_folder()}
    if data := os.environ.get("WORKBENCH_DATA"):
        folders = {"WORKBENCH_DATA": Path(data).expanduser(), **folders}
    file = dataset.file or ""
    names = (file, file.removesuffix(".gz"), (dataset.address or file).rpartition("/")[2])
    return [
        (place, folder.absolute() / name)
        for place, folder in folders.items()
        for name in dict.fromkeys(names)
        if os.path.isfile(folder / name)  # noqa: PTH113 (Path.is_file raises in a closed folder)
    ]


@lru_cache(maxsize=len(DATASETS))
def _remembered(dataset: Dataset, path: Path, version: tuple[int, int]) -> nx.Graph:
    """`version` is part of the key, so that a changed file is read again."""
    return read_verified(dataset, path)


def _bare(graph: nx.Graph) -> nx.Graph:
    copy = nx.Graph()
    copy.add_nodes_from(graph)
    copy.add_edges_from(graph.edges)
    return copy
