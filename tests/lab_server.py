"""A `workbench lab` on loopback, with all of Jupyter's folders inside a temporary one."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

PATIENCE = 300  # Seconds to wait for a condition, on a slow and loaded machine.


def wait_for(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


@contextmanager
def running_lab(home, *options):
    """Yield the server's description of itself: its url, token, hostname and root_dir."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    names += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR", "WORKBENCH_CACHE"]
    dropped = ("JUPYTER", "WORKBENCH_DATA", "MPLBACKEND")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(dropped)}
    environment |= {name: str(home / name.lower()) for name in names}
    command = ["lab", "--dir", str(home / "notebooks"), "--no-browser", "--port", "0", *options]
    log = home / "lab.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "workbench", *command],
            env=environment,
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )

    def started():
        assert process.poll() is None, log.read_text()
        return "is running at" in log.read_text()

    try:
        wait_for(started, "JupyterLab to start")
        (description,) = (home / "jupyter_runtime_dir").glob("jpserver-*.json")
        server = json.loads(description.read_text())
        wait_for(lambda: _listening(server), "JupyterLab to listen")  # It announces itself first.
        yield server
    finally:
        _stop(process)


def _listening(server):
    with suppress(OSError), socket.create_connection((server["hostname"], server["port"]), 5):
        return True
    return False


def _stop(process):
    if process.poll() is not None:
        return
    kernels = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    with suppress(subprocess.TimeoutExpired):  # Jupyter can stall while it stops a kernel.
        process.wait(30)
    process.kill()
    process.wait()
    for kernel in kernels:
        with suppress(psutil.NoSuchProcess):
            kernel.kill()
