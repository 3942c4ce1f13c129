"""What the commands that look after the data return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reldb.results import Result
from reldb.selection import Selection
from reldb.store.queries.exporting import Which

if TYPE_CHECKING:
    import pandas as pd

from typing import TYPE_CHECKING

from reldb.store.loading.import_log import Import
from reldb.store.queries.inventory import Holding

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


@dataclass(frozen=True, kw_only=True)
class ExportResult(Result):
    """`matched` counts the selection before any limit. With an `output` the rows are there and not here."""

    _view = ".view:export"

    kind: str
    records: Which
    selection: Selection
    matched: int
    exported: int
    output: str | None
    columns: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(self.columns))
