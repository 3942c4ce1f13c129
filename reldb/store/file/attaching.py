"""Attaching the file to a DuckDB connection, and why that failed.

DuckDB raises one type of error for a lock, a foreign file and a newer format. Its message holds the path and the
operating system's own language, so the cause is read from the file itself and never from those words.
"""

import os
import sys
from pathlib import Path

import duckdb

from reldb.errors import ReldbError
from reldb.read.values.cells import literal

# Files stay readable by DuckDB 1.4, the long-term release that users' other tools are likely to have.
STORAGE_VERSION, _STORAGE_NUMBER = "v1.4.0", 67
# A DuckDB file begins with a checksum of 8 bytes, this mark, and its storage number in 8 bytes.
_MARK = b"DUCK"
# Another process can release its lock between our attempt and our look at the file, so one attempt proves nothing.
_ATTEMPTS = 10


def attach_new(connection: duckdb.DuckDBPyConnection, path: Path, name: str) -> None:
    connection.execute(f"ATTACH {literal(path.resolve())} AS {name} (STORAGE_VERSION '{STORAGE_VERSION}')")


def attach(connection: duckdb.DuckDBPyConnection, path: Path, *, read_only: bool) -> bool:
    """False while another process has the file locked."""
    mode = "READ_ONLY" if read_only else f"STORAGE_VERSION '{STORAGE_VERSION}'"
    header: bytes | None = b""
    for _ in range(_ATTEMPTS):
        try:
            connection.execute(f"ATTACH {literal(path.resolve())} AS reldb (TYPE duckdb, {mode}); USE reldb")
        except duckdb.ResourceInUseException:
            raise ReldbError("store.open-in-this-program", path=path) from None
        except duckdb.InterruptException:
            raise
        # A Russian Windows words its errors in its own code page, which DuckDB hands to Python as UTF-8.
        except (duckdb.Error, UnicodeDecodeError) as error:
            fault = error
        else:
            return True
        header = _header_unless_locked(path, read_only=read_only)
        if header is None:
            return False
    if not header or header[8:12] != _MARK:
        raise ReldbError("store.not-reldb", path=path)
    if int.from_bytes(header[12:20], "little") > _STORAGE_NUMBER:
        raise ReldbError("store.newer-format", path=path)
    raise failure(path, fault) from fault


def failure(path: Path, fault: Exception) -> ReldbError:
    reason = fault.object.decode(errors="replace") if isinstance(fault, UnicodeDecodeError) else str(fault)
    return ReldbError("store.failed", path=path, reason=reason.splitlines()[0])


def _header_unless_locked(path: Path, *, read_only: bool) -> bytes | None:
    if path.is_dir():
        return b""
    try:
        with path.open("rb" if read_only else "r+b") as file:
            if sys.platform != "win32":
                import fcntl

                fcntl.lockf(file, (fcntl.LOCK_SH if read_only else fcntl.LOCK_EX) | fcntl.LOCK_NB)
            return file.read(20)
    except OSError as error:
        # Windows refuses to open a locked file, with the same error as for one that we may not open.
        is_denied = isinstance(error, BlockingIOError | PermissionError)
        if is_denied and os.access(path, os.R_OK if read_only else os.R_OK | os.W_OK):
            return None
        raise ReldbError("errors.cannot-open", path=path, reason=error.strerror) from error
