"""`workbench reproduce`: run notebooks in batch."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import joblib

from workbench import checks
from workbench.batch import ON_REQUEST, PROFILES, STUDIES, results_folder
from workbench.cli import console, reading

_RESERVED = ("profile", "out", "jobs", "scheduler", "resume")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help=f"run only these (default: {', '.join(STUDIES)}; also {', '.join(ON_REQUEST)})",
    )
    parser.add_argument("--profile", choices=PROFILES, default="quick", help="default: quick")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: results/PROFILE")
    parser.add_argument("--graph", type=Path, metavar="FILE", help="run your_graph on this file")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run trials on this Dask cluster")
    parser.add_argument("--fresh", action="store_true", help="neither read nor keep stored trials")
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help='set a parameter of the one notebook named, as in: table1 -p sizes "[8,16]"',
    )
    reading.add_options(parser, title="reading the file of --graph")


def run(arguments: argparse.Namespace) -> int:
    names = _notebooks(arguments)
    parameters = _parameters(arguments, names)
    own = _own_graph(arguments)
    out = (arguments.out or Path("results", arguments.profile)).expanduser()
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out {out} is a file, not a folder")

    # The smoke profile is nearly all start-up, so there the notebooks run side by side.
    chosen = arguments.jobs or arguments.scheduler
    together = arguments.profile == "smoke" and len(names) > 1 and not chosen
    parameters |= {"jobs": 1} if together else {}
    given = {"your_graph": parameters | own}
    failures = joblib.Parallel(-1 if together else 1, batch_size=1)(
        joblib.delayed(_run_one)(name, out, given.get(name, parameters), not together)
        for name in names
    )
    for failure in filter(None, failures):
        print(f"workbench reproduce: {failure}", file=sys.stderr)
    return 1 if any(failures) else 0


def _run_one(name: str, out: Path, parameters: dict[str, Any], progress: bool) -> str:
    """Why the notebook failed, or nothing."""
    from workbench.batch.execute import NotebookFailed, execute

    console.accept_any_text()  # This may be another process.
    print(f"Running {name} ({parameters['profile']})", flush=True)
    start = time.perf_counter()
    try:
        execute(name, out, parameters, progress=progress)
    except NotebookFailed as error:
        print(f"{name} failed", flush=True)
        return f"{name}: {error}"
    seconds, folder = time.perf_counter() - start, results_folder(out, name)
    print(f"Wrote {out / name}.ipynb and results in {folder} ({seconds:.0f} s)", flush=True)
    return ""


def _notebooks(arguments: argparse.Namespace) -> list[str]:
    given = [Path(name).stem for name in arguments.notebooks]
    names = [checks.choice("notebook", name, (*STUDIES, *ON_REQUEST)) for name in given]
    if arguments.graph:
        names.append("your_graph")
    return list(dict.fromkeys(names or STUDIES))


def _own_graph(arguments: argparse.Namespace) -> dict[str, Any]:
    """The parameters of your_graph. A file that cannot be read fails before anything is written."""
    options = reading.options(arguments)
    if arguments.graph is None:
        if options:
            raise ValueError(f"--{next(iter(options))} is for reading the file of --graph")
        return {}
    reading.load(arguments.graph, options)
    return {"graph": str(arguments.graph.expanduser().resolve()), "reading": options}


def _parameters(arguments: argparse.Namespace, names: list[str]) -> dict[str, Any]:
    parameters: dict[str, Any] = dict(arguments.parameter)
    if parameters and len(names) > 1:
        raise ValueError("-p needs a single notebook, as in: workbench reproduce table1 -p seeds 2")
    for name in parameters:
        if name in _RESERVED or not name.isidentifier():
            raise ValueError(f"-p cannot set {name!r}: see --help for the options")
    if arguments.jobs is not None:
        parameters["jobs"] = -1 if arguments.jobs == -1 else checks.integer("jobs", arguments.jobs)
    if arguments.scheduler:
        parameters["scheduler"] = arguments.scheduler
    if arguments.fresh:
        parameters["resume"] = False
    return parameters | {"profile": arguments.profile}
