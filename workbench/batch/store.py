"""Finished trials on disk, one small file each, so that no crash can cost more than one."""

import json
import warnings
from pathlib import Path
from typing import Any

from workbench import atomic

Row = dict[str, Any]


class TrialStore:
    """Rows by key. Without a folder it stores nothing. Deleting the folder loses only time."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._warned = False

    def get(self, key: str | None) -> list[Row] | None:
        """The stored rows, or None if they are missing or damaged."""
        if self._folder is None or key is None:
            return None
        try:
            stored = json.loads((self._folder / f"{key}.json").read_text(encoding="utf-8"))
            return stored["rows"] if stored["key"] == key else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, key: str | None, rows: list[Row]) -> None:
        """Store rows. If the disk refuses, warn once and let the run go on."""
        if self._folder is None or key is None:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            atomic.write(self._folder / f"{key}.json", json.dumps({"key": key, "rows": rows}))
        except OSError as error:
            if not self._warned:
                self._warned = True
                warnings.warn(f"trials are not being stored: {error.strerror}", stacklevel=2)
