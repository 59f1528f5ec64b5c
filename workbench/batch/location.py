"""Where the notebooks are: beside the package in a checkout, and inside it when installed."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def in_checkout() -> bool:
    """Whether the package runs from its source tree."""
    return not (PACKAGE / "notebooks").is_dir()


def notebook_folder() -> Path:
    """The folder of the shipped notebooks."""
    return (PACKAGE.parent if in_checkout() else PACKAGE) / "notebooks"
