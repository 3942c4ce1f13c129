"""Writing a report."""

from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from reldb.errors import ReldbError
from reldb.files import draft_beside, replacing
from reldb.render.pdf.assembly import assemble
from reldb.render.pdf.document import Summary
from reldb.reporting.compute import compute, last_import, last_naming_import, store_for
from reldb.reporting.contents import Contents, Missing
from reldb.reporting.record import RECORD_NAME, write_record
from reldb.reporting.request import make_request
from reldb.reporting.result import ReportResult
from reldb.reporting.settings import Logo, Stored, stored_settings
from reldb.reporting.view.composition import compose
from reldb.results import Notice, notice
from reldb.wording import Language

LOGO_NAME = "logo.png"


@dataclass(frozen=True)
class Rendered:
    pdf: bytes
    pages: int
    summary: Summary


def render(contents: Contents, record: bytes, logo: bytes | None) -> Rendered:
    """The record and the logo are attached, since making the report again takes both."""
    say = Language(contents.request.lang)
    document = compose(contents, say, logo)
    pdf, pages = assemble(document, say, {RECORD_NAME: record} | ({LOGO_NAME: logo} if logo else {}))
    return Rendered(pdf, pages, document.summary)


def issue(
    database: Path, kind: str, output: Path, options: dict[str, Any], logo: Logo | None
) -> ReportResult:
    if output.suffix.lower() != ".pdf":
        raise ReldbError(f"--output {output}: end the name in .pdf, so that no data file is overwritten.")
    draft_beside(output)  # a wrong folder is refused before the work, not after it
    with store_for(kind, database) as store:
        stored = stored_settings(store) if store else Stored()
        request = make_request(kind, options, stored.values)
        contents = compute(database, store, request)
        record = write_record(contents, last_import(store, contents), last_naming_import(store))
    logo = logo or stored.logo
    rendered = render(contents, record, logo.png if logo else None)
    with replacing(output) as draft:
        draft.write_bytes(rendered.pdf)
    return ReportResult(
        output=output,
        kind=request.kind,
        lang=request.lang,
        date=request.date,
        number=request.number,
        pages=rendered.pages,
        sha256=sha256(rendered.pdf).hexdigest(),
        title=rendered.summary.title,
        subject=rendered.summary.subject,
        findings=tuple(rendered.summary.findings),
        verdicts=contents.verdicts,
        sources=contents.sources,
        warnings=_warnings(contents),
    )


def _warnings(contents: Contents) -> tuple[Notice, ...]:
    found = [
        warning
        for name, part in contents.parts.items()
        for warning in ([notice(f"report.missing.{name}")] if isinstance(part, Missing) else part.warnings)
    ]
    return tuple({warning.message: warning for warning in found}.values())
