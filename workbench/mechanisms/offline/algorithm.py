"""The Iterative Construction mechanism (Algorithm 3), and what a distinguisher is."""

from collections.abc import Callable

from workbench.constructions import Construction
from workbench.mechanisms.offline.calibration import Schedule
from workbench.privacy.noise import Noise
from workbench.queries import Histogram, Query, check_query

# Definition 7.1: function(database, hypothesis, epsilon, noise) returns a query on which the two
# differ about as much as on any, and is epsilon-DP in the database. The hypothesis is public.
Distinguisher = Callable[[Histogram, Construction, float, Noise], Query]


def iterative_construction(
    database: Histogram,
    hypothesis: Construction,
    distinguish: Distinguisher,
    schedule: Schedule,
    noise: Noise,
) -> int:
    """Improve `hypothesis` in place, and return the number of updates.

    A round reads the data twice, each time with `schedule.step`-DP: the distinguisher, then a
    Laplace answer to its query, whose sensitivity of 1 is checked. The rest is post-processing, so
    the whole is a composition of at most 2 * `schedule.rounds` such steps, for any construction.
    """
    for updates in range(schedule.rounds):
        query = distinguish(database, hypothesis, schedule.step, noise)
        check_query(query, len(database.counts))
        estimate = float(noise.laplace(query(database), 1 / schedule.step))
        if abs(estimate - hypothesis.answer(query)) < schedule.threshold:
            return updates
        hypothesis.update(query, estimate)
    return schedule.rounds
