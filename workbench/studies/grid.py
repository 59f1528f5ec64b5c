"""The arguments of a study's trials, as a grid."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

from workbench import checks

_CHECKS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(["vertices", "universe"], partial(checks.integer, minimum=2)),
    **dict.fromkeys(["records", "queries", "terms", "draws", "rounds"], checks.integer),
    "epsilon": lambda _, value: checks.epsilon(value),
    "weight": checks.positive,
    "density": partial(checks.probability, one=True),
    "beta": checks.probability,
}


def combinations(seeds: int, **factors: Any) -> list[dict[str, Any]]:
    """A dict for every combination of the `factors`, with each `seed` from 0 to `seeds` - 1.

    A list is varied and a lone value is held. Bad values are refused before any trial runs.
    """
    axes = {}
    for name, given in factors.items():
        values = dict.fromkeys(checks.several(given))
        axes[name] = [value.item() if hasattr(value, "item") else value for value in values]
        if not values:
            raise ValueError(f"the values of {name} must not be empty")
        for value in values if name in _CHECKS else ():
            _CHECKS[name](name, value)
    axes["seed"] = list(range(checks.integer("seeds", seeds)))
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
