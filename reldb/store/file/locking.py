"""Taking turns at a file that DuckDB lets either one writer or many readers hold.

Between processes DuckDB's own file lock decides. A waiting writer keeps touching a marker file, and new
readers hold back while it is fresh, so that a busy web service cannot starve the command line.
Inside one process that lock says nothing, and closing any handle on the file drops it: so threads share
one read handle, and a `Gate` keeps them out while another thread has the file to itself.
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


class Wait:
    """A bounded wait for one file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._marker = path.with_name(f"{path.name}.waiting")
        try:
            self._seconds = float(os.environ.get("RELDB_WAIT", _DEFAULT_WAIT_S))
        except ValueError:
            raise ReldbError("RELDB_WAIT must be a number of seconds, such as 300.") from None
        self._deadline = time.monotonic() + self._seconds

    def pause(self, *, claim: bool = False) -> None:
        if not time.monotonic() < self._deadline:
            raise BusyError(
                f"The database {self._path} is busy: another command or program has held it for "
                f"{self._seconds:g} s. Try again when that is done, or set RELDB_WAIT to more seconds."
            )
        if claim:
            with suppress(OSError):
                self._marker.touch()
        time.sleep(_POLL_S)

    def claimed(self) -> bool:
        try:
            return abs(time.time() - self._marker.stat().st_mtime) < _MARKER_FRESH_S
        except OSError:
            return False

    def drop_claim(self) -> None:
        with suppress(OSError):
            self._marker.unlink()


class Gate:
    """This process's use of one file."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._handle: DuckDBPyConnection | None = None
        self._readers = 0
        self._taken = False

    @contextmanager
    def shared(
        self, wait: Wait, connect: Callable[[], DuckDBPyConnection | None]
    ) -> Iterator[DuckDBPyConnection]:
        """A cursor on the shared handle. `connect` opens that, or gives None while the file is locked."""
        while wait.claimed() or (cursor := self._join(connect)) is None:
            wait.pause()
        try:
            yield cursor
        finally:
            with self._lock:
                cursor.close()
                self._readers -= 1
                if self._handle and not self._readers:
                    self._handle.close()
                    self._handle = None

    def _join(self, connect: Callable[[], DuckDBPyConnection | None]) -> DuckDBPyConnection | None:
        with self._lock:
            if self._taken:
                return None
            self._handle = self._handle or connect()
            if self._handle is None:
                return None
            self._readers += 1
            return self._handle.cursor()

    @contextmanager
    def exclusive(self, wait: Wait) -> Iterator[None]:
        while not self._take():
            wait.pause(claim=True)
        try:
            yield
        finally:
            self._taken = False

    def _take(self) -> bool:
        with self._lock:
            if self._taken or self._readers:
                return False
            self._taken = True
            return True


_gates: dict[Path, Gate] = {}


def gate_of(path: Path) -> Gate:
    return _gates.setdefault(path.resolve(), Gate())
