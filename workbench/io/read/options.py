"""What a caller can settle about a file, and how a message asks for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench import checks

FORMATS = ("edgelist", "adjlist", "matrix", "mtx", "gml", "graphml", "gexf", "pajek", "json")
CHOICES = {
    "format": FORMATS,
    "zeros": ("drop", "keep"),
    "incomplete": ("vertex", "skip"),
    "repeats": ("sum", "max"),
    "labels": ("id", "name"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `read_graph`, which describes them. None leaves the matter to the file."""

    weight: str | int | bool | None = None
    format: str | None = None
    columns: str | Sequence[str | int] | None = None
    header: bool | None = None
    skip: int = 0
    delimiter: str | None = None
    comments: str | None = None
    encoding: str | None = None
    zeros: str | None = None
    incomplete: str | None = None
    repeats: str | None = None
    labels: str | None = None
    member: str | None = None
    bipartite: bool = False
    signed: bool = False

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), allowed)
        checks.integer("skip", self.skip, minimum=0)
        if self.header not in (None, True, False):
            raise ValueError(f"header must be True or False, not {self.header!r}")
        if self.delimiter == "":
            raise ValueError("delimiter must not be empty")

    @property
    def weighted(self) -> bool:
        """Whether the caller named a weight."""
        return self.weight is not None and self.weight is not False


class NoWeights(ValueError):
    """The caller asked for the obvious weight, and the file has none."""


class MissingFile(FileNotFoundError, ValueError):
    """A `ValueError` like all bad input, and what `open` would have raised."""


def option(name: str, value: object) -> str:
    """An option as it is typed on the command line and in Python."""
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{name} ({name}={value})"
    typed = value if str(value).replace(",", "").isalnum() else repr(value)
    return f"--{name} {typed} ({name}={value!r})"
