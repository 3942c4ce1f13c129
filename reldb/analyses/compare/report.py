"""Certificates and welds in the reports on mills and on a segment."""

from dataclasses import replace
from functools import partial

from reldb.analyses.compare import compare
from reldb.analyses.compare.result import CompareResult
from reldb.analyses.compare.view.labels import Labels
from reldb.errors import NoDataError
from reldb.render.blocks import Block, Figure, Formula, Heading, Table, blocks_of
from reldb.render.pdf.document import KeyFigure
from reldb.report_parts import Chapter, Contribution, OpenDatabase, Part, Request
from reldb.results import Result
from reldb.wording import Language

# These have a section only where the certificates give them.
_OTHER_PROPERTIES = (
    "yield_ratio",
    "elongation_pct",
    "reduction_pct",
    "impact_energy_j",
    "impact_toughness_jcm2",
)
_MOST_NAMED = 4
# That warning only explains an empty cell.
_part = partial(Part, minor_warnings=("negative-density",))


def mills_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    by_mill = partial(compare, by="manufacturer", where=request.where, start=request.start, end=request.end)
    strengths = [
        _part("yield_mpa", db.attempt(by_mill, property="yield_mpa"), view=_view, rank=10, findings=3),
        _part("tensile_mpa", db.attempt(by_mill, property="tensile_mpa"), view=_view, rank=30, findings=2),
    ]
    others = [_part(name, db.attempt(by_mill, property=name), view=_brief_view) for name in _OTHER_PROPERTIES]
    found = strengths[0].found(CompareResult) or strengths[1].found(CompareResult)
    return Contribution(
        place=10,
        chapters=[
            *(Chapter(say(f"report.chapter.{item.name}"), [item]) for item in strengths),
            Chapter(say("report.chapter.other"), [item for item in others if item.found(Result)], last=True),
        ],
        subject=_mill_names(found, say),
        key_figures=_key_figures(found, say) if found else (),
    )


def segment_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    name = request.segment or ""
    yielding = _part("yield_mpa", db.attempt(_material, name, "yield_mpa"), view=_view, rank=50)
    tensile = _part("tensile_mpa", db.attempt(_material, name, "tensile_mpa"), view=_brief_view)
    # Welds are inspected during construction, so the report's dates do not apply to them.
    welds = db.attempt(compare, "welds", by="defect_type", where={"segment": name})
    found = yielding.found(CompareResult)
    return Contribution(
        place=10,
        chapters=[
            Chapter(say("report.chapter.material"), [yielding, tensile]),
            Chapter(say("report.chapter.welds"), [Part("welds", welds, rank=60)]),
        ],
        caveats=[say("report.segment.any-mill")] if found and found.by == "grade" else (),
    )


def _material(db: OpenDatabase, segment: str, strength: str) -> Result:
    record = db.store.segment(segment)
    own = {field: record[field] for field in ("manufacturer", "grade") if record[field]}
    if not own:
        raise NoDataError("report.no-material")
    return compare(db, by=next(iter(own)), property=strength, where=own)


def _titled(found: CompareResult, say: Language) -> list[Block]:
    return [Heading(Labels(found, say).property), *blocks_of(found, say)[1:]]


def _view(found: CompareResult, say: Language) -> list[Block]:
    """Each formula is worked once, for the weakest group."""
    blocks = _titled(found, say)
    first = {block.symbols: block for block in reversed(blocks) if isinstance(block, Formula)}
    return [block for block in blocks if not isinstance(block, Formula) or block is first[block.symbols]]


def _brief_view(found: CompareResult, say: Language) -> list[Block]:
    """The text up to the third table, figure or formula, without figures and formulas."""
    groups = tuple(replace(group, ignoring_heats=None) for group in found.groups)
    blocks = _titled(replace(found, groups=groups), say)
    exhibits = [place for place, block in enumerate(blocks) if isinstance(block, Table | Figure | Formula)]
    end = exhibits[2] if exhibits[2:] else None
    return [block for block in blocks[:end] if not isinstance(block, Figure | Formula)]


def _mill_names(found: CompareResult | None, say: Language) -> str:
    names = list(dict.fromkeys(group.name for group in found.groups if group.name)) if found else []
    return ", ".join(names) if 0 < len(names) <= _MOST_NAMED else say("report.mills.count", count=len(names))


def _key_figures(found: CompareResult, say: Language) -> list[KeyFigure]:
    heats = say("report.key.heats", count=sum(group.heats for group in found.groups))
    figures = [KeyFigure(say("report.key.specimens"), say.fixed(found.n), heats)]
    if judged := [group for group in found.groups if group.below_minimum is not None]:
        below = say.fixed(sum(group.below_minimum or 0 for group in judged))
        among = say("report.key.among", count=sum(group.n for group in judged))
        figures.append(KeyFigure(say(f"report.key.below.{found.property}"), below, among))
    return figures
