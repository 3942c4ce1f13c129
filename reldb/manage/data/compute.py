"""Looking after the data: what is stored, where it came from, and taking it out again."""

from pathlib import Path
from typing import TYPE_CHECKING

from reldb.manage.data.result import Alias, AliasResult, StatusResult, UndoResult, WrittenFile
from reldb.results import notice
from reldb.store.file.migrations import stored_format
from reldb.store.queries.inventory import holdings, summarised_readings, unknown_segments
from reldb.store.records import Store
from reldb.store.settings import all_aliases

if TYPE_CHECKING:
    pass


def status(store: Store, path: Path) -> StatusResult:
    kinds = holdings(store)
    unknown = unknown_segments(store)
    return StatusResult(
        database=path.name,
        format=stored_format(store.connection),
        bytes=path.stat().st_size,
        imports=sum(not entry.undone for entry in store.imports()),
        counts={held.kind: held.records for held in kinds},
        summarised_readings=summarised_readings(store),
        kinds=kinds,
        warnings=(notice("ingest.unknown-segment", n=len(unknown), names=unknown[:5]),) if unknown else (),
    )


def undo(database: Path, import_id: int, user: str | None) -> UndoResult:
    from reldb.store.loading.undoing import undo_import

    entry, counts, repeats = undo_import(database, import_id, user)
    return UndoResult(
        import_id=import_id,
        kind=entry.kind,
        file=entry.file,
        removed=counts.added,
        restored=counts.revised,
        kept=counts.unchanged,
        repeats=repeats,
        warnings=(notice("data.repeat", number=entry.repeats),) if entry.repeats else (),
    )


def aliases(store: Store, field: str | None, just_added: str | None) -> AliasResult:
    unused = field and just_added and not store.spellings(field).is_written(just_added)
    return AliasResult(
        aliases=tuple(Alias(*row) for row in all_aliases(store.connection) if field in (None, row[0])),
        warnings=(notice("data.unused-alias", name=just_added),) if unused else (),
    )


def written(path: Path) -> WrittenFile:
    return WrittenFile(output=str(path), bytes=path.stat().st_size)
