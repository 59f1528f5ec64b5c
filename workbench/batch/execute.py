"""Running a shipped notebook through papermill, and keeping a copy fit to share."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import nbformat
import papermill
from traitlets.config import Config

from workbench import atomic
from workbench.batch.kernel import KERNEL, own_kernel
from workbench.batch.location import notebook_folder

_LONGEST_SOCKET_FOLDER = 85


class NotebookFailed(Exception):
    """A cell raised. The message is that error's."""


def execute(name: str, out: Path, parameters: Mapping[str, Any], *, progress: bool = True) -> Path:
    """Run the notebook `name` with its results in `out`, and return the executed copy there.

    The kernel runs in `out`, so that no parameter holds that path. If a cell fails, the copy is
    NAME.failed.ipynb and an earlier good one stays.
    """
    out = out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    done, failed = out / f"{name}.ipynb", out / f"{name}.failed.ipynb"
    with atomic.replacing(done) as scratch:
        try:
            _papermill(notebook_folder() / done.name, scratch, {**parameters, "out": "."}, progress)
        except papermill.PapermillExecutionError as error:
            scratch.replace(failed)
            raise NotebookFailed(error.evalue or error.ename) from None
        except RuntimeError as error:  # The kernel died, or never started.
            raise NotebookFailed(str(error)) from None
        nbformat.write(_tidied(nbformat.read(scratch, as_version=4)), scratch)
    failed.unlink(missing_ok=True)
    return done


def _papermill(source: Path, target: Path, parameters: dict[str, Any], progress: bool) -> None:
    with own_kernel() as variables, patch.dict(os.environ, variables), TemporaryDirectory() as own:
        # Where it can, the kernel talks through sockets in a private folder and not over TCP.
        private = os.name == "posix" and len(os.fsencode(own)) < _LONGEST_SOCKET_FOLDER
        transport = {"transport": "ipc", "ip": f"{own}/kernel"} if private else {}
        papermill.execute_notebook(
            source,
            target,
            parameters=parameters,
            kernel_name=KERNEL,
            cwd=target.parent,
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=sys.stderr if progress else None,
            # A kernel logs an error for the interrupt that comes before each normal shutdown.
            extra_arguments=["--log-level=CRITICAL"],
            config=Config({"KernelManager": transport}),
        )


def _tidied(notebook: Any) -> Any:
    """Without progress bars, timings and paths."""
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook
