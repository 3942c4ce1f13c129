"""Segments in the order of urgency."""

from collections.abc import Iterator
from dataclasses import replace

from reldb.analyses.life.result import LifeRanking
from reldb.analyses.life.view import years_cell
from reldb.analyses.life.view.figures import calendar_year, label_years
from reldb.analyses.life.view.working import working
from reldb.render.blocks import Block, Facts, Heading, Paragraph, Table
from reldb.render.plots import Axes, legend_beside, name_rows, plot, plot_points
from reldb.wording import Language, listed

_SEGMENTS_DRAWN = 25


def view(result: LifeRanking, say: Language) -> Iterator[Block]:
    yield Heading(say("life.ranking.title"))
    if spent := [item.segment for item in result.segments if not item.assigned_years]:
        yield Paragraph(say("life.ranking.spent", segments=listed(spent)), "finding")
    if first := next((item for item in result.segments if item.assigned_years), None):
        key = "life.ranking.next" if spent else "life.ranking.first"
        yield Paragraph(say(key, n=len(result.segments), **vars(first)), "finding")
    columns = ("segment", "governs", "survey", "gamma", "worst", "assigned", "until", "inspection")
    rows = [
        (
            item.segment,
            say(f"life.bound.{item.governed_by}"),
            say.date(item.survey_date),
            say.short(item.gamma),
            years_cell(item.worst_point_years, say),
            say.fixed(item.assigned_years),
            say.date(item.assigned_until),
            say.date(item.next_inspection),
        )
        for item in result.segments
    ]
    yield Table(say("life.ranking.table"), [say(f"life.column.{name}") for name in columns], rows, 2)
    left_out = [(item.segment, say.text(item.refusal)) for item in result.unassessed]
    for key, names in (("unsurveyed", result.unsurveyed), ("retired", result.retired)):
        if names:
            left_out.append((say(f"life.ranking.{key}"), ", ".join(listed(names))))
    if left_out:
        yield Facts(left_out)
    drawn = min(len(result.segments), _SEGMENTS_DRAWN)
    yield plot(say("life.ranking.figure", n=drawn), _draw, result, say, aspect=0.18 + 0.03 * drawn)
    for life in result.details:
        yield from (replace(step, label=f"{life.segment}: {step.label}") for step in working(life, say))


def _draw(axes: Axes, result: LifeRanking, say: Language) -> None:
    shown = result.segments[:_SEGMENTS_DRAWN]
    places = range(len(shown))
    starts = [calendar_year(item.survey_date) for item in shown]
    years = [item.assigned_years for item in shown]
    axes.use_sticky_edges = False
    axes.barh(places, years, left=starts, height=0.5, alpha=0.5, label=say("life.legend.assigned"))
    due = [calendar_year(item.next_inspection) for item in shown]
    plot_points(axes, due, places, "D", color="black", label=say("life.legend.inspection"))
    name_rows(axes, [item.segment[:30] for item in shown], margin=0.6)
    label_years(axes, say)
    legend_beside(axes)
