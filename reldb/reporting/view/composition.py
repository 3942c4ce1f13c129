"""A report's results as a document. Every sentence about them comes from their own views."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from operator import attrgetter
from typing import TYPE_CHECKING, cast

from reldb.render.blocks import Block, Figure, Formula, Heading, Paragraph, Table, blocks_of
from reldb.render.pdf.document import Document, Imprint, Ruling, Section, Summary
from reldb.reporting.contents import Contents, Missing
from reldb.reporting.verdicts import Verdict
from reldb.reporting.view.audit import Caveat, audit_trail, data_quality, rejected_rows, sign_off
from reldb.reporting.view.caveats import ReadersLanguage
from reldb.reporting.view.plan import MOST_RULINGS, Chapter, Plan
from reldb.reporting.view.verdicts import is_close, verdict_sentence
from reldb.results import Result, notice
from reldb.wording import Language

if TYPE_CHECKING:
    from reldb.analyses.compare.result import CompareResult

# These only explain an empty cell, or repeat a verdict, so page one leaves them out.
_MINOR_CODES = ("negative-density", "target-in-interval")

Views = dict[str, list[Block]]


def compose(contents: Contents, say: Language, logo: bytes | None) -> Document:
    request = contents.request
    plan: Plan = import_module(f"reldb.reporting.view.{request.kind}").plan(contents, say)
    views = {
        name: _view(name, contents.parts[name], chapter, say)
        for chapter in plan.chapters
        for name in chapter.parts
    }
    caveats = _caveats(contents, plan, ReadersLanguage(say.code))
    weighty = sorted((item for item in caveats if not item.minor), key=attrgetter("rank"))
    summary = Summary(
        title=plan.title,
        subject=plan.subject,
        facts=[(label, value) for label, value in (*plan.facts, *_no_target(contents, say)) if value],
        key_figures=plan.key_figures,
        rulings=[_ruling(verdict, say) for verdict in contents.verdicts[:MOST_RULINGS]],
        findings=[text for name, most in plan.page_one.items() for text in _findings(views.get(name))[:most]],
        caveats=[*rejected_rows(contents, say), *plan.caveats, *(item.text for item in weighty)],
        minor_caveats=len(caveats) - len(weighty),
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


def _ruling(verdict: Verdict, say: Language) -> Ruling:
    """A target that is met only by the estimate, and not by its interval, does not get the colour of a pass."""
    sentence = verdict_sentence(verdict, say)
    if verdict.outcome == "met" and is_close(verdict):
        return Ruling("undecided", say("report.outcome.barely-met"), sentence)
    return Ruling(verdict.outcome, say(f"report.outcome.{verdict.outcome}"), sentence)


def _no_target(contents: Contents, say: Language) -> list[tuple[str, str]]:
    return [] if contents.verdicts else [(say("report.fact.targets"), say("report.target.none"))]


def _view(name: str, part: Result | Missing, chapter: Chapter, say: Language) -> list[Block]:
    if isinstance(part, Missing):
        # Refusals are in English only, and one that says what to load would say it twice.
        adds = say.code == "en" and "reldb ingest" not in part.refusal
        reason = [Paragraph(part.refusal.replace("`", ""), "note")] if adds else []
        return [Paragraph(say(f"report.missing.{name}"), "caveat"), *reason]
    if name not in chapter.titles:
        return blocks_of(part, say)
    return [
        Heading(chapter.titles[name]),
        *_comparison(cast("CompareResult", part), name in chapter.brief, say)[1:],
    ]


def _comparison(part: "CompareResult", brief: bool, say: Language) -> list[Block]:
    """Each step is worked once, for the weakest group. A brief one has no working, nor notes on it."""
    if brief:
        part = replace(part, groups=tuple(replace(group, ignoring_heats=None) for group in part.groups))
    blocks = blocks_of(part, say)
    if brief:
        exhibits = [
            place for place, block in enumerate(blocks) if isinstance(block, Table | Figure | Formula)
        ]
        end = exhibits[2] if exhibits[2:] else None
        return [block for block in blocks[:end] if not isinstance(block, Figure | Formula)]
    first = {block.symbols: block for block in reversed(blocks) if isinstance(block, Formula)}
    return [block for block in blocks if not isinstance(block, Formula) or block is first[block.symbols]]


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
                routine = name not in plan.page_one or item.code == "assumed-period"
                rank = (item.code != "missing", routine, place // 2, standing)
                text = say.text(item.text)
                caveats.setdefault(text, Caveat(text, chapter.title, rank, item.code in _MINOR_CODES))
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
