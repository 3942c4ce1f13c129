"""Looking after the data: what is stored, where it came from, and taking it out again."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reldb.results import Result, notice
from reldb.store.file.migrations import stored_format
from reldb.store.loading.import_log import Import
from reldb.store.queries.inventory import Holding, holdings, summarised_readings, unknown_segments
from reldb.store.records import Store
from reldb.store.settings import all_aliases

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class StatusResult(Result):
    _view = ".view:status"
    _rows = "kinds"

    database: str
    format: int
    bytes: int
    imports: int
    counts: dict[str, int]
    summarised_readings: int
    kinds: tuple[Holding, ...]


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


@dataclass(frozen=True, kw_only=True)
class ImportsResult(Result):
    _view = ".view:imports"
    _rows = "imports"

    imports: tuple[Import, ...]


@dataclass(frozen=True, kw_only=True)
class UndoResult(Result):
    """`restored` records have their earlier values again; `kept` ones stay, as other imports have them too."""

    _view = ".view:undo"

    import_id: int
    kind: str
    file: str
    removed: int
    restored: int
    kept: int
    repeats: tuple[int, ...]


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


@dataclass(frozen=True)
class Alias:
    field: str
    name: str
    same_as: str


@dataclass(frozen=True, kw_only=True)
class AliasResult(Result):
    _view = ".view:aliases"
    _rows = "aliases"

    aliases: tuple[Alias, ...]


def aliases(store: Store, field: str | None, just_added: str | None) -> AliasResult:
    unused = field and just_added and not store.spellings(field).is_written(just_added)
    return AliasResult(
        aliases=tuple(Alias(*row) for row in all_aliases(store.connection) if field in (None, row[0])),
        warnings=(notice("data.unused-alias", name=just_added),) if unused else (),
    )


@dataclass(frozen=True, kw_only=True)
class SqlResult(Result):
    _view = ".view:query"

    sql: str
    columns: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(self.columns))


@dataclass(frozen=True, kw_only=True)
class WrittenFile(Result):
    _view = ".view:written"

    output: str
    bytes: int


def written(path: Path) -> WrittenFile:
    return WrittenFile(output=str(path), bytes=path.stat().st_size)
