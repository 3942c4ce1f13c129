"""Taking an import out again."""

from pathlib import Path

from reldb.errors import ReldbError
from reldb.kinds import kind_named
from reldb.store.file.opening import writing
from reldb.store.loading import merging
from reldb.store.loading.import_log import Import, all_imports, now
from reldb.store.loading.merging import Counts
from reldb.store.logs import merging as log_merging


def undo_import(database: Path, import_id: int, user: str | None) -> tuple[Import, Counts, tuple[int, ...]]:
    """The import, what became of its records, and the repeats of it that went with it."""
    with writing(database) as connection:
        imports = {entry.import_id: entry for entry in all_imports(connection)}
        entry = imports.get(import_id)
        if entry is None:
            raise ReldbError(f"There is no import {import_id}. `reldb imports` lists them.")
        if entry.undone:
            raise ReldbError(
                f"Import {import_id} ({entry.file}) is already undone. `reldb imports` lists them."
            )
        kind = kind_named(entry.kind)
        if entry.summarised:
            counts = Counts() if entry.repeats else log_merging.withdraw_summaries(connection, entry)
        elif kind.is_log:
            counts = log_merging.withdraw_log(connection, import_id)
        else:
            counts = merging.withdraw(connection, kind, import_id)
        repeats = [
            other.import_id for other in imports.values() if other.repeats == import_id and not other.undone
        ]
        connection.execute("DELETE FROM rejected_rows WHERE import_id = ?", [import_id])
        connection.execute(
            "UPDATE imports SET undone = ?, undone_by = ? WHERE list_contains(?, import_id)",
            [now(), user, [import_id, *repeats]],
        )
    return entry, counts, tuple(repeats)
