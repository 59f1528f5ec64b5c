"""`workbench info`: what a graph file holds and how it was read."""

import argparse
import json
from pathlib import Path

from workbench.cli import reading
from workbench.io.read import read


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    reading.add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    result = read(arguments.file, **reading.options(arguments))
    graph = result.graph
    facts = {
        "vertices": len(graph),
        "edges": graph.number_of_edges(),
        "self_loops": result.self_loops,
        "format": result.format,
        "isolated": sum(degree == 0 for _, degree in graph.degree),
    }
    if "weight" in graph.graph:
        facts["total_weight"] = graph.size("weight")
    reading.warn(arguments.file, *result.guesses)
    if arguments.json:
        print(
            json.dumps(facts | {"notes": result.notes, "warnings": result.guesses}),
            file=arguments.stdout,
        )
        return 0
    for name, value in facts.items():
        print(f"{name}: {value}")
    for note in result.notes:
        print(f"note: {note}")
    return 0
