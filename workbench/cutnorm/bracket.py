"""The result of measuring a cut norm, and how it is displayed."""

import html
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from workbench.arrays import Integers

SHOWN_MEMBERS = 12
NOT_PRIVATE = "not private: computed from the true graph"


@dataclass(frozen=True, eq=False, repr=False)
class Bracket:
    """An interval that holds the cut norm, and a cut that attains its lower end.

    `rows` and `columns` are the indices of that cut, and `signed` is the matrix's sum over it.
    `upper` is proved when `certified`, and otherwise an estimate. `vertices` gives the label of
    each index when the matrix is a true graph minus its release. Such a bracket is not private.
    """

    signed: float
    upper: float
    rows: Integers
    columns: Integers
    certified: bool = True
    vertices: tuple[Hashable, ...] | None = None

    @property
    def lower(self) -> float:
        """The absolute value of the sum over the cut."""
        return abs(self.signed)

    @property
    def exact(self) -> bool:
        """Whether the cut is known to be the worst."""
        return self.certified and self.lower == self.upper

    @property
    def row_labels(self) -> list[Hashable]:
        """S by label, or by index if there are no labels."""
        return self._labels(self.rows)

    @property
    def column_labels(self) -> list[Hashable]:
        """T by label, or by index if there are no labels."""
        return self._labels(self.columns)

    def _labels(self, indices: Integers) -> list[Hashable]:
        if self.vertices is None:
            return indices.tolist()
        return [self.vertices[index] for index in indices]

    def _status(self) -> str:
        if self.exact:
            return "exact"
        return "upper bound proved" if self.certified else "upper bound is an estimate"

    def _fields(self) -> dict[str, str]:
        value = f"{self.lower:,.7g}" + ("" if self.exact else f" to {self.upper:,.7g}")
        cut = {"S": _abridge(self.row_labels), "T": _abridge(self.column_labels)}
        if self.vertices is None:
            return {"cut norm": f"{value} ({self._status()})", **cut}
        return {
            "cut error": f"{value} ({self._status()})",
            **cut,
            "true minus released": f"{self.signed:+,.7g}",
            "privacy": NOT_PRIVATE,
        }

    def __repr__(self) -> str:
        warning = "" if self.vertices is None else ", not private"
        return (
            f"Bracket(lower={self.lower:.7g}, upper={self.upper:.7g}, {self._status()}, "
            f"|S|={len(self.rows)}, |T|={len(self.columns)}{warning})"
        )

    def __str__(self) -> str:
        return "\n".join(f"{name}: {text}" for name, text in self._fields().items())

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        lines = "".join(
            f"<tr><th {left}>{name}</th><td {left}>{html.escape(text)}</td></tr>"
            for name, text in self._fields().items()
        )
        # The classes keep MathJax from reading a label with dollar signs as a formula.
        return f'<table class="tex2jax_ignore mathjax_ignore">{lines}</table>'


def _abridge(members: Sequence[Hashable]) -> str:
    texts = [str(member) for member in members[:SHOWN_MEMBERS]]
    shown = [text if text.isprintable() else repr(text) for text in texts]
    if len(members) > SHOWN_MEMBERS:
        shown.append(f"... {len(members):,} in all")
    return "{" + ", ".join(shown) + "}"
