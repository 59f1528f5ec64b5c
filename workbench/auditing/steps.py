"""Finding the noise steps of a registered release, by watching its real code run.

A step is one place where noise is drawn, under one charge to the budget. A mechanism that reads the
graph through the primitives of `Noise` needs no line here.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from workbench.auditing.replay import Read, Replay
from workbench.auditing.samplers import LONG_LAPLACE
from workbench.privacy.budget import Charge
from workbench.privacy.gaussians import largest_distance, largest_shift, largest_stretch
from workbench.privacy.noise import MOST_FOR_OPENDP

UNPAID = Charge("nothing", 0.0, 0.0)


class Step(NamedTuple):
    """`used` is the largest share of `charge` that a replay cost in which this step's input moved.

    A charge under which no draw was seen is a step without a `sampler`.
    """

    charge: Charge
    sampler: str = ""
    scale: float = math.nan
    used: float = math.nan
    function: str = ""
    file: str = ""
    line: int = 0


def _projection(charge: Charge, details: Mapping[str, Any]) -> Step:
    needed = 2 / largest_stretch(details["dimension"], charge.epsilon, charge.delta)
    return Step(
        charge, "projection", details["ridge"], needed / details["ridge"], "random_projection"
    )


def _sketch(charge: Charge, details: Mapping[str, Any]) -> Step:
    needed = 4 / largest_distance(details["rounds"], charge.epsilon, charge.delta)
    scale = details["regularizer"]
    return Step(charge, "sketch", scale, needed / scale, "mirror_descent")


# The steps that hide the graph in a covariance and call no primitive, by their charge's purpose.
_WITHOUT_PRIMITIVE: dict[str, Callable[[Charge, Mapping[str, Any]], Step]] = {
    "a random projection of the Laplacian": _projection,
    "Gaussian sketches of the worst cut": _sketch,
}


def noise_steps(replays: Iterable[Replay]) -> list[Step]:
    """Each step once, from the first of the replays in which it used the most of its charge."""
    found: dict[tuple[str, str, str, int], Step] = {}
    for step in itertools.chain.from_iterable(map(_steps_of, replays)):
        key = (step.charge.purpose, step.sampler, step.file, step.line)
        if step.used > found.setdefault(key, step).used + 1e-9:
            found[key] = step
    drawn = {step.charge.purpose for step in found.values() if step.sampler}
    return [step for step in found.values() if step.sampler or step.charge.purpose not in drawn]


def _steps_of(replay: Replay) -> Iterator[Step]:
    """A read belongs to the charges made since the read before it, or else to that one's."""
    paid = 0
    for charged, group in itertools.groupby(replay.reads, lambda read: read.charged):
        reads = [read for read in group if read.private]
        if not reads:
            continue
        charge = _together(replay.charges[paid:charged])
        used, paid = _used(reads, charge), charged
        for read in reads:
            code, share = read.code, used if read.cost else 0.0
            name = code.co_qualname.removesuffix(".__call__")
            yield Step(charge, _sampler(read), read.scale, share, name, code.co_filename, read.line)
    for charge in replay.charges[paid:]:
        direct = _WITHOUT_PRIMITIVE.get(charge.purpose)
        yield direct(charge, replay.estimate.details) if direct else Step(charge)


def _together(charges: list[Charge]) -> Charge:
    if not charges:
        return UNPAID
    purposes, epsilons, deltas = zip(*charges, strict=True)
    return Charge(" and ".join(purposes), sum(epsilons), sum(deltas))


def _used(reads: list[Read], charge: Charge) -> float:
    """What the reads cost, as a share of their charge. The true share is no smaller."""
    shift = float(np.linalg.norm([read.cost for read in reads if read.primitive == "gaussian"]))
    losses = [read.cost for read in reads if read.primitive != "gaussian"]
    if not charge.epsilon or (shift and not charge.delta):
        return math.inf if shift or any(losses) else 0.0
    if not charge.delta:
        return sum(losses) / charge.epsilon
    # A delta lets many reads cost less than their sum, and even one a little less than its own.
    most = charge.epsilon if shift else _one_laplace_read(charge)
    return max(shift / largest_shift(charge.epsilon, charge.delta), max(losses, default=0.0) / most)


def _one_laplace_read(charge: Charge) -> float:
    """The most that a Laplace read may cost. Its delta is 1 - exp((epsilon - cost) / 2)."""
    return charge.epsilon - 2 * math.log1p(-charge.delta)


def _sampler(read: Read) -> str:
    is_long = read.primitive == "laplace" and read.private["values"].size > MOST_FOR_OPENDP
    return LONG_LAPLACE if is_long else read.primitive
