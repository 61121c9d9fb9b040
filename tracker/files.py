"""Writes files whole or not at all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tracker.errors import InputError, StorageError

WRONG_PLACE = (FileExistsError, IsADirectoryError, NotADirectoryError, PermissionError)


@contextmanager
def writing(place: Path) -> Iterator[None]:
    """Turns the system's errors into ones that name the place."""
    try:
        yield
    except OSError as error:
        kind = InputError if isinstance(error, WRONG_PLACE) else StorageError
        raise kind(f"{place}: cannot be written: {error.strerror or error}.") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file beside `path`, which takes its place only if the block ends well."""
    scratch = path.parent / f".{secrets.token_hex(4)}.partial"
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            scratch.replace(path)
        finally:
            with suppress(OSError):
                scratch.unlink()
