"""A report's results as a document. Every sentence about them comes from their own views."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from operator import attrgetter

from reldb.analyses.report.contents import Contents, Missing
from reldb.render.blocks import Block, Figure, Formula, Heading, Paragraph, Table, blocks_of
from reldb.render.pdf.document import Document, Imprint, Ruling, Section, Summary
from reldb.render.pdf.reports.audit import Caveat, audit_trail, data_quality, rejected_rows, sign_off
from reldb.render.pdf.reports.plan import MOST_RULINGS, Chapter, Plan
from reldb.render.views.verdicts import verdict_sentence
from reldb.results import Result, notice
from reldb.wording import Language

# These only explain an empty cell, or repeat a verdict, so they are the first to leave page one.
_MINOR_CODES = ("negative-density", "target-in-interval")

Views = dict[str, list[Block]]


def compose(contents: Contents, say: Language, logo: bytes | None) -> Document:
    request = contents.request
    plan: Plan = import_module(f"reldb.render.pdf.reports.{request.kind}").plan(contents, say)
    views = {
        name: _view(name, contents.parts[name], chapter, say)
        for chapter in plan.chapters
        for name in chapter.parts
    }
    caveats = _caveats(contents, plan, say)
    summary = Summary(
        title=plan.title,
        subject=plan.subject,
        facts=[(label, value) for label, value in (*plan.facts, *_no_target(contents, say)) if value],
        key_figures=plan.key_figures,
        rulings=[
            Ruling(verdict.outcome, say(f"report.outcome.{verdict.outcome}"), verdict_sentence(verdict, say))
            for verdict in contents.verdicts[:MOST_RULINGS]
        ],
        findings=[text for name, most in plan.page_one.items() for text in _findings(views.get(name))[:most]],
        caveats=[
            *rejected_rows(contents, say),
            *plan.caveats,
            *(item.text for item in sorted(caveats, key=attrgetter("rank"))),
        ],
        figure=plan.figure
        or next((b for b in views[next(iter(plan.page_one))] if isinstance(b, Figure)), None),
    )
    sections = [
        *(Section(chapter.title, list(_chapter(chapter, views))) for chapter in plan.chapters),
        Section(say("report.methods"), list(_methods(views, say))),
        data_quality(contents, plan, caveats, say),
        audit_trail(contents, say),
        sign_off(contents, plan, say),
        *plan.appendices,
    ]
    imprint = Imprint(
        request.date, request.organisation, request.number, logo, request.paper, request.synthetic
    )
    return Document(imprint, summary, [section for section in sections if section.blocks])


def _no_target(contents: Contents, say: Language) -> list[tuple[str, str]]:
    return [] if contents.verdicts else [(say("report.fact.targets"), say("report.target.none"))]


def _view(name: str, part: Result | Missing, chapter: Chapter, say: Language) -> list[Block]:
    if isinstance(part, Missing):
        # Refusals are in English only.
        reason = [Paragraph(part.refusal.replace("`", ""), "note")] if say.code == "en" else []
        return [Paragraph(say(f"report.missing.{name}"), "caveat"), *reason]
    blocks = blocks_of(part, say)
    if name in chapter.titles:
        blocks[0] = Heading(chapter.titles[name])
    if name not in chapter.brief:
        return blocks
    exhibits = [place for place, block in enumerate(blocks) if isinstance(block, Table | Figure | Formula)]
    end = exhibits[2] if exhibits[2:] else None
    return [block for block in blocks[:end] if not isinstance(block, Figure | Formula)]


def _findings(view: list[Block] | None) -> list[str]:
    return [block.text for block in view or () if isinstance(block, Paragraph) and block.tone == "finding"]


def _caveats(contents: Contents, plan: Plan, say: Language) -> list[Caveat]:
    """Each caveat once, with the section that it first arises in."""
    caveats: dict[str, Caveat] = {}
    for chapter in plan.chapters:
        for name in chapter.parts:
            part = contents.parts[name]
            notices = [notice(f"report.missing.{name}")] if isinstance(part, Missing) else part.warnings
            standing = [*plan.page_one, name].index(name)
            for place, item in enumerate(notices):
                minor = name not in plan.page_one or item.code in _MINOR_CODES
                rank = (item.code != "missing", minor, place // 2, standing)
                caveats.setdefault(text := say.text(item.text), Caveat(text, chapter.title, rank))
    return list(caveats.values())


def _chapter(chapter: Chapter, views: Views) -> Iterator[Block]:
    """A lone view's title gives way to the chapter's; several views become its subsections."""
    yield from chapter.opening
    alone = len(chapter.parts) == 1
    for block in (block for name in chapter.parts for block in views[name]):
        if isinstance(block, Heading) and not alone:
            yield replace(block, level=block.level + 1)
        elif not isinstance(block, Formula) and not (isinstance(block, Heading) and block.level == 1):
            yield block
    yield from chapter.closing


def _methods(views: Views, say: Language) -> Iterator[Block]:
    working = [
        (next(block.text for block in view if isinstance(block, Heading)), formulas)
        for view in views.values()
        if (formulas := [block for block in view if isinstance(block, Formula)])
    ]
    if working:
        yield Paragraph(say("report.methods.reading"))
    for title, formulas in working:
        if len(working) > 1:
            yield Heading(title, 3)
        yield from formulas
