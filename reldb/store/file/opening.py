"""Opening the file: to read, to write in one transaction, or to create it."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from reldb.errors import NoDataError, ReldbError
from reldb.files import draft_beside
from reldb.read.values.cells import literal
from reldb.store.file.locking import LockWait, lock_for
from reldb.store.file.migrations import create_schema, current_format, migrate, stored_format

# Files stay readable by DuckDB 1.4, the long-term release that users' other tools are likely to have.
STORAGE_VERSION = "v1.4.0"
_LOCKED = ("could not set lock", "being used by another process", "already open in")


class _OutdatedError(Exception):
    """The file needs migrating, which a read-only handle cannot do."""


def connect_in_memory(scratch: Path | None = None) -> DuckDBPyConnection:
    """An in-memory DuckDB that downloads nothing and spills to `scratch`."""
    spill = (scratch or Path(tempfile.gettempdir())) / f"reldb-spill-{os.urandom(6).hex()}"
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": str(spill),
        }
    )
    connection.execute("SET enable_progress_bar_print = false")
    return connection


@contextmanager
def scratch_connection() -> Iterator[tuple[DuckDBPyConnection, Path]]:
    """An in-memory DuckDB, and the temporary folder that it spills to."""
    with (
        tempfile.TemporaryDirectory(prefix="reldb-") as scratch,
        closing(connect_in_memory(Path(scratch))) as connection,
    ):
        yield connection, Path(scratch)


@contextmanager
def reading(path: Path) -> Iterator[DuckDBPyConnection]:
    """A connection that sees one unchanging state of the database for as long as the block lasts."""
    _require_file(path)
    try:
        with (
            translate_errors(path),
            lock_for(path).shared(LockWait(path), lambda: _read_handle(path)) as cursor,
        ):
            cursor.execute("SET enable_progress_bar_print = false; USE reldb")
            yield cursor
            return
    except _OutdatedError:
        with writing(path):
            pass
    with reading(path) as cursor:
        yield cursor


@contextmanager
def reading_exclusively(path: Path) -> Iterator[DuckDBPyConnection]:
    """A read-only connection that no other thread shares, so that its settings may be changed."""
    with reading(path):
        pass  # brings the format up to date
    wait = LockWait(path)
    with translate_errors(path), lock_for(path).exclusive(wait):
        wait.remove_marker()
        while (connection := _read_handle(path)) is None:
            wait.sleep()
        with closing(connection):
            yield connection


@contextmanager
def writing(
    path: Path, connection: DuckDBPyConnection | None = None, *, create: bool = False, commit: bool = True
) -> Iterator[DuckDBPyConnection]:
    """One transaction. A given `connection` is used, with its temporary tables, and closed afterwards."""
    if not create:
        _require_file(path)
    wait = LockWait(path)
    with (
        translate_errors(path),
        lock_for(path).exclusive(wait),
        closing(connection or connect_in_memory()) as connection,
    ):
        if not path.exists():
            _create(path)
        try:
            while not _attach_for_writing(connection, path):
                wait.sleep(as_writer=True)
        finally:
            wait.remove_marker()
        connection.begin()
        migrate(connection)
        yield connection
        if commit:
            connection.commit()


@contextmanager
def translate_errors(path: Path) -> Iterator[None]:
    """Turn DuckDB's disk and memory errors into refusals, and its interrupt into KeyboardInterrupt."""
    try:
        yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except (
        duckdb.IOException,
        duckdb.OutOfMemoryException,
        duckdb.TransactionException,
        duckdb.FatalException,
        duckdb.SerializationException,
    ) as fault:
        raise ReldbError("store.failed", path=path, reason=str(fault).splitlines()[0]) from fault


def _require_file(path: Path) -> None:
    if not path.exists():
        raise NoDataError("store.no-database", path=path)


def _create(path: Path) -> None:
    """Build it under another name, so that the file never exists without its schema."""
    draft = draft_beside(path)
    try:
        with closing(connect_in_memory()) as connection:
            attach_new(connection, draft, "reldb")
            connection.execute("USE reldb; BEGIN")
            create_schema(connection)
            connection.execute("COMMIT; CHECKPOINT")
        with suppress(OSError):
            path.hardlink_to(
                draft
            )  # unlike a rename, it cannot replace a file that another process has just created
        if not path.exists():
            draft.rename(path)  # a file system without links
    finally:
        draft.unlink(missing_ok=True)
        remove_wal(draft)


def remove_wal(path: Path) -> None:
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)


def attach_new(connection: DuckDBPyConnection, path: Path, name: str) -> None:
    connection.execute(f"ATTACH {literal(path.resolve())} AS {name} (STORAGE_VERSION '{STORAGE_VERSION}')")


def _read_handle(path: Path) -> DuckDBPyConnection | None:
    connection = connect_in_memory()
    try:
        if not _attach(connection, path, read_only=True):
            connection.close()
            return None
        if _known_format(connection, path) < current_format():
            raise _OutdatedError
    except BaseException:
        connection.close()
        raise
    return connection


def _attach_for_writing(connection: DuckDBPyConnection, path: Path) -> bool:
    # Check the format read-only first, since opening for writing can alter a foreign or newer file.
    if not _attach(connection, path, read_only=True):
        return False
    _known_format(connection, path)
    connection.execute("USE memory; DETACH reldb")
    return _attach(connection, path, read_only=False)


def _attach(connection: DuckDBPyConnection, path: Path, *, read_only: bool) -> bool:
    """False while another process has the file locked."""
    mode = "READ_ONLY" if read_only else f"STORAGE_VERSION '{STORAGE_VERSION}'"
    try:
        connection.execute(f"ATTACH {literal(path.resolve())} AS reldb (TYPE duckdb, {mode}); USE reldb")
    except duckdb.Error as fault:
        reason = str(fault).lower()
        if any(sign in reason for sign in _LOCKED):
            return False
        if "not a valid duckdb" in reason or "extension" in reason or path.is_dir():
            raise ReldbError("store.not-reldb", path=path) from None
        if "version" in reason:
            raise ReldbError("store.newer-format", path=path) from None
        raise
    return True


def _known_format(connection: DuckDBPyConnection, path: Path) -> int:
    try:
        found = stored_format(connection)
    except duckdb.CatalogException:
        raise ReldbError("store.not-reldb", path=path) from None
    if found > current_format():
        raise ReldbError("store.newer-format", path=path)
    return found
