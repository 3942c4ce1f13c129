"""Issued reports, each kept byte for byte. Nothing here changes or removes one."""

import datetime as dt
import hashlib
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Annotated

from duckdb import DuckDBPyConnection

from reldb.errors import NoDataError, ReldbError
from reldb.store.file.opening import reading, writing


@dataclass(frozen=True, kw_only=True)
class IssuedReport:
    """A report in the archive."""

    report_id: Annotated[int, "Its number in the archive."]
    kind: str
    title: str
    subject: str
    lang: str
    date: Annotated[dt.date, "The date printed on the report."]
    number: Annotated[str | None, "The document number printed on the report."]
    pages: int
    sha256: Annotated[str, "The PDF's checksum."]
    issued: Annotated[dt.datetime, "When it was archived, in UTC."]
    issued_by: str


_COLUMNS = tuple(field.name for field in fields(IssuedReport))


def issued_reports(path: Path) -> tuple[IssuedReport, ...]:
    with reading(path) as connection:
        return _entries(connection)


def issued_pdf(path: Path, report_id: int) -> tuple[IssuedReport, bytes]:
    with reading(path) as connection:
        entry = next((entry for entry in _entries(connection) if entry.report_id == report_id), None)
        if entry is None:
            raise NoDataError("store.report.unknown", number=report_id)
        (pdf,) = connection.execute(
            "SELECT pdf FROM issued_reports WHERE report_id = ?", [report_id]
        ).fetchall()[0]
    if hashlib.sha256(pdf).hexdigest() != entry.sha256:
        raise ReldbError("store.report.altered", number=report_id)
    return entry, pdf


def add_report(path: Path, entry: IssuedReport, pdf: bytes) -> IssuedReport:
    """Store it under the next `report_id`. If the same bytes were issued before, return that entry."""
    with writing(path) as connection:
        earlier = _entries(connection)
        if same := next((other for other in earlier if other.sha256 == entry.sha256), None):
            return same
        entry = replace(entry, report_id=earlier[-1].report_id + 1 if earlier else 1)
        connection.execute(
            f"INSERT INTO issued_reports ({', '.join(_COLUMNS)}, pdf) VALUES ({'?, ' * len(_COLUMNS)}?)",
            [*astuple(entry), pdf],
        )
    return entry


def _entries(connection: DuckDBPyConnection) -> tuple[IssuedReport, ...]:
    rows = connection.execute(f"SELECT {', '.join(_COLUMNS)} FROM issued_reports ORDER BY report_id")
    return tuple(IssuedReport(**dict(zip(_COLUMNS, row, strict=True))) for row in rows.fetchall())
