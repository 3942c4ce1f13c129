"""The work of the commands that manage the stored data."""

from pathlib import Path

from reldb.declaration import Arguments
from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.kinds import kind_named
from reldb.manage.data.result import (
    Alias,
    AliasResult,
    ExportResult,
    StatusResult,
    UndoResult,
)
from reldb.results import notice
from reldb.selection import EVERYTHING, Selection
from reldb.store.file.migrations import stored_format
from reldb.store.loading.import_log import login_name
from reldb.store.queries import exporting
from reldb.store.queries.exporting import ExportQuery, RowSet
from reldb.store.queries.inventory import count_kinds, summarised_readings, unknown_segments
from reldb.store.queries.user_sql import MOST_LISTED
from reldb.store.records import Store, open_store
from reldb.store.settings import all_aliases, check_alias_field, save_alias


def status(database: Path) -> StatusResult:
    with open_store(database) as store:
        kinds = count_kinds(store)
        unknown = unknown_segments(store)
        return StatusResult(
            database=database.name,
            format=stored_format(store.connection),
            bytes=database.stat().st_size,
            imports=sum(not entry.undone for entry in store.imports()),
            counts={stored.kind: stored.records for stored in kinds},
            summarised_readings=summarised_readings(store),
            kinds=kinds,
            warnings=(notice("ingest.unknown-segment", n=len(unknown), names=unknown[:5]),)
            if unknown
            else (),
        )


def undo(database: Path, import_id: int, user: str | None) -> UndoResult:
    from reldb.store.loading.undoing import undo_import

    entry, counts, repeats = undo_import(database, import_id, user or login_name())
    return UndoResult(
        import_id=import_id,
        kind=entry.kind,
        file=entry.file,
        removed=counts.added,
        restored=counts.revised,
        kept=counts.unchanged,
        repeats=repeats,
        warnings=(notice("data.repeat", number=entry.repeats),)
        if entry.repeats and not counts.revised
        else (),
    )


def export(database: Path, kind: str, selection: Selection, options: Arguments) -> ExportResult:
    history, rejected, limit, offset = options.history, options.rejected, options.limit, options.offset
    if history and rejected:
        raise ReldbError("data.export.history-and-rejected")
    if rejected and selection != EVERYTHING:
        raise ReldbError("data.export.rejected-selection")
    row_set: RowSet = "history" if history else "rejected" if rejected else "current"
    path = Path(options.output) if options.output else None
    with open_store(database) as store:
        is_log = kind_named(kind).is_log
        query = exporting.export_query(store, kind, selection, row_set, flat=bool(path)).paged(limit, offset)
        matched = exporting.count_rows(store, query)
        exported = max(min(matched - offset, matched if limit is None else limit), 0)
        if path:
            _write_export(store, kind, query, path, exported)
        elif exported > MOST_LISTED:
            raise ReldbError("data.export.too-many-to-list", rows=exported)
        summarised = summarised_readings(store, selection) if is_log and not rejected else 0
        return ExportResult(
            kind=kind,
            records=row_set,
            selection=selection,
            matched=matched,
            exported=exported,
            output=str(path) if path else None,
            columns=tuple(query.columns),
            rows=() if path else exporting.as_records(store, query),
            warnings=(notice("data.summarised", n=summarised),) if summarised else (),
        )


def _write_export(store: Store, kind: str, query: ExportQuery, path: Path, rows: int) -> None:
    from reldb.workbooks import MOST_ROWS, add_table, new_workbook

    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx", ".parquet"):
        raise ReldbError("data.export.suffix", path=path)
    if suffix == ".xlsx" and rows > MOST_ROWS:
        raise ReldbError("data.export.too-many-for-sheet", rows=rows, most=MOST_ROWS)
    with replacing(path) as draft:
        if suffix == ".csv":
            exporting.copy_to_csv(store, query, draft)
        elif suffix == ".parquet":
            exporting.copy_to_parquet(store, query, draft)
        else:
            with new_workbook(draft) as book:
                add_table(book, kind, list(query.columns), exporting.each_row(store, query))


def alias(
    database: Path, field: str | None, name: str | None, same_as: str | None, *, remove: bool
) -> AliasResult:
    if field is not None:
        check_alias_field(field)
    if name or same_as or remove:
        if not field or not name or bool(same_as) == remove:
            raise ReldbError("data.alias.usage")
        save_alias(database, field, name, same_as or None)
    with open_store(database) as store:
        unused = field and name and same_as and not store.spellings(field).is_stored(name)
        return AliasResult(
            aliases=tuple(Alias(*row) for row in all_aliases(store.connection) if field in (None, row[0])),
            warnings=(notice("data.unused-alias", name=name),) if unused else (),
        )
