"""`workbench lab`: JupyterLab on the notebooks, starting at the tour."""

import argparse
from pathlib import Path

from workbench.batch.lab import COPY_FOLDER, serve, working_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dir",
        type=Path,
        help="work on a copy of the notebooks in this folder; those already there are kept "
        f"(default: notebooks/ in a checkout, otherwise ./{COPY_FOLDER})",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", metavar="N", type=int, help="the port to listen on")
    parser.epilog = "Any other option goes to JupyterLab."
    parser.set_defaults(forwarded=())


def run(arguments: argparse.Namespace) -> int:
    options = list(arguments.forwarded)
    if arguments.no_browser:
        options.append("--no-browser")
    if arguments.port is not None:
        if not 0 <= arguments.port < 2**16:
            raise ValueError(f"--port must be from 0 to 65535, not {arguments.port}")
        options.append(f"--port={arguments.port}")
    folder = working_folder(arguments.dir)
    print(f"The notebooks are in {folder}. Stop JupyterLab with Ctrl-C.", flush=True)
    serve(folder, options)
    return 0
