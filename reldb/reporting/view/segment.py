"""The report on one segment."""

from collections.abc import Mapping
from typing import Any

from reldb.analyses.compare.result import CompareResult
from reldb.analyses.life.result import LifeResult
from reldb.analyses.pof.result import PofResult
from reldb.analyses.rates.result import RatesResult
from reldb.render.blocks import Facts, Heading
from reldb.render.cells import cell
from reldb.render.pdf.document import KeyFigure
from reldb.reporting.contents import Contents
from reldb.reporting.loads import Loads
from reldb.reporting.segment import SegmentRecord
from reldb.reporting.view.acts import register_table
from reldb.reporting.view.failures import acts_left_out, rate_figure
from reldb.reporting.view.labels import period
from reldb.reporting.view.loads import gaps_in_brief
from reldb.reporting.view.mills import probability_figure, property_titles
from reldb.reporting.view.plan import Chapter, Plan
from reldb.wording import Language


def plan(contents: Contents, say: Language) -> Plan:
    record = contents.part("segment", SegmentRecord)
    values = record.values if record else {}
    description = [
        (say.field(name), say.term(name, value) if isinstance(value, str) else cell(value, say))
        for name, value in values.items()
    ]
    facts = [
        (say("report.fact.pipe"), _pipe(values, say)),
        (say("report.fact.period"), _periods(contents, say)),
    ]
    acts = register_table(contents, say("report.register.segment"), say, one_segment=True)
    loads = contents.part("loads", Loads)
    return Plan(
        title=say("report.title.segment"),
        subject=", ".join(dict.fromkeys(values[name] for name in ("segment", "pipeline") if name in values)),
        facts=facts,
        key_figures=_key_figures(contents, say),
        chapters=[
            Chapter(say("report.chapter.segment"), opening=[Facts(description)]),
            Chapter(
                say("report.chapter.material"),
                ["yield_mpa", "tensile_mpa"],
                brief=["tensile_mpa"],
                titles=property_titles(contents, say),
            ),
            Chapter(say("report.chapter.welds"), ["welds"]),
            Chapter(
                say("report.chapter.loads"), [name for name in ("loads", "cycles") if name in contents.parts]
            ),
            Chapter(say("report.chapter.pof"), ["pof"]),
            Chapter(say("report.chapter.life"), ["life"]),
            Chapter(
                say("report.chapter.history"),
                ["rates"],
                closing=[Heading(say("report.chapter.acts"), 2), *acts] if acts else [],
            ),
        ],
        caveats=_standing_caveats(contents, say),
        quality=[
            *acts_left_out(contents.part("rates", RatesResult), say),
            *([(say("report.quality.gaps"), gaps_in_brief(loads.log, say))] if loads else []),
        ],
        page_one={
            "pof": 1,
            "life": 1,
            "loads": 1 if loads and loads.days_over_permitted else 0,
            "rates": 1,
            "yield_mpa": 1,
            "welds": 1,
        },
    )


def _standing_caveats(contents: Contents, say: Language) -> list[str]:
    material = contents.part("yield_mpa", CompareResult)
    keys = ["report.q-meaning"] if contents.part("pof", PofResult) else []
    keys += ["report.segment.any-mill"] if material and material.by == "grade" else []
    return [say(key) for key in keys]


def _pipe(values: Mapping[str, Any], say: Language) -> str:
    size = [say.short(values[name]) for name in ("outer_diameter_mm", "wall_mm") if name in values]
    parts = [say("report.pipe.length", km=say.short(values["length_km"]))]
    parts += [say("report.pipe.size", diameter=size[0], wall=size[1])] if len(size) == 2 else []
    return "; ".join([*parts, *(values[name] for name in ("grade", "manufacturer") if name in values)])


def _periods(contents: Contents, say: Language) -> str:
    """Each kind of record covers dates of its own."""
    covered = []
    if history := contents.part("rates", RatesResult):
        covered.append(say("report.period.failures", period=period(history.start, history.end, say)))
    if loads := contents.part("loads", Loads):
        covered.append(
            say("report.period.log", period=period(loads.log.first.date(), loads.log.last.date(), say))
        )
    if life := contents.part("life", LifeResult):
        covered.append(say("report.period.survey", day=life.survey_date))
    return "; ".join(covered) or period(contents.request.start, contents.request.end, say)


def _key_figures(contents: Contents, say: Language) -> list[KeyFigure]:
    figures = []
    if probability := contents.part("pof", PofResult):
        figures.append(probability_figure(say("report.key.q"), probability, say))
    if life := contents.part("life", LifeResult):
        years = say("report.key.years", count=life.assigned_years)
        dates = say("report.key.life.dates", survey=life.survey_date, inspection=life.next_inspection)
        figures.append(KeyFigure(say("report.key.life"), years, dates))
    history = contents.part("rates", RatesResult)
    return [*figures, *(rate_figure(history, say) if history else ())]
