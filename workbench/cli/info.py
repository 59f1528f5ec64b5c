"""`workbench info`: what a graph file holds and how it was read."""

import argparse
import json
from pathlib import Path

from workbench import progress
from workbench.cli import reading


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    reading.add_vertices(parser)
    reading.add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    with progress.stages(1) as begin:
        begin("reading")
        options = reading.options(arguments) | {"vertices": reading.vertices(arguments)}
        result = reading.load(arguments.file, options)
    graph = result.adjacency
    facts = {
        "vertices": graph.size,
        "edges": graph.edge_count(),
        "self_loops": result.self_loops,
        "format": result.format,
        "isolated": int((graph.matrix.indptr[1:] == graph.matrix.indptr[:-1]).sum()),
    }
    if graph.weighted:
        facts["total_weight"] = graph.total_weight()
    if arguments.json:
        facts |= {"pinned": result.pinned, "options": reading.pins(result, arguments)}
        facts |= {"notes": result.notes, "warnings": result.guesses}
        print(json.dumps(facts), file=arguments.stdout)
        return 0
    for name, value in facts.items():
        print(f"{name}: {value}")
    for note in result.notes:
        print(f"note: {note}")
    print(reading.describe_pins(result, arguments))
    return 0
