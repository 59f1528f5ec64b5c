"""Writing a file so that a reader sees all of it or none of it."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    with _renamed_to(path) as scratch:
        yield scratch
        _sync(scratch)


def write(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content`. Text is written as UTF-8 with its line ends unchanged."""
    write_all({path: content.encode() if isinstance(content, str) else content})


def write_all(files: Mapping[Path, bytes]) -> None:
    """Replace the files, the first one last. If any of them cannot be written, none is replaced."""
    with ExitStack() as stack:
        for path, content in files.items():
            scratch = stack.enter_context(_renamed_to(path))
            scratch.write_bytes(content)
            _sync(scratch)


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # Some file systems report a full disk only here.


@contextmanager
def _renamed_to(path: Path) -> Iterator[Path]:
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(scratch)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        scratch.unlink(missing_ok=True)
