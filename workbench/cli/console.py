"""Standard output: on a console that lacks Greek letters, and when a program is reading it."""

import codecs
import ctypes
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

_PLAIN = {"≤": "<=", "≥": ">=", "≈": "~", "−": "-", "–": "-", "×": "x", "±": "+-", "√": "sqrt"}


def accept_any_text() -> None:
    """Make printing spell out what the console's encoding lacks, such as "epsilon" for ε."""
    codecs.register_error("workbench", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="workbench")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    _, greek, letter = unicodedata.name(character, "").partition("GREEK SMALL LETTER ")
    plain = letter.lower() if greek else _PLAIN.get(character, ascii(character)[1:-1])
    return plain, error.start + 1


@contextmanager
def reserved() -> Iterator[io.StringIO]:
    """Yield the only way to standard output, where the text arrives as UTF-8 after the block.

    All else that is printed, by compiled code and child processes too, goes to standard error.
    """
    result = io.StringIO()
    _flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield result
    finally:
        _flush()
        os.dup2(original, 1)
        os.close(original)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.buffer.write(result.getvalue().encode())
    else:
        sys.stdout.write(result.getvalue())


def _flush() -> None:
    """Empty Python's buffer and that of the C library."""
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
