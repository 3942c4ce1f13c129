"""The closing sections: what the data lack, how to make the report again, and who signs it."""

from collections.abc import Sequence
from dataclasses import dataclass

from reldb.render.blocks import Block, Facts, Paragraph, Table
from reldb.render.pdf.document import Section, SignOff
from reldb.render.selection import conditions
from reldb.reporting.contents import CASE, Contents, SourceFile
from reldb.reporting.record import RECORD_NAME
from reldb.reporting.view.labels import period, targets
from reldb.reporting.view.plan import Plan
from reldb.version import VERSION
from reldb.wording import MISSING, Language


@dataclass(frozen=True)
class Caveat:
    """The lower its `rank`, the surer its place on page one. A `minor` one has none."""

    text: str
    section: str
    rank: tuple[int, ...]
    minor: bool


def _loaded(contents: Contents) -> bool:
    return any(source.kind != CASE for source in contents.sources)


def rejected_rows(contents: Contents, say: Language) -> list[str]:
    count = sum(source.rejected for source in contents.sources)
    return [say("report.rejected", count=count)] if count else []


def data_quality(contents: Contents, plan: Plan, caveats: Sequence[Caveat], say: Language) -> Section:
    rejected = [(say("report.quality.rejected"), say.fixed(sum(s.rejected for s in contents.sources)))]
    blocks: list[Block] = [Facts([*rejected, *plan.quality] if _loaded(contents) else [])]
    if caveats:
        headers = [say("report.column.section"), say("report.column.caveat")]
        rows = [(caveat.section, caveat.text) for caveat in caveats]
        blocks.append(Table(say("report.caveats.table"), headers, rows, text_columns=2))
    else:
        blocks.append(Paragraph(say("report.caveats.none")))
    return Section(say("report.quality"), blocks)


def audit_trail(contents: Contents, say: Language) -> Section:
    blocks: list[Block] = [
        Paragraph(say("report.audit.how", name=RECORD_NAME)),
        _parameters(contents, say),
        _sources(contents, say),
        Paragraph("" if _loaded(contents) else say("report.sources.none")),
    ]
    return Section(say("report.audit"), blocks)


def _parameters(contents: Contents, say: Language) -> Facts:
    request = contents.request
    # On mills the segment gives the load, and selects nothing.
    load, segment = (request.segment, None) if request.kind == "mills" else (None, request.segment)
    selection = request.selection.plus(segment=segment) if segment else request.selection
    rows = {
        "selection": conditions(selection.undated(), say) or say("report.selection.all"),
        "load": load or "",
        "dates": period(request.start, request.end, say),
        "grouping": ", ".join(map(say.field, request.by)),
        "targets": targets(request, say),
        "parameters": say("report.parameters"),
        "seed": ", ".join(map(str, contents.seeds)) or say("report.seed.none"),
        "date": say.date(request.date),
        "software": f"reldb {VERSION}",
    }
    if request.kind == "calculation":  # its case file states its selections and its target
        rows = {name: rows[name] for name in ("seed", "date", "software")}
    return Facts([(say(f"report.fact.{name}"), value) for name, value in rows.items() if value])


def _sources(contents: Contents, say: Language) -> Table:
    headers = [say(f"report.column.{name}") for name in ("number", "file", "kind", "records", "rejected")]
    rows = [
        [str(number), f"{source.file}\n{source.sha256}", *_held(source, say)]
        for number, source in enumerate(contents.sources, 1)
    ]
    return Table(say("report.sources"), headers, rows, text_columns=3)


def _held(source: SourceFile, say: Language) -> list[str]:
    if source.kind == CASE:
        return [say("report.sources.case"), MISSING, MISSING]
    kind = say.term("kind", source.kind) + (f"\n{say('data.summaries')}" if source.summarised else "")
    return [kind, say.fixed(source.records), say.fixed(source.rejected)]


def sign_off(contents: Contents, plan: Plan, say: Language) -> Section:
    """It names the report, since it may stand on a page of its own."""
    signed = say("report.sign.what", title=plan.title, subject=plan.subject, date=contents.request.date)
    headers = ["", *(say(f"report.sign.{name}") for name in ("name", "signature", "date"))]
    roles = [say(f"report.sign.{name}") for name in ("prepared", "checked", "approved")]
    return Section(say("report.sign"), [SignOff(signed, headers, roles)])
