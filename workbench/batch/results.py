"""A folder of results: writing it whole, and reading it back."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from workbench import atomic

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


def publish(folder: Path, files: Mapping[str, bytes], manifest: Mapping[str, Any]) -> None:
    """Write the files and their manifest. If any of them cannot be written, none is replaced."""
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in sorted(files.items())}
    text = json.dumps({"format_version": FORMAT_VERSION, **manifest, "files": digests}, indent=1)
    everything = {MANIFEST: f"{text}\n".encode(), **files}
    for name in everything:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")  # Two runs must not interleave their files.
    with suppress(OSError):  # Some network file systems have no locks.
        lock.acquire()
    try:
        atomic.write_all({folder / name: content for name, content in everything.items()})
    finally:
        with suppress(OSError):  # Windows refuses, and removes it on release.
            Path(lock.lock_file).unlink()
        lock.release()


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Read back the rows that a notebook or `workbench reproduce` stored.

    Parameters
    ----------
    folder
        A folder of results, which has a `manifest.json`.

    Returns
    -------
    Its `measurements.csv`, with the manifest (settings, seeds and versions) in `attrs["manifest"]`.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.load_results("results/paper/leaderboard").attrs["manifest"]["profile"]
    'paper'
    """
    path = Path(folder)
    try:
        manifest = json.loads((path / MANIFEST).read_text(encoding="utf-8"))
        version = int(manifest["format_version"])
    except (FileNotFoundError, NotADirectoryError, KeyError, TypeError, ValueError):
        raise ValueError(f"{path} is not a results folder: it has no valid {MANIFEST}") from None
    if version > FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}: upgrade cut-workbench to read it")
    frame = pd.read_csv(
        path / "measurements.csv",
        keep_default_na=False,
        na_values=[""],
        dtype={"graph": str, "mechanism": str},
        low_memory=False,
    )
    text = frame.select_dtypes(exclude=["number", "bool"]).columns
    labels = [column for column in text if pd.api.types.infer_dtype(frame[column]) == "string"]
    frame[labels] = frame[labels].fillna("")
    frame.attrs["manifest"] = manifest
    return frame
