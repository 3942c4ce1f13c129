"""What `report`, `report-settings` and `verify` return."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

from reldb.reporting.contents import SourceFile
from reldb.reporting.differences import Difference
from reldb.reporting.verdicts import Verdict
from reldb.results import Result
from reldb.wording import Text, listed, text


@dataclass(frozen=True, kw_only=True)
class ReportResult(Result):
    """`sha256` is the PDF's own. `title`, `subject` and `findings` are page one's, in its language."""

    _view = ".view:written"
    _rows = "sources"

    output: Path
    kind: str
    lang: str
    date: dt.date
    number: str | None
    pages: int
    sha256: str
    title: str
    subject: str
    findings: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    sources: tuple[SourceFile, ...]


@dataclass(frozen=True, kw_only=True)
class SettingsResult(Result):
    """`logo` is the name of the file that it came from; the picture itself is in the database."""

    _view = ".view:settings"

    organisation: str | None
    logo: str | None
    paper: str
    synthetic: bool
    target_rate: float | None
    target_q: float | None
    target_years: float | None


@dataclass(frozen=True)
class ImportChange:
    import_id: int
    kind: str
    file: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class VerifyResult(Result):
    """`altered_pages` is None where the figures differ, since the pages then cannot be compared."""

    _view = ".view:verified"
    _rows = "differences"

    file: Path
    sha256: str
    kind: str
    date: dt.date
    number: str | None
    reproduced: bool
    difference_count: int
    differences: tuple[Difference, ...]
    altered_pages: tuple[int, ...] | None
    imports_since: tuple[ImportChange, ...]
    imports_undone: tuple[ImportChange, ...]

    def _failure(self) -> Text | None:
        """One line for stderr, where a script's log keeps it."""
        if self.reproduced:
            return None
        named = {
            "differing": [item.figure for item in self.differences],
            "imported": [item.file for item in self.imports_since],
            "undone": [item.file for item in self.imports_undone],
        }
        lists = [text(f"report.failed.{key}", names=listed(names)) for key, names in named.items() if names]
        return text("errors.sentences", parts=[text("report.failed", file=self.file), *lists])
