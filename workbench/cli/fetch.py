"""`workbench fetch`: fill the cache of named graphs, and show their credit and terms."""

import argparse

from workbench import checks
from workbench.errors import Declined
from workbench.io.datasets import DATASETS, load_graph, remedy
from workbench.io.fetch import fetch


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="default: all of them")
    parser.add_argument("--list", action="store_true", help="show them and download nothing")


def run(arguments: argparse.Namespace) -> int:
    """Exit with 1 if a download fails, or if a graph that was asked for by name cannot be had."""
    names = [checks.choice("graph", name, DATASETS) for name in arguments.names]
    failed = []
    for name in dict.fromkeys(names or DATASETS):
        dataset = DATASETS[name]
        print(f"{name}: {dataset.what} ({dataset.vertices:,} vertices, {dataset.edges:,} edges)")
        print(f"  credit: {dataset.credit}\n  terms: {dataset.terms}", flush=True)
        if _is_available(name):
            print("  available")
        elif arguments.list or not (dataset.address or names):
            print(f"  missing. {remedy(name)}")
        else:
            try:
                print(f"  downloaded and verified: {fetch(dataset)}")
            except ValueError as error:
                print(f"  FAILED: {error}. {remedy(name, by_hand=True)}")
                failed.append(name)
    if failed:
        print(f"Could not fetch: {', '.join(failed)}")
    return 1 if failed else 0


def _is_available(name: str) -> bool:
    try:
        load_graph(name)
    except Declined:
        return False
    return True
