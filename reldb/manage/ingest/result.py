from dataclasses import dataclass
from typing import Any

from reldb.read.staging import ColumnUse
from reldb.results import Result
from reldb.store.loading.problems import Problem


@dataclass(frozen=True, kw_only=True)
class LoadedFile:
    file: str
    import_id: int | None
    sha256: str
    added: int
    unchanged: int
    revised: int
    rejected: int
    gaps: int
    format: str | None
    profile: str | None
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    header_row: int | None
    skipped_rows: tuple[int, ...]
    columns: tuple[ColumnUse, ...]
    preview: tuple[dict[str, Any], ...]
    problems: tuple[Problem, ...]


@dataclass(frozen=True, kw_only=True)
class IngestResult(Result):
    """The counts over all files. In a dry run they are what a load with --skip-bad would give."""

    _rows = "files"

    kind: str
    dry_run: bool
    summaries_only: bool
    added: int
    unchanged: int
    revised: int
    rejected: int
    gaps: int
    files: tuple[LoadedFile, ...]
