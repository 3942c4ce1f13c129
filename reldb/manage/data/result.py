"""The results of the commands that manage the stored data."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from reldb.results import Result
from reldb.selection import Selection
from reldb.store.loading.import_log import Import
from reldb.store.queries.exporting import RowSet
from reldb.store.queries.inventory import KindCount

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class StatusResult(Result):
    _view = ".view:status"
    _rows = "kinds"

    database: Annotated[str, "The file's name."]
    format: Annotated[int, "The version of the file's schema."]
    bytes: Annotated[int, "The file's size."]
    imports: Annotated[int, "The number of imports that are not undone."]
    counts: Annotated[dict[str, int], "The number of records of each kind."]
    summarised_readings: Annotated[int, "Pressure readings that only summaries hold. `counts` includes them."]
    kinds: tuple[KindCount, ...]


@dataclass(frozen=True, kw_only=True)
class ImportsResult(Result):
    _view = ".view:imports"
    _rows = "imports"

    imports: tuple[Import, ...]


@dataclass(frozen=True, kw_only=True)
class UndoResult(Result):
    _view = ".view:undo"

    import_id: int
    kind: str
    file: str
    removed: Annotated[int, "Records that no other import has."]
    restored: Annotated[int, "Records that have their earlier values again."]
    kept: Annotated[int, "Records that stay, because other imports have them too."]
    repeats: Annotated[tuple[int, ...], "Later imports of the same file, which are undone with it."]


@dataclass(frozen=True)
class Alias:
    field: str
    name: str
    same_as: Annotated[str, "The name that it is counted as."]


@dataclass(frozen=True, kw_only=True)
class AliasResult(Result):
    _view = ".view:aliases"
    _rows = "aliases"

    aliases: tuple[Alias, ...]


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

    output: Annotated[str, "The file's path."]
    bytes: Annotated[int, "The file's size."]

    @classmethod
    def at(cls, path: Path) -> "WrittenFile":
        return cls(output=str(path), bytes=path.stat().st_size)


@dataclass(frozen=True, kw_only=True)
class ExportResult(Result):
    _view = ".view:export"

    kind: str
    records: Annotated[RowSet, "The current records, every row of every import, or the rows skipped as bad."]
    selection: Selection
    matched: Annotated[int, "The rows that the selection matches, before the limit and offset."]
    exported: Annotated[int, "The rows listed or written."]
    output: Annotated[str | None, "The file that was written, if any."]
    columns: tuple[str, ...]
    rows: Annotated[tuple[dict[str, Any], ...], "Empty if they were written to a file."]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(self.columns))
