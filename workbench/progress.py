"""Progress bars for long steps on large graphs. They go to stderr, and vanish when done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


def bar(total: int, what: str = "") -> tqdm:
    """A bar that is drawn on a terminal or in a notebook, and never into a file or a pipe."""
    stream = sys.stderr
    watched = stream and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
    hidden = {} if watched else {"disable": True}  # Left unset, TQDM_DISABLE can hide it too.
    return tqdm(total=total, desc=what, leave=False, bar_format="{l_bar}{bar}| {elapsed}", **hidden)


@contextmanager
def stages(count: int) -> Iterator[Callable[[str], None]]:
    """Yield a function to call with the name of each of `count` stages, as it begins."""
    done = iter(range(count))
    with bar(count) as shown:

        def begin(name: str) -> None:
            shown.n = next(done, count)
            shown.set_description_str(name)

        yield begin
