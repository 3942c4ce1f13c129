import subprocess
import sys
import threading
import time
from unittest.mock import Mock

import duckdb
import pytest

import reldb
from reldb.errors import BusyError
from reldb.kinds import all_kinds
from reldb.store.file import attaching, migrations, opening

SEGMENT = [{"segment": "A", "length_km": 5}]


def test_a_reading_command_never_creates_a_database(cli, db):
    for words in (
        ["status"],
        ["rates"],
        ["undo", 1],
        ["sql", "SELECT 1"],
        ["alias", "grade", "a", "b"],
        ["backup"],
    ):
        done = cli(*words)
        assert done.exit_code == 1
        assert "--db" in done.stderr
    assert list(db.path.parent.iterdir()) == []


def test_a_refused_first_ingest_leaves_no_database(load, db):
    with pytest.raises(reldb.ReldbError):
        load("segments", [*SEGMENT, {"segment": "B", "length_km": "long"}])
    assert not db.path.exists()


def test_the_tables_have_the_fields_of_their_kinds(load, db):
    load("segments", SEGMENT)
    for kind in all_kinds().values():
        stored = {row["column_name"]: row["column_type"] for row in db.sql(f"DESCRIBE {kind.name}").rows}
        assert {name: field.sql_type for name, field in kind.fields.items()}.items() <= stored.items()


def test_a_newer_file_is_refused_untouched(load, db):
    load("segments", SEGMENT)
    with duckdb.connect(db.path) as connection:
        connection.execute("UPDATE reldb_format SET format = format + 1")
    before = db.path.read_bytes()
    for attempt in (db.status, lambda: load("segments", SEGMENT), lambda: db.undo(1)):
        with pytest.raises(reldb.ReldbError, match="newer version"):
            attempt()
    assert db.path.read_bytes() == before


@pytest.mark.parametrize("content", ["text", "empty", "duckdb", "sqlite"])
def test_a_foreign_file_is_refused_untouched(load, db, content):
    if content == "duckdb":
        with duckdb.connect(db.path) as connection:
            connection.execute("CREATE TABLE mine AS SELECT 1")
    else:
        db.path.write_bytes(
            {"text": b"a,b\n1,2\n", "empty": b"", "sqlite": b"SQLite format 3\0" * 512}[content]
        )
    before = db.path.read_bytes()
    for attempt in (db.status, lambda: load("segments", SEGMENT)):
        with pytest.raises(reldb.ReldbError, match="not a reldb database"):
            attempt()
    assert db.path.read_bytes() == before


def test_an_older_file_is_migrated_by_a_reading_command(load, db, monkeypatch):
    load("segments", SEGMENT)
    steps = (*migrations.migrations(), "ALTER TABLE segments ADD COLUMN coating VARCHAR DEFAULT 'tar'")
    monkeypatch.setattr(migrations, "migrations", lambda: steps)
    assert db.status().format == len(steps)
    assert db.sql("SELECT segment, coating FROM segments").rows == ({"segment": "A", "coating": "tar"},)


def test_a_failed_migration_changes_nothing(load, db, monkeypatch):
    load("segments", SEGMENT)
    before = db.status()
    steps = (*migrations.migrations(), "DELETE FROM segments", "SELECT error('broken step')")
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "migrations", lambda: steps)
        with pytest.raises(duckdb.Error, match="broken step"):
            db.status()
    assert (db.status().format, db.status().counts) == (before.format, before.counts)


def test_the_file_and_its_backup_are_in_the_long_term_storage_format(load, db, tmp_path):
    load("segments", SEGMENT)
    db.backup(tmp_path / "copy.duckdb")
    for path in (db.path, tmp_path / "copy.duckdb"):
        with duckdb.connect(path, read_only=True) as connection:
            (tags,) = connection.execute(
                "SELECT tags FROM duckdb_databases() WHERE path IS NOT NULL"
            ).fetchone()
        assert tags["storage_version"].startswith("v1.4.")
        assert path.read_bytes()[8:20] == b"DUCK" + attaching._STORAGE_NUMBER.to_bytes(8, "little")


@pytest.mark.parametrize("name", ["it's №1.duckdb", "memory.db", "data.csv", "md:x"])
def test_any_file_name_works(tmp_path, name):
    (tmp_path / "s.csv").write_text("segment,length_km\nA,5\n")
    db = reldb.Database(tmp_path / name)
    db.ingest("segments", tmp_path / "s.csv")
    assert db.status().counts["segments"] == 1


def test_another_process_is_waited_for_and_then_called_busy(load, db, monkeypatch):
    load("segments", SEGMENT)
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", hold, db.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with monkeypatch.context() as patch:
            patch.setenv("RELDB_WAIT", "0.1")
            for attempt in (db.status, lambda: db.undo(1)):
                with pytest.raises(BusyError, match="busy"):
                    attempt()
        threading.Timer(0.3, other.stdin.close).start()
        assert db.undo(1).removed == 1


@pytest.mark.parametrize("read_only", [False, True])
def test_a_database_that_this_program_holds_open_is_refused(load, db, read_only):
    load("segments", SEGMENT)
    with duckdb.connect(db.path, read_only=read_only):
        for attempt in (lambda: db.undo(1), lambda: load("segments", SEGMENT), *[db.status][read_only:]):
            with pytest.raises(reldb.ReldbError, match="open in this same program"):
                attempt()
    assert db.undo(1).removed == 1


@pytest.mark.parametrize(
    "folder", ["plain", "version 2", "extension", "already open in", "could not set lock"]
)
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: b"a,b\n" * 5000, "not a reldb database"),
        (lambda whole: whole[:5000], "go back to a backup"),
        (lambda whole: whole[:4096] + b"x" * 8192 + whole[12288:], "go back to a backup"),
        (lambda whole: whole[:12288] + b"x" * (len(whole) - 12288), "go back to a backup"),
        (lambda whole: whole[:12] + (900).to_bytes(8, "little") + whole[20:], "newer version"),
    ],
    ids=["foreign", "cut-off", "bad-header", "bad-blocks", "newer"],
)
def test_the_cause_does_not_depend_on_words_in_the_path(
    load, db, tmp_path, monkeypatch, folder, spoil, words
):
    monkeypatch.setenv("RELDB_WAIT", "0")
    load("segments", SEGMENT)
    (path := tmp_path / folder / "a.duckdb").parent.mkdir()
    path.write_bytes(spoil(db.path.read_bytes()))
    with pytest.raises(reldb.ReldbError, match=words):
        reldb.Database(path).status()


_IN_USE = "Процесс не может получить доступ к файлу"


@pytest.mark.parametrize(
    "error",
    [duckdb.IOException(_IN_USE), UnicodeDecodeError("utf-8", _IN_USE.encode("cp1251"), 0, 1, "invalid")],
)
def test_a_lock_is_recognised_on_a_russian_windows(load, db, monkeypatch, error):
    """There DuckDB fails in Russian, and the locked file cannot even be opened."""
    load("segments", SEGMENT)
    connection = Mock(**{"execute.side_effect": error})
    with pytest.raises(reldb.ReldbError, match="go back to a backup"):
        attaching.attach(connection, db.path, read_only=True)
    monkeypatch.setattr(type(db.path), "open", Mock(side_effect=PermissionError(13, _IN_USE)))
    assert attaching.attach(connection, db.path, read_only=True) is False


def test_overlapping_readers_do_not_starve_a_writer(load, db):
    load("segments", SEGMENT)
    stop, seen = threading.Event(), set()

    def read():
        while not stop.is_set():
            with opening.reading(db.path) as connection:
                seen.add(connection.execute("SELECT count(*) FROM segments").fetchone()[0])
                time.sleep(0.05)

    readers = [threading.Thread(target=read) for _ in range(6)]
    for reader in readers:
        reader.start()
    try:
        load("segments", [{"segment": "B", "length_km": 1}])
        assert subprocess.run([sys.executable, "-m", "reldb", "undo", "1", "--db", db.path]).returncode == 0
    finally:
        stop.set()
        for reader in readers:
            reader.join()
    assert seen and seen <= {1, 2}
    assert [row["segment"] for row in db.export("segments").rows] == ["B"]
