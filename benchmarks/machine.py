"""The hardware and the versions behind a measurement. Nothing here names a host or a path."""

import os
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import joblib
import pandas as pd
from threadpoolctl import threadpool_info

COLUMNS = ["processor", "cores", "memory", "system", "versions", "BLAS"]


def describe() -> dict[str, str]:
    """A value for each of `COLUMNS`."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    packages = [f"{name} {version(name)}" for name in ("cut-workbench", "numpy", "scipy")]
    libraries = {
        f"{pool['internal_api']} {pool['version']}"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    values = [
        kernel_field("/proc/cpuinfo", "model name") or platform.processor() or "unknown",
        str(joblib.cpu_count()),
        f"{memory / 2**30:.0f} GiB",
        f"{platform.system()} {platform.machine()}",
        ", ".join([f"Python {platform.python_version()}", *packages]),
        ", ".join(sorted(libraries)) or "unknown",
    ]
    return dict(zip(COLUMNS, values, strict=True))


def kernel_field(file: str, name: str) -> str | None:
    """A field of one of Linux's status files, or None on another system."""
    text = Path(file).read_text() if Path(file).exists() else ""
    found = re.search(rf"^{name}\s*:\s*(.+)$", text, re.MULTILINE)
    return found[1] if found else None


def table(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One row for each machine, with the parts that ran on it."""
    rows = pd.concat(frame[COLUMNS].head(1).assign(parts=name) for name, frame in frames.items())
    return rows.groupby(COLUMNS, sort=False, as_index=False)["parts"].agg(", ".join)
