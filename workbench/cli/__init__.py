"""The `workbench` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from importlib.metadata import version

from workbench.cli import console

COMMANDS = {
    "reproduce": "run the notebooks in batch: Table 1, figures and the other studies",
    "lab": "open JupyterLab on the notebooks",
    "info": "read a graph file and say what is in it (not private)",
    "release": "write a differentially private synthetic graph",
    "error": "score a released graph by its worst cut (not private)",
    "audit": "test the privacy claims statistically",
    "fetch": "download the named real graphs into the cache",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Bad input gives one message and exit status 2.

    With `--json` or `-o -`, only what it writes to `arguments.stdout` reaches standard output.
    """
    console.accept_any_text()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="workbench", description="Differentially private release of graph cuts."
    )
    parser.add_argument("--version", action="version", version=version("cut-workbench"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = import_module(f"workbench.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    arguments, others = parser.parse_known_args(words)
    if others and "forwarded" not in arguments:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    arguments.forwarded = others
    for_a_program = vars(arguments).get("json") or vars(arguments).get("out") == "-"
    try:
        with console.reserved() if for_a_program else nullcontext() as arguments.stdout:
            status = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        print(f"workbench {arguments.command}: {_describe(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"workbench {arguments.command}: interrupted", file=sys.stderr)
        return 130


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error) or type(error).__name__
