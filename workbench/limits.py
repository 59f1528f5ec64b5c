"""Size limits that are checked before memory is allocated. The environment adjusts each."""

import os

from workbench import checks
from workbench.errors import Declined

DEFAULTS = {
    "WORKBENCH_MAX_DENSE_VERTICES": 8_000,
    "WORKBENCH_MAX_VERTICES": 2_000_000,
    "WORKBENCH_MAX_EDGES": 10_000_000,
    "WORKBENCH_MAX_FILE_BYTES": 256 * 2**20,
}


def limit(name: str) -> int:
    """The limit in force under one of the names in `DEFAULTS`."""
    text = os.environ.get(name)
    if not text:
        return DEFAULTS[name]
    try:
        return checks.integer(name, float(text))
    except ValueError:
        raise ValueError(f"{name} must be a positive whole number, not {text!r}") from None


def fits_dense(vertices: int) -> bool:
    """Whether a |V| x |V| array may be allocated."""
    return vertices <= limit("WORKBENCH_MAX_DENSE_VERTICES")


def require_dense(
    vertices: int, what: str, instead: str = "use the mechanism 'auto' or 'degrees'"
) -> None:
    """Decline `what`, which needs a |V| x |V| array, when that is past the limit."""
    if not fits_dense(vertices):
        name = "WORKBENCH_MAX_DENSE_VERTICES"
        raise Declined(
            f"{what} needs a dense {vertices:,} x {vertices:,} array "
            f"({8 * vertices**2 / 1e9:.2g} GB) and the limit is {limit(name):,} vertices: "
            f"{instead}, or raise {name}"
        )
