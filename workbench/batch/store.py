"""Finished trials on disk, one small file each, so that no crash can cost more than one."""

import json
import warnings
from pathlib import Path
from typing import Any

from workbench import atomic
from workbench.batch.fingerprint import Fingerprint
from workbench.batch.sources import code_digest

Row = dict[str, Any]


class TrialStore:
    """Rows by key. Without a folder it stores nothing. Deleting the folder loses only time."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._warned = False

    def get(self, call: Fingerprint | None) -> list[Row] | None:
        """The stored rows, or None if they are missing or damaged, or their code has changed."""
        if self._folder is None or call is None:
            return None
        try:
            stored = json.loads((self._folder / f"{call.key}.json").read_text(encoding="utf-8"))
            code = code_digest(call.references, stored["mechanisms"])
            return stored["rows"] if (stored["key"], stored["code"]) == (call.key, code) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, call: Fingerprint, rows: list[Row], mechanisms: list[str], code: str) -> None:
        """Store rows with what made them. If the disk refuses, warn once and let the run go on."""
        if self._folder is None:
            return
        stored = {"key": call.key, "mechanisms": mechanisms, "code": code, "rows": rows}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            atomic.write(self._folder / f"{call.key}.json", json.dumps(stored))
        except OSError as error:
            if not self._warned:
                self._warned = True
                warnings.warn(f"trials are not being stored: {error.strerror}", stacklevel=2)
