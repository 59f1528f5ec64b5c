"""A Jupyter kernel that is this interpreter, whatever other kernels are installed."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

KERNEL = "python3"


@contextmanager
def own_kernel() -> Iterator[dict[str, str]]:
    """Yield the environment variables under which the kernel `KERNEL` is this interpreter."""
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
    }
    with tempfile.TemporaryDirectory(prefix="workbench-") as root:
        folder = Path(root, "kernels", KERNEL)
        folder.mkdir(parents=True)
        (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        yield {"JUPYTER_PATH": os.pathsep.join(filter(None, [root, os.getenv("JUPYTER_PATH")]))}
