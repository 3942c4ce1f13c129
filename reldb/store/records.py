"""Reading records: the `Store` that every analysis is given."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection

from reldb.errors import NoDataError, ReldbError, suggest
from reldb.kinds import Field, Kind, kind_named
from reldb.names import LOOSE_FIELDS
from reldb.read.values.cells import literal
from reldb.selection import EVERYTHING, Selection
from reldb.store.file.opening import reading
from reldb.store.loading.import_log import Import, all_imports
from reldb.store.queries.conditions import Condition, equals, has_spelling, joined, within_dates
from reldb.store.queries.spellings import Spellings
from reldb.store.quoting import identifier
from reldb.wording import either, text

if TYPE_CHECKING:
    import pandas as pd

_ORIGIN = ("import_id", "source_row")
# The fields by which whole days of a log can be selected.
LOG_KEYS = ("segment", "sensor", "year", "time")
# `pressure_days` with a `time` column, so that a log's WHERE clause on LOG_KEYS applies to it.
LOG_DAYS = "(SELECT *, first_time AS time FROM pressure_days)"


@contextmanager
def open_store(path: Path) -> Iterator["Store"]:
    with reading(path) as connection:
        yield Store(connection)


def source_order(kind: str) -> str:
    """The ORDER BY clause for source order. A revised record keeps its first position."""
    return "import_id, source_row, segment, sensor" if kind_named(kind).is_log else "import_ids[1], place"


def extra_cell(header: str) -> str:
    """SQL for one of a record's unmapped cells, by JSON pointer, which takes any header."""
    return f"json_extract_string(extra, {literal('/' + header.replace('~', '~0').replace('/', '~1'))})"


class Store:
    """A snapshot of the database. It tracks which imports the selected records came from."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.connection = connection
        self._spellings: dict[str, Spellings] = {}
        self._names_as_of: int | None = None
        self._source_ids: set[int] = set()

    def select(
        self, kind: str, selection: Selection = EVERYTHING, fields: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """Current records in source order, with `import_id` and `source_row`.

        Text and booleans are objects with None, numbers are floats with NaN, and dates are datetime64.
        Manufacturers, grades, operators and products come in one spelling each. `fields` may also name
        `year`, or the header of a column that mapped to no field.
        """
        import pandas as pd

        described = kind_named(kind)
        names = [*described.fields, *(["year"] if described.dated_by else [])] if fields is None else fields
        columns = {name: self._column(described, name) for name in names if name not in _ORIGIN}
        where, parameters = self.condition(kind, selection)
        selected = [f"{_for_pandas(*column)} AS c{place}" for place, column in enumerate(columns.values())]
        selected += [*_ORIGIN, *(["operator_id"] if "operator" in columns else [])]
        arrays = self.connection.execute(
            f"SELECT {', '.join(selected)} FROM {kind} WHERE {where} ORDER BY {source_order(kind)}",
            parameters,
        ).fetchnumpy()
        self._note_selection(kind, where, parameters)
        frame = {
            name: self._series(field, arrays[f"c{place}"], arrays.get("operator_id"))
            for place, (name, (field, _)) in enumerate(columns.items())
        }
        return pd.DataFrame(frame | {name: pd.Series(arrays[name], dtype="int64") for name in _ORIGIN})

    def require(
        self, kind: str, selection: Selection = EVERYTHING, fields: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """As `select`, but a selection that matches nothing is refused with the reason."""
        records = self.select(kind, selection, fields)
        if records.empty:
            raise self.nothing_matches(kind, selection)
        return records

    def nothing_matches(self, kind: str, selection: Selection) -> NoDataError:
        if not self.count(kind):
            return NoDataError("store.no-records", kind=kind)
        for name, values in selection.where.items():
            if not self.count(kind, Selection({name: values})):
                known = [str(value) for value in self.distinct(kind, name)]
                wanted = either([repr(value) for value in values])
                if name == "segment" and self.count("segments", Selection({name: values})):
                    return NoDataError("store.no-records.segment", kind=kind, values=wanted)
                cure = suggest("".join(values[:1]), known)
                return NoDataError("store.no-records.value", kind=kind, field=name, values=wanted, cure=cure)
        return NoDataError("store.no-records.selection", kind=kind, selection=selection.in_words())

    def segment(self, name: str) -> dict[str, Any]:
        """One segment's fields, with None for the empty ones."""
        import pandas as pd

        found = self.select("segments", Selection({"segment": (name,)}))
        if found.empty:
            known = self.distinct("segments", "segment")
            cure = (suggest(name, known) if known else None, text("store.no-segment.load"))
            raise NoDataError("store.no-segment", name=name, cure=cure)
        record: dict[str, Any] = {str(key): value for key, value in found.to_dict("records")[0].items()}
        return {
            key: None if pd.isna(value) else value.date() if isinstance(value, pd.Timestamp) else value
            for key, value in record.items()
        }

    def count(self, kind: str, selection: Selection = EVERYTHING) -> int:
        """A log's count includes its summaries. A reading that two summaries share counts twice."""
        where, parameters = self.condition(kind, selection)
        counted = f"count(*) FROM {kind}"
        if _by_days(kind, selection):
            counted = f"coalesce(sum(readings), 0) FROM {LOG_DAYS}"
        return int(self.connection.execute(f"SELECT {counted} WHERE {where}", parameters).fetchall()[0][0])

    def distinct(self, kind: str, field: str, selection: Selection = EVERYTHING) -> list[Any]:
        """The sorted values that a field takes, without the empty one."""
        where, parameters = self.condition(kind, selection)
        described, column = self._column(kind_named(kind), field)
        identity = "operator_id" if described.name == "operator" else "NULL"
        by_days = _by_days(kind, selection) and described.name in ("segment", "sensor", "year")
        table = f"(FROM {LOG_DAYS} WHERE readings > 0)" if by_days else kind
        rows = self.connection.execute(
            f"SELECT DISTINCT {column}, {identity} FROM {table} WHERE {where}", parameters
        )
        written = [row for row in rows.fetchall() if row != (None, None)]
        if described.name in LOOSE_FIELDS:
            return sorted({self.spellings(described.name).shown[row] for row in written})
        return sorted(value for value, _ in written)

    def condition(self, kind: str, selection: Selection) -> Condition:
        """A selection as a WHERE clause on the kind's table, with its parameters."""
        described = kind_named(kind)
        conditions = within_dates(described, selection)
        for name, values in selection.where.items():
            field, column = self._column(described, name)
            loose = [value for value in values if value and field.name in LOOSE_FIELDS]
            choices = [equals(field, column, value) for value in values if value not in loose]
            if loose:
                choices.append(has_spelling(field.name, self.spellings(field.name).matching(loose)))
            conditions.append(joined("OR", choices))
        return joined("AND", conditions)

    def spellings(self, field: str) -> Spellings:
        if field not in self._spellings:
            self._spellings[field] = Spellings(self.connection, field, self._names_as_of)
        return self._spellings[field]

    def use_names_as_of(self, import_id: int) -> None:
        """Show names as they were shown when this was the newest import. No record is hidden."""
        self._spellings, self._names_as_of = {}, import_id

    def extra_headers(self, records: str, parameters: Sequence[Any] = ()) -> list[str]:
        """The headers that mapped to no field, in the files' order. `records` is a kind, or a subquery."""
        headers = self.connection.execute(
            f"""SELECT json_keys(extra) AS headers FROM {records} WHERE extra IS NOT NULL
            GROUP BY headers ORDER BY min(import_id), len(headers) DESC, headers""",
            parameters,
        )
        return list(dict.fromkeys(header for (row,) in headers.fetchall() for header in row))

    def imports(self) -> tuple[Import, ...]:
        return all_imports(self.connection)

    def sources(self) -> tuple[Import, ...]:
        """The imports behind everything selected so far."""
        return tuple(entry for entry in self.imports() if entry.import_id in self._source_ids)

    def untracked(self) -> "Store":
        """The same snapshot, whose selections are left out of this store's `sources()`."""
        other = Store(self.connection)
        other._spellings, other._names_as_of = self._spellings, self._names_as_of
        return other

    def add_sources(self, import_ids: Iterable[int]) -> None:
        self._source_ids.update(map(int, import_ids))

    def setting(self, name: str) -> Any:
        """What `reldb.store.settings.save_setting` stored under this name, or None."""
        found = self.connection.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
        return json.loads(found[0]) if found else None

    def _note_selection(self, kind: str, where: str, parameters: list[Any]) -> None:
        ids = "import_id" if kind_named(kind).is_log else "unnest(import_ids)"
        rows = self.connection.execute(
            f"SELECT DISTINCT {ids} FROM {kind} WHERE {where}", parameters
        ).fetchall()
        self.add_sources(import_id for (import_id,) in rows)

    def _column(self, kind: Kind, name: str) -> tuple[Field, str]:
        """The field that a name in `where` or `fields` refers to, and its SQL."""
        if name in _ORIGIN:
            return Field(name, "integer"), name
        if name == "year" and kind.dated_by and name not in kind.fields:
            return Field(name, "year"), f"year({identifier(kind.dated_by)})"
        try:
            field = kind.field(name)
        except ReldbError:
            if not kind.is_log and name in self.extra_headers(kind.name):
                return Field(name), extra_cell(name)
            raise
        return field, identifier(field.name)

    def _series(self, field: Field, values: Any, operator_ids: Any) -> "pd.Series[Any]":
        import numpy as np
        import pandas as pd

        if field.type in ("date", "timestamp"):
            return pd.Series(np.ma.filled(values, np.datetime64("NaT")))
        if field.type not in ("text", "boolean"):
            return pd.Series(np.ma.filled(values, np.nan))
        items = values.tolist()
        if field.name in LOOSE_FIELDS:
            ids = operator_ids.tolist() if field.name == "operator" else [None] * len(items)
            items = list(map(self.spellings(field.name).shown.get, zip(items, ids, strict=True)))
        return pd.Series(items, dtype=object)


def _by_days(kind: str, selection: Selection) -> bool:
    return kind_named(kind).is_log and all(name in LOG_KEYS for name in selection.where)


def _for_pandas(field: Field, column: str) -> str:
    casts = {"integer": "::DOUBLE", "year": "::DOUBLE", "date": "::TIMESTAMP"}
    return column + casts.get(field.type, "")
