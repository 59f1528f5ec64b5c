"""Measure, write a CSV file for each part, and refresh the tables of docs/performance.md."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from benchmarks import PARTS, machine, page
from workbench import atomic
from workbench.errors import Declined


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the parts that are asked for. One that lacks its input is skipped, and keeps its file."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument(
        "--out",
        type=Path,
        default=page.RESULTS,
        metavar="DIR",
        help="default: results/paper/benchmark, the only folder that the page is refreshed from",
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot use {options.out} for the results: {error.strerror}")
    for name in options.parts or PARTS:
        print(f"== {name}", flush=True)
        try:
            frame = pd.DataFrame(PARTS[name].measure()).assign(**machine.describe())
        except Declined as reason:
            print(f"skipped: {reason}\n")
            continue
        atomic.write(options.out / f"{name}.csv", frame.to_csv(index=False, lineterminator="\n"))
        print(page.render(name, frame))
        if options.out.resolve() == page.RESULTS:
            atomic.write(page.PAGE, page.refreshed(page.PAGE.read_text("utf-8"), page.RESULTS))
    return 0


if __name__ == "__main__":
    sys.exit(main())
