"""The failure report."""

from reldb.analyses.rates.result import RatesResult
from reldb.analyses.rates.view.figures import years_figure
from reldb.analyses.rates.view.labels import rate_words, subject, value_label
from reldb.render.pdf.document import KeyFigure, Section
from reldb.render.selection import conditions
from reldb.reporting.contents import Contents
from reldb.reporting.view.acts import register_table
from reldb.reporting.view.labels import period
from reldb.reporting.view.plan import Chapter, Plan
from reldb.wording import Language


def plan(contents: Contents, say: Language) -> Plan:
    request, found = contents.request, contents.part("rates", RatesResult)
    covered, registers = found or request, found.registers if found else ()
    register = register_table(contents, say("report.register.table"), say)
    return Plan(
        title=say("report.title.failures"),
        subject=subject(found, say)
        if found
        else conditions(request.selection.undated(), say) or say("rates.everything"),
        facts=[
            (say("report.fact.period"), period(covered.start, covered.end, say)),
            (say("rates.registers"), ", ".join(value_label("register", name, say) for name in registers)),
        ],
        key_figures=_key_figures(found, say) if found else (),
        chapters=[Chapter(say("rates.title"), ["rates"])],
        figure=years_figure(found, say) if found and len(found.years) > 1 else None,
        caveats=_standing_caveats(found, say) if found else (),
        quality=acts_left_out(found, say),
        page_one={"rates": 10},
        appendices=[Section(say("report.register"), register, appendix=True)],
    )


def _standing_caveats(found: RatesResult, say: Language) -> list[str]:
    keys = ["report.failures.recorded"] if found.total.rate is not None else []
    if found.outliers and any(group.direction == "high" for group in found.outliers.groups):
        keys.append("report.failures.outliers")
    return [say(key) for key in keys]


def acts_left_out(found: RatesResult | None, say: Language) -> list[tuple[str, str]]:
    if not found:
        return []
    reasons = (f"{say(f'rates.reason.{item.reason}')}: {say.fixed(item.failures)}" for item in found.excluded)
    return [(say("report.quality.acts"), "\n".join(reasons) or "0")]


def rate_figure(found: RatesResult, say: Language) -> list[KeyFigure]:
    if found.total.rate is None:
        return []
    words = rate_words(found.total, say)
    return [KeyFigure(say("report.key.rate"), words["rate"], say("report.key.interval", **words))]


def _key_figures(found: RatesResult, say: Language) -> list[KeyFigure]:
    left_out = sum(item.failures for item in found.excluded)
    detail = say("report.key.left-out" if left_out else "report.key.all-counted", count=left_out)
    counted = KeyFigure(say("report.key.failures"), say.fixed(found.total.failures), detail)
    if found.total.rate is None:
        return [counted]
    exposure = say.number(found.total.exposure_km_years, 3)
    return [
        *rate_figure(found, say),
        counted,
        KeyFigure(say("report.key.exposure"), exposure, say("report.key.km-years")),
    ]
