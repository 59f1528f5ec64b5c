"""The marked tables of docs/performance.md, as the CSV files give them."""

import re
from pathlib import Path

import pandas as pd

from benchmarks import PARTS, machine
from workbench.reports.table import Table

_ROOT = Path(__file__).resolve().parents[1]
PAGE = _ROOT / "docs" / "performance.md"
RESULTS = _ROOT / "results" / "paper" / "benchmark"
_MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def render(name: str, frame: pd.DataFrame) -> str:
    """A part's measurements as Markdown."""
    return Table(PARTS[name].table(frame)).markdown()


def refreshed(text: str, folder: Path) -> str:
    """`text` with each marked table rebuilt from the files in `folder`."""
    paths = {name: folder / f"{name}.csv" for name in PARTS}
    frames = {
        name: pd.read_csv(path, dtype=dict.fromkeys(machine.COLUMNS, str))
        for name, path in paths.items()
        if path.exists()
    }
    tables = {name: render(name, frame) for name, frame in frames.items()}
    if frames:
        tables["machine"] = Table(machine.table(frames)).markdown()
    missing = "Not measured: run `make bench`.\n"
    return _MARKED.sub(lambda mark: f"{mark[1]}\n{tables.get(mark[2], missing)}\n{mark[3]}", text)
