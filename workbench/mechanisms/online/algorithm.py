"""The online query release mechanism (Algorithm 1)."""

from collections.abc import Hashable, Iterable, Sequence

from workbench.constructions import Construction, Problem
from workbench.graphs.labels import cut_side
from workbench.mechanisms.online.calibration import Calibration
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise, NumPyNoise
from workbench.queries import Histogram, Query, RankOneQuery, check_query


class Halted(ValueError):
    """The online mechanism has used its updates or its queries, and answers no more.

    Examples
    --------
    >>> import workbench as wb
    >>> curator = wb.online(wb.load_graph("karate"), queries=1)
    >>> first = curator.cut([0], [1])
    >>> try:
    ...     curator.cut([0], [2])
    ... except wb.Halted:
    ...     print("no more answers")
    no more answers
    """


class OnlineMechanism:
    """Answers adaptive queries about a private database. `online` builds one.

    The answers are (epsilon, delta)-DP as long as the queries depend on the data only through
    earlier answers. The object holds the database, so it stays with the curator.
    """

    def __init__(
        self,
        database: Histogram,
        construction: Construction,
        calibration: Calibration,
        problem: Problem,
        budget: Budget,
        noise: Noise,
        vertices: Sequence[Hashable] = (),
    ) -> None:
        self._database = database
        self._noise = noise
        self.construction = construction
        self.calibration = calibration
        self.problem = problem
        self.budget = budget
        self.vertices = vertices
        self.asked = 0
        self.updates = 0

    @property
    def halted(self) -> bool:
        """Whether the cap on updates or the number of queries has been reached."""
        return self.updates >= self.calibration.update_cap or self.asked >= self.problem.queries

    def ask(self, query: Query) -> float:
        """The hypothesis's answer if it is near a noisy one. If not, the noisy one, and update."""
        check_query(query, self.problem.cells)
        if self.halted:
            raise Halted(
                f"the mechanism has halted, after {self.asked:,} queries and {self.updates:,} "
                f"of its {self.calibration.update_cap:,} updates"
            )
        self.asked += 1
        noisy = float(self._noise.laplace(query(self._database), self.calibration.noise_scale))
        guess = self.construction.answer(query)
        if abs(noisy - guess) <= self.calibration.threshold:
            return query.scale * guess
        self.updates += 1
        self.construction.update(query, noisy)
        return query.scale * noisy

    def cut(self, rows: Iterable[Hashable], columns: Iterable[Hashable]) -> float:
        """Ask for the weight between two sets of vertices, given by label."""
        sides = (cut_side(self.vertices, side) for side in (rows, columns))
        return self.ask(RankOneQuery.cut(len(self.vertices), *sides))

    def __repr__(self) -> str:
        caveat = ", seeded: unfit to publish" if isinstance(self._noise, NumPyNoise) else ""
        return (
            f"<OnlineMechanism with {type(self.construction).__name__}, "
            f"epsilon={self.budget.epsilon:g}, delta={self.budget.delta:g}: "
            f"{self.asked:,} queries, "
            f"{self.updates:,} of {self.calibration.update_cap:,} updates{caveat}>"
        )
