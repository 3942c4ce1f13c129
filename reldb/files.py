"""Files on disk: their checksums, and writing one whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reldb.errors import ReldbError

FilePath = str | os.PathLike[str]


def sha256_of(path: Path) -> str:
    import hashlib  # here, so that a command which only reads the database starts without it

    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def draft_beside(path: Path) -> Path:
    """An unused name in the same folder, so that renaming it to `path` is atomic."""
    if not path.parent.is_dir():
        raise ReldbError("errors.no-folder", path=path, folder=path.parent)
    if path.is_dir():
        raise ReldbError("errors.is-folder", path=path)
    return path.with_name(f".{path.stem[:40]}-{os.urandom(6).hex()}{path.suffix}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if the block succeeds."""
    draft = draft_beside(path)
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise ReldbError("errors.cannot-write", path=path, reason=error.strerror) from error
    finally:
        draft.unlink(missing_ok=True)
