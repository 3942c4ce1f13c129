"""Locking the database file. DuckDB allows either one writer or many readers.

Between processes, DuckDB's own file lock applies. A waiting writer keeps touching a marker file, and new
readers wait while the marker is fresh, so a busy web service cannot starve the command line.
The file lock does not separate the threads of one process, and closing any handle on the file releases it.
So reading threads share one handle, under a `ReadWriteLock`.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from reldb.errors import BusyError, ReldbError

_DEFAULT_WAIT_S = 60.0
_POLL_S = 0.03
_MARKER_FRESH_S = 1.0


class LockWait:
    """Polling for one file's lock until a timeout, and the marker that gives a waiting writer priority."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._marker = path.with_name(f"{path.name}.waiting")
        try:
            self._seconds = float(os.environ.get("RELDB_WAIT", _DEFAULT_WAIT_S))
        except ValueError:
            raise ReldbError("store.bad-wait") from None
        self._deadline = time.monotonic() + self._seconds

    def sleep(self, *, as_writer: bool = False) -> None:
        """Wait before the next attempt, or raise `BusyError` after the timeout."""
        if not time.monotonic() < self._deadline:
            raise BusyError("store.busy", path=self._path, seconds=self._seconds)
        if as_writer:
            with suppress(OSError):
                self._marker.touch()
        time.sleep(_POLL_S)

    def writer_is_waiting(self) -> bool:
        try:
            return abs(time.time() - self._marker.stat().st_mtime) < _MARKER_FRESH_S
        except OSError:
            return False

    def remove_marker(self) -> None:
        with suppress(OSError):
            self._marker.unlink()


class ReadWriteLock:
    """A lock on one file for the threads of this process: many readers, or one exclusive holder."""

    def __init__(self) -> None:
        self._mutex = threading.Lock()
        self._handle: DuckDBPyConnection | None = None
        self._readers = 0
        self._is_exclusive = False

    @contextmanager
    def shared(
        self, wait: LockWait, connect: Callable[[], DuckDBPyConnection | None]
    ) -> Iterator[DuckDBPyConnection]:
        """A cursor on the shared handle. `connect` opens the handle, or returns None while the file is locked."""
        while wait.writer_is_waiting() or (cursor := self._try_shared(connect)) is None:
            wait.sleep()
        try:
            yield cursor
        finally:
            with self._mutex:
                cursor.close()
                self._readers -= 1
                if self._handle and not self._readers:
                    self._handle.close()
                    self._handle = None

    def _try_shared(self, connect: Callable[[], DuckDBPyConnection | None]) -> DuckDBPyConnection | None:
        with self._mutex:
            if self._is_exclusive:
                return None
            self._handle = self._handle or connect()
            if self._handle is None:
                return None
            self._readers += 1
            return self._handle.cursor()

    @contextmanager
    def exclusive(self, wait: LockWait) -> Iterator[None]:
        while not self._try_exclusive():
            wait.sleep(as_writer=True)
        try:
            yield
        finally:
            self._is_exclusive = False

    def _try_exclusive(self) -> bool:
        with self._mutex:
            if self._is_exclusive or self._readers:
                return False
            self._is_exclusive = True
            return True


_locks: dict[Path, ReadWriteLock] = {}


def lock_for(path: Path) -> ReadWriteLock:
    return _locks.setdefault(path.resolve(), ReadWriteLock())
