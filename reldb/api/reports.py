"""`Database` methods: reports."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from reldb.api.base import Base, FilePath
from reldb.selection import Day, Selection, Where, parse_day

if TYPE_CHECKING:
    from reldb.analyses.report.result import ReportResult, SettingsResult, VerifyResult


class ReportsMethods(Base):
    def report(
        self,
        kind: str,
        output: FilePath,
        *,
        lang: str = "en",
        where: Where = None,
        start: Day = None,
        end: Day = None,
        by: str | Sequence[str] | None = None,
        segment: str | None = None,
        case: FilePath | Mapping[str, Any] | None = None,
        calculation: str | None = None,
        seed: int | None = None,
        target_rate: float | None = None,
        target_q: float | None = None,
        target_years: float | None = None,
        date: Day = None,
        number: str | None = None,
        organisation: str | None = None,
        logo: FilePath | None = None,
        paper: Literal["a4", "letter"] | None = None,
        synthetic: bool | None = None,
    ) -> "ReportResult":
        """Write the `failures`, `mills`, `segment` or `calculation` report as a PDF, whole or not at all.

        The same records, options and `date` (today by default) give the same bytes. Targets are the
        highest failure rate per 1000 km·year, the highest probability of failure, and the fewest years
        of residual life. What is left out comes from `report_settings`.

        A calculation takes its `case` as `calc` does; `calculation` names it where the case does not show which it is.
        """
        from reldb.analyses.calc.case import case_and_files
        from reldb.analyses.report.issuing import issue
        from reldb.analyses.report.request import CaseFile
        from reldb.render.pdf.logo import read_logo

        content, files = (None, []) if case is None else case_and_files(case)
        options = vars(Selection.of(where, start, end)) | {
            "lang": lang,
            "by": (by,) if isinstance(by, str) else tuple(by or ()),
            "segment": segment,
            "case": content,
            "case_files": tuple(map(CaseFile.at, files)),
            "calculation": calculation,
            "seed": seed,
            "target_rate": target_rate,
            "target_q": target_q,
            "target_years": target_years,
            "date": parse_day(date, "--date") or dt.date.today(),
            "number": None if number is None else str(number),
            "organisation": organisation,
            "paper": paper,
            "synthetic": synthetic,
        }
        return issue(self.path, kind, Path(output), options, read_logo(Path(logo)) if logo else None)

    def report_settings(
        self,
        *,
        organisation: str | None = None,
        logo: FilePath | None = None,
        paper: Literal["a4", "letter"] | None = None,
        synthetic: bool | None = None,
        target_rate: float | None = None,
        target_q: float | None = None,
        target_years: float | None = None,
        clear: str | Sequence[str] = (),
    ) -> "SettingsResult":
        """Store these for every later report, forget those named in `clear`, and return what is stored."""
        from reldb.analyses.report.settings import change_settings
        from reldb.render.pdf.logo import read_logo

        given = {
            "organisation": organisation,
            "paper": paper,
            "synthetic": synthetic,
            "target_rate": target_rate,
            "target_q": target_q,
            "target_years": target_years,
        }
        cleared = [clear] if isinstance(clear, str) else clear
        return change_settings(self.path, given, read_logo(Path(logo)) if logo else None, cleared)

    def verify(self, path: FilePath) -> "VerifyResult":
        """Make a report again from this database and compare. Read `.reproduced`: a mismatch does not raise."""
        from reldb.analyses.report.verifying import verify

        return verify(self.path, Path(path))
