"""Programs that some tests need. CI installs them, and there a missing one is a failure."""

import os
import shutil

import pytest


def program(name, *other_names):
    """The path of a program, or a skip with the reason."""
    path = next(filter(None, map(shutil.which, [name, *other_names])), None)
    if path is None:
        required = os.environ.get("WORKBENCH_REQUIRE_TOOLS") == "1"
        (pytest.fail if required else pytest.skip)(f"{name} is not installed")
    return path
