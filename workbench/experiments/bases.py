"""The search for the hardest base of a blow-up, and for a cap that is enough on it.

A base with few classes is learned in few updates, and one with very many looks uniform, so there is
little to learn. The search draws its own bases. It never sees the graphs that are then measured, so
the cap is as public as the size, the density and epsilon.
"""

import math
from functools import cache
from statistics import mean

from workbench import seeds
from workbench.batch.store import Row
from workbench.errors import Declined
from workbench.experiments import runs
from workbench.experiments.caps import balanced_cap
from workbench.experiments.cases import Case, Subject
from workbench.graphs.blow_up import BlowUp, blow_up, random_blow_up
from workbench.graphs.generate import family_adjacency
from workbench.queries import CUT_SENSITIVITY

MOST_CLASSES = 2048
# The smallest base has about this many edges, so that it can come close to the density.
FEWEST_EDGES = 4
# A cap gets this much room for fresh draws: a factor, and then an update.
ROOM_FACTOR, ROOM_EXTRA = 1.1, 1
# Small bases differ much between draws and cost little, so the smallest is drawn this many times,
# and each larger one half as often.
MOST_DRAWS = 12
# Twice the classes count as harder only if they need this many times the updates.
HARDER = 1.05
# The search starts near this times (1 - p) / (p r^2) classes, where r is the threshold over 2|E|.
_FIRST_GUESS = 0.016
_PROBE_CAP, _HIGHEST_START = 1000, 10**12
# A run of this many updates tells whether the final one would be past the limit on work.
_TELLING = 100
# The first search for a cap ends this early, since the geometric mean is already close by then.
_ROUGHLY = 30
_SETTLED = 1.5
_MOST_PASSES = 3


def fewest_classes(subject: Subject) -> int:
    """The size of the smallest base, on which the starting points are furthest from the truth."""
    classes = min(math.ceil(math.sqrt(2 * FEWEST_EDGES / subject.density)), subject.vertices)
    if classes > MOST_CLASSES:
        raise Declined(
            f"a density of {subject.density:g} needs a base of {classes:,} classes, and the limit "
            f"is {MOST_CLASSES:,}: take a higher density"
        )
    return classes


def draw_blow_up(subject: Subject, classes: int, seed: int) -> BlowUp:
    """A blow-up of a base from the subject's family."""
    if subject.family == "gnp":
        rng = seeds.stream(seed, "base", subject.vertices, subject.density, classes)
        return random_blow_up(subject.vertices, subject.density, classes, rng)
    base = family_adjacency(subject.family, subject.name, classes, subject.density, seed)
    return blow_up(base, 1).resized(subject.vertices)


def search_bases(case: Case) -> Row:
    """The `classes` of the hardest base at a case's point, and an `update_cap` for fresh draws."""
    subject = case.subject
    given = subject.graph if isinstance(subject.graph, BlowUp) else None
    ladder = [given.classes] if given else _ladder(subject)
    point = (subject.name, subject.vertices, subject.density, case.epsilon, case.mechanism)
    pilots = seeds.stream(0, "pilot", *point).integers(2**62, size=MOST_DRAWS).tolist()

    @cache
    def needed(rung: int, cap: int) -> list[int]:
        classes = ladder[rung]
        return [
            runs.needed_updates(
                case, runs.database(given or draw_blow_up(subject, classes, seed)), seed, cap
            )
            for seed in pilots[: 1 if given else max(MOST_DRAWS >> rung, 1)]
        ]

    smallest = runs.database(given or draw_blow_up(subject, ladder[0], pilots[0]))

    def relative_threshold(cap: int) -> float:
        threshold = runs.start(case, smallest, 0, cap).calibration.threshold
        return CUT_SENSITIVITY * threshold / max(2 * smallest.norm(1), 1)

    def guess(cap: int) -> int:
        if given or case.method == "mm":
            return 0
        classes = _FIRST_GUESS * (1 - subject.density) / subject.density
        classes /= relative_threshold(cap) ** 2
        return min(round(math.log2(max(classes / ladder[0], 1))), len(ladder) - 1)

    def harder(rung: int, cap: int) -> bool:
        return mean(needed(rung, cap)) > HARDER * mean(needed(rung - 1, cap))

    def roughly_needed(cap: int) -> int:
        updates = max(needed(guess(cap), cap))
        if case.method != "mm" and _TELLING <= updates < cap:
            # Updates go as 1 / threshold on one base, and as its square on the hardest ones.
            final = int((updates**2 * cap) ** (1 / 3) if given else math.sqrt(updates * cap))
            if final > runs.most_updates(classes := ladder[guess(final)]):
                raise runs.too_long(classes)
        return updates

    def hardest(cap: int) -> int:
        """From the guess, halve or double the classes until doubling is no longer harder."""
        rung = guess(cap)
        while rung > 0 and not harder(rung, cap):
            rung -= 1
        while rung + 1 < len(ladder) and harder(rung + 1, cap):
            rung += 1
        return rung

    # The threshold grows as the root of the cap. Start where it is a quarter of 2|E|.
    cap = math.ceil(_PROBE_CAP / (4 * relative_threshold(_PROBE_CAP)) ** 2)
    if cap > _HIGHEST_START and case.method != "mm" and not given:
        raise runs.too_long(ladder[0])
    cap = balanced_cap(roughly_needed, min(cap, _HIGHEST_START), _ROUGHLY)
    for _ in range(_MOST_PASSES):
        rung, before = hardest(cap), cap
        cap = balanced_cap(lambda cap, rung=rung: max(needed(rung, cap)), cap)  # type: ignore[misc]
        if 1 / _SETTLED <= cap / before <= _SETTLED:
            break
    return {
        "classes": ladder[rung],
        "update_cap": math.floor(cap * ROOM_FACTOR) + ROOM_EXTRA if cap > 1 else 1,
        "search_capped": not given and 0 < rung == len(ladder) - 1,
    }


def _ladder(subject: Subject) -> list[int]:
    """The sizes of base that may be tried, each twice the one before."""
    ladder = [fewest_classes(subject)]
    while 2 * ladder[-1] <= min(MOST_CLASSES, subject.vertices):
        ladder.append(2 * ladder[-1])
    return ladder
