"""How failure rates are told."""

from collections.abc import Iterator, Sequence

from reldb.analyses.rates.caveats import some
from reldb.analyses.rates.fields import splitting
from reldb.analyses.rates.result import Group, RatesResult
from reldb.render.blocks import Block, Facts, Heading, Paragraph, Table
from reldb.render.views.rates.figures import groups_figure, years_figure
from reldb.render.views.rates.labels import (
    field_label,
    fields_label,
    group_label,
    rate_cells,
    rate_headers,
    rate_words,
    subject,
    value_label,
)
from reldb.render.views.rates.working import working
from reldb.wording import MISSING, Language

_MOST_ROWS = 60
_MOST_PLOTTED = 25


def view(result: RatesResult, say: Language) -> Iterator[Block]:
    yield Heading(say("rates.title"))
    findings = [_total(result, say), _leader(result, say), _line_itself(result, say)]
    yield from (Paragraph(sentence, "finding") for sentence in findings if sentence)
    yield _facts(result, say)
    yield from _groups(result, say)
    yield from _years(result, say)
    if result.facilities and result.by != ("facility",):
        yield _group_table(say("rates.facilities"), ["facility"], result.facilities, say)
    yield from _excluded(result, say)
    yield from working(result, say)


def _total(result: RatesResult, say: Language) -> str:
    total = result.total
    key = (
        "rates.total.count" if total.rate is None else "rates.total" if total.failures else "rates.total.none"
    )
    return say(
        key,
        subject=subject(result, say),
        start=result.start,
        end=result.end,
        count=total.failures,
        exposure=say.number(total.exposure_km_years, 3),
        **rate_words(total, say),
    )


def _leader(result: RatesResult, say: Language) -> str | None:
    """The commonest cause or mode. Groups with lengths of their own are not ranked by their counts."""
    named = sorted((g for g in result.groups if g.name), key=lambda group: -group.failures)
    if splitting(result.by) or len(named) < 2 or named[0].failures == named[1].failures:
        return None
    return say(
        "rates.leader" if named[0].rate is not None else "rates.leader.count",
        field=fields_label(result.by, say),
        name=group_label(named[0].values, say),
        count=named[0].failures,
        total=result.total.failures,
        share=say.percent(named[0].share, 2),
        **rate_words(named[0], say),
    )


def _line_itself(result: RatesResult, say: Language) -> str | None:
    line = next((group for group in result.facilities if group.name == "line"), None)
    if not line or line.rate is None or not any(g.name not in ("line", None) for g in result.facilities):
        return None
    return say("rates.line", count=line.failures, total=result.total.failures, **rate_words(line, say))


def _facts(result: RatesResult, say: Language) -> Facts:
    rows = [
        (say("rates.period"), f"{say.date(result.start)} – {say.date(result.end)}"),
        (say("rates.registers"), ", ".join(value_label("register", name, say) for name in result.registers)),
    ]
    if result.exposure_from:
        sources = ", ".join(say(f"rates.source.{source}") for source in result.exposure_from)
        rows.append((say("rates.source"), sources))
    return Facts(rows)


def _groups(result: RatesResult, say: Language) -> Iterator[Block]:
    if not result.groups or result.by == ("year",):
        return
    fields = fields_label(result.by, say)
    shown = _weightiest(result.groups, _MOST_ROWS)
    yield Heading(say("rates.groups", fields=fields), 2)
    yield _group_table(say("rates.groups.table", fields=fields), result.by, shown, say)
    if len(shown) < len(result.groups):
        yield Paragraph(say("rates.groups.more", shown=len(shown), count=len(result.groups)), "note")
    plotted = _weightiest(result.groups, _MOST_PLOTTED)
    rated = any(group.rate is not None for group in plotted)
    caption = say("rates.groups.figure" if rated else "rates.groups.table", fields=fields)
    if len(plotted) < len(result.groups):
        caption += say("rates.groups.figure.some", shown=len(plotted), count=len(result.groups))
    yield groups_figure(plotted, caption, say)


def _weightiest(groups: Sequence[Group], most: int) -> list[Group]:
    """The groups with the most failures, in their own order."""
    places = sorted(range(len(groups)), key=lambda place: -groups[place].failures)[:most]
    return [groups[place] for place in sorted(places)]


def _group_table(caption: str, names: Sequence[str], groups: Sequence[Group], say: Language) -> Table:
    headers = [*(field_label(name, say) for name in names), *rate_headers(say), say("rates.column.share")]
    rows = [
        [
            *(value_label(name, value, say) for name, value in group.values.items()),
            *rate_cells(group, say),
            say.percent(group.share, 2),
        ]
        for group in groups
    ]
    return _without_blank_columns(Table(caption, headers, rows, len(names)))


def _years(result: RatesResult, say: Language) -> Iterator[Block]:
    headers = [say("rates.field.year"), *rate_headers(say), say("rates.column.five-year")]
    rows = [
        [
            f"{year.year}{'*' if year.partial else ''}",
            *rate_cells(year, say),
            rate_words(year.five_year, say)["rate"] if year.five_year else MISSING,
        ]
        for year in result.years
    ]
    yield Heading(say("rates.years"), 2)
    if len(result.years) > 1:
        yield years_figure(result, say)
    yield _without_blank_columns(Table(say("rates.years.counts"), headers, rows))
    if any(year.partial for year in result.years):
        yield Paragraph(say("rates.years.partial"), "note")


def _excluded(result: RatesResult, say: Language) -> Iterator[Block]:
    if not result.excluded:
        return
    headers = [say(f"rates.column.{name}") for name in ("reason", "concerns", "acts")]
    rows = [
        [
            say(f"rates.reason.{item.reason}"),
            ", ".join(value_label(item.field or "", value, say) for value in some(item.values)) or MISSING,
            say.fixed(item.failures),
        ]
        for item in result.excluded
    ]
    yield Heading(say("rates.left-out"), 2)
    yield Table(say("rates.left-out.table"), headers, rows, text_columns=2)


def _without_blank_columns(table: Table) -> Table:
    kept = [place for place in range(len(table.headers)) if any(row[place] != MISSING for row in table.rows)]
    rows = [[row[place] for place in kept] for row in table.rows]
    return Table(table.caption, [table.headers[place] for place in kept], rows, table.text_columns)
