"""The report on mills."""

from reldb.analyses.compare.result import CompareResult
from reldb.analyses.compare.view.labels import Labels
from reldb.analyses.pof.result import PofRanking, PofResult
from reldb.render.blocks import Paragraph
from reldb.render.pdf.document import KeyFigure
from reldb.render.selection import conditions
from reldb.reporting.contents import Contents
from reldb.reporting.mills import OTHER_PROPERTIES, STRENGTHS
from reldb.reporting.view.labels import period
from reldb.reporting.view.plan import MOST_RULINGS, Chapter, Plan
from reldb.wording import NEGLIGIBLE, Language

_MOST_NAMED = 4


def plan(contents: Contents, say: Language) -> Plan:
    request = contents.request
    compared = next(filter(None, (contents.part(name, CompareResult) for name in STRENGTHS)), None)
    ranking = contents.part("pof_by_mill", PofRanking)
    facts = [
        (say("report.fact.selection"), conditions(request.selection.undated(), say)),
        (say("report.fact.made"), period(request.start, request.end, say)),
        (say("report.fact.load"), ranking.segment or "" if ranking else ""),
    ]
    notes = ["chosen"] * (not request.segment) + ["undated"] * bool(request.start or request.end)
    return Plan(
        title=say("report.title.mills"),
        subject=_mills(compared, say),
        facts=facts,
        key_figures=_key_figures(compared, ranking, say),
        chapters=[
            *(
                Chapter(say(f"report.chapter.{name}"), [name], titles=property_titles(contents, say))
                for name in STRENGTHS
            ),
            Chapter(
                say("report.chapter.pof"),
                ["pof_by_mill"],
                opening=[Paragraph(say(f"report.mills.{note}"), "note") for note in notes if ranking],
            ),
            Chapter(
                say("report.chapter.other"),
                [name for name in OTHER_PROPERTIES if name in contents.parts],
                brief=OTHER_PROPERTIES,
                titles=property_titles(contents, say),
            ),
        ],
        caveats=[say("report.q-meaning")] if ranking else [],
        # The second finding on the probabilities sums up the verdicts that page one has no room for.
        page_one={
            "yield_mpa": 3,
            "pof_by_mill": 1 + (len(contents.verdicts) > MOST_RULINGS),
            "tensile_mpa": 2,
        },
    )


def property_titles(contents: Contents, say: Language) -> dict[str, str]:
    return {
        name: Labels(part, say).property
        for name, part in contents.parts.items()
        if isinstance(part, CompareResult)
    }


def probability_figure(label: str, found: PofResult, say: Language) -> KeyFigure:
    interval = {"low": say.probability(found.low), "high": say.probability(found.high)}
    details = [say("report.key.interval", **interval)] if (found.high or 0) >= NEGLIGIBLE else []
    details += [say("report.key.extrapolated")] if found.extrapolated else []
    return KeyFigure(label, say.probability(found.q), "; ".join(details))


def _mills(compared: CompareResult | None, say: Language) -> str:
    names = list(dict.fromkeys(group.name for group in compared.groups if group.name)) if compared else []
    return ", ".join(names) if 0 < len(names) <= _MOST_NAMED else say("report.mills.count", count=len(names))


def _key_figures(
    compared: CompareResult | None, ranking: PofRanking | None, say: Language
) -> list[KeyFigure]:
    figures = []
    if compared:
        heats = say("report.key.heats", count=sum(group.heats for group in compared.groups))
        figures.append(KeyFigure(say("report.key.specimens"), say.fixed(compared.n), heats))
        if judged := [group for group in compared.groups if group.below_minimum is not None]:
            below = say.fixed(sum(group.below_minimum or 0 for group in judged))
            among = say("report.key.among", count=sum(group.n for group in judged))
            figures.append(KeyFigure(say(f"report.key.below.{compared.property}"), below, among))
    if ranking:
        worst = ranking.groups[0]
        figures.append(probability_figure(say("report.key.worst-q", name=worst.name), worst, say))
    return figures
