"""Looking after the data."""

from pathlib import Path
from typing import TYPE_CHECKING

from reldb.api.base import Base, FilePath
from reldb.errors import ReldbError
from reldb.selection import Day, Selection, Where

if TYPE_CHECKING:
    from reldb.manage.data.compute import (
        AliasResult,
        ImportsResult,
        SqlResult,
        StatusResult,
        UndoResult,
        WrittenFile,
    )
    from reldb.manage.data.export import ExportResult


class DataMethods(Base):
    def status(self) -> "StatusResult":
        """How many records of each kind are stored, and for which dates."""
        from reldb.manage.data.compute import status

        with self._reading() as store:
            return status(store, self.path)

    def imports(self) -> "ImportsResult":
        """Every loaded file, the undone ones included."""
        from reldb.manage.data.compute import ImportsResult

        with self._reading() as store:
            return ImportsResult(imports=store.imports())

    def undo(self, import_id: int, *, user: str | None = None) -> "UndoResult":
        """Leave the records as if this import had never been made."""
        from reldb.manage.data.compute import undo
        from reldb.store.loading.import_log import login_name

        return undo(self.path, import_id, user or login_name())

    def export(
        self,
        kind: str,
        output: FilePath | None = None,
        *,
        where: Where = None,
        start: Day = None,
        end: Day = None,
        history: bool = False,
        rejected: bool = False,
        limit: int | None = None,
        offset: int = 0,
    ) -> "ExportResult":
        """Records as `rows`, or written to a .csv, .xlsx or .parquet `output`.

        `history` gives every row of every import instead, and `rejected` the rows that were skipped as bad.
        """
        from reldb.manage.data.export import export

        if history and rejected:
            raise ReldbError("Choose one of --history and --rejected.")
        with self._reading() as store:
            return export(
                store,
                kind,
                Selection.of(where, start, end),
                which="history" if history else "rejected" if rejected else "current",
                output=Path(output) if output else None,
                limit=limit,
                offset=offset,
            )

    def template(self, kind: str, output: FilePath | None = None, *, lang: str = "en") -> "WrittenFile":
        """Write a blank workbook with a kind's headers, by default to KIND.xlsx. It needs no database."""
        from reldb.kinds import kind_named
        from reldb.manage.data.compute import written
        from reldb.render.template import write_template
        from reldb.wording import Language

        path = Path(output or f"{kind}.xlsx")
        write_template(kind_named(kind), path, Language(lang))
        return written(path)

    def alias(
        self,
        field: str | None = None,
        name: str | None = None,
        same_as: str | None = None,
        *,
        remove: bool = False,
    ) -> "AliasResult":
        """Count `name` as `same_as` in every analysis, or `remove` that; then list the aliases."""
        from reldb.manage.data.compute import aliases
        from reldb.store.settings import check_alias_field, save_alias

        if field is not None:
            check_alias_field(field)
        if name or same_as or remove:
            if not field or not name or bool(same_as) == remove:
                raise ReldbError(
                    "Write `reldb alias FIELD NAME SAME_AS`, or `reldb alias FIELD NAME --remove`."
                )
            save_alias(self.path, field, name, same_as or None)
        with self._reading() as store:
            return aliases(store, field, name if same_as else None)

    def sql(self, query: str) -> "SqlResult":
        """Run one SELECT. It can change nothing, and can read no other file."""
        from reldb.manage.data.compute import SqlResult
        from reldb.store.queries.user_sql import run_query

        names, rows = run_query(self.path, query)
        return SqlResult(
            sql=query, columns=tuple(names), rows=tuple(dict(zip(names, row, strict=True)) for row in rows)
        )

    def backup(self, output: FilePath | None = None) -> "WrittenFile":
        """Copy the whole database to a new file, by default one beside it with the time in its name."""
        from datetime import datetime

        from reldb.manage.data.compute import written
        from reldb.store.file.backups import copy_database

        path = Path(output or self.path.with_stem(f"{self.path.stem}-{datetime.now():%Y%m%d-%H%M%S}"))
        copy_database(self.path, path)
        return written(path)
