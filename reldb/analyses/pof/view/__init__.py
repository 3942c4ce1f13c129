"""The view of a probability of failure, and of a ranking."""

from collections.abc import Iterator
from dataclasses import replace

from reldb.analyses.fit.view.labels import log_facts
from reldb.analyses.pof.result import PofRanking, PofResult
from reldb.analyses.pof.view.figures import overlap_figure, ranking_figure
from reldb.analyses.pof.view.labels import event, interval, is_negligible, subject
from reldb.analyses.pof.view.working import working
from reldb.render.blocks import Block, Facts, Heading, Paragraph, Table, finding
from reldb.render.cells import conditions
from reldb.wording import MISSING, NEGLIGIBLE, Language, listed

_MOST_PLOTTED = 30


def view(result: PofResult, say: Language) -> Iterator[Block]:
    yield Heading(say("pof.title", segment=result.segment))
    yield from map(finding, _findings(result, say))
    yield Paragraph(say(f"pof.meaning.{result.load}"), "note")
    yield _laws(result, say)
    yield _facts(result, say)
    yield _samples(result, say)
    yield overlap_figure(result, say)
    yield from working(result, say)


def _findings(result: PofResult, say: Language) -> Iterator[str]:
    who = subject(result, say)
    key = "pof.headline" if result.high is not None else "pof.headline.bare"
    headline = say(key, subject=who, event=event(result, say), q=result.q, low=result.low, high=result.high)
    if is_negligible(result):
        yield say("pof.headline.negligible", subject=who, event=event(result, say), q=result.q)
    elif result.extrapolated:
        law = say(f"pof.law.{result.governing_law}")
        yield f"{headline} {say('pof.basis.extrapolated', law=law, least=result.least_q, greatest=result.greatest_q)}"
    else:
        yield f"{headline} {say('pof.basis.observed', least=result.least_q, greatest=result.greatest_q)}"
    if result.verdict:
        verdict = say(f"pof.verdict.{result.verdict}", subject=who, target=result.target)
        if result.allowable_pressure_mpa is None:
            yield f"{verdict} {say('pof.allowable.none')}"
        else:
            allowable = _allowable(result, say)
            yield f"{verdict} {say('pof.allowable', pressure=allowable, peak=result.log.max_pressure_mpa)}"


def _allowable(result: PofResult, say: Language) -> str:
    """Rounded down, so that the printed pressure still keeps the target."""
    pressure = result.allowable_pressure_mpa
    return MISSING if pressure is None else say.fixed(int(pressure * 100) / 100, 2)


def _laws(result: PofResult, say: Language) -> Table:
    rows = [
        [
            say(f"pof.law.{name}"),
            say("pof.governs") if name == result.governing_law else "" if law.valid else say("pof.not-valid"),
            say.probability(law.q),
            interval(law.low, law.high, say),
        ]
        for name, law in result.laws.items()
    ]
    return Table(
        say("pof.laws"), [say("pof.law"), "", say("pof.q"), say("pof.interval")], rows, text_columns=2
    )


def _facts(result: PofResult, say: Language) -> Facts:
    values = {
        "pof.pipe": say("pof.pipe.size", diameter=result.outer_diameter_mm, wall=result.wall_mm),
        "pof.certificates": conditions(result.selection.undated(), say) or say("pof.all-certificates"),
        "pof.stress": say(f"pof.model.{result.stress_model}"),
        "fields.sensor": result.sensor or None,
        **log_facts(result.log, say),
        "pof.outside": say.percent(round(result.extrapolated_share, 2)),
    }
    return Facts.of(say, values)


def _samples(result: PofResult, say: Language) -> Table:
    rows = [
        [
            label,
            say.fixed(item.n),
            say.fixed(item.clusters),
            *(say.fixed(value, 1) for value in (item.mean_mpa, item.sd_mpa, item.min_mpa, item.max_mpa)),
            f"{say(f'fit.kernel.{item.kernel}')}, {say.number(item.bandwidth_mpa, 3)}",
        ]
        for label, item in (
            (say(f"pof.load.{result.load}"), result.stress),
            (say.field(result.strength_field), result.strength),
        )
    ]
    headers = [say(f"fit.{key}") for key in ("mean", "sd", "min", "max", "kernel-and-bandwidth")]
    return Table(say("pof.samples"), ["", "n", say("pof.clusters"), *headers], rows)


def ranking(result: PofRanking, say: Language) -> Iterator[Block]:
    groups, title = result.groups, say(f"pof.ranking.{result.by}", segment=result.segment)
    yield Heading(title)
    yield from map(finding, _ranking_findings(result, say))
    yield Paragraph(say(f"pof.meaning.{groups[0].load}"), "note")
    if groups[0].what_if:
        yield Paragraph(say("pof.ranking.what-if"), "note")
    headers = [say.field(result.by), say("pof.governing-law"), say("pof.q"), say("pof.interval")]
    headers += [say("pof.verdict"), say("pof.allowable.column")] if result.target else [say("pof.over-laws")]
    yield Table(title, headers, [_ranking_row(group, say) for group in groups], text_columns=2)
    if any(group.extrapolated for group in groups):
        yield Paragraph(say("pof.ranking.footnote"), "note")
    if result.target:
        yield Paragraph(say("pof.allowable.note"), "note")
    plotted = [group for group in groups if group.q][:_MOST_PLOTTED]
    if not all(map(is_negligible, plotted)):
        figure = ranking_figure(plotted, result.target, say)
        some = say("pof.figure.ranking.some", shown=len(plotted), count=len(groups))
        yield replace(figure, caption=f"{figure.caption} {some}") if len(plotted) < len(groups) else figure
    yield from working(groups[0], say)


def _ranking_row(group: PofResult, say: Language) -> list[str]:
    row = [
        group.name,
        say(f"pof.law.{group.governing_law}") + " *" * group.extrapolated,
        say.probability(group.q),
        interval(group.low, group.high, say),
    ]
    if group.verdict:
        return [*row, say(f"pof.{group.verdict}"), _allowable(group, say)]
    return [*row, interval(group.least_q, group.greatest_q, say)]


def _ranking_findings(result: PofRanking, say: Language) -> Iterator[str]:
    yield _highest(result, say)
    if result.target:
        failing = [group.name for group in result.groups if group.verdict == "not-met"]
        key = "pof.ranking.fail" if failing else "pof.ranking.meet"
        yield say(
            key, target=result.target, count=len(failing), total=len(result.groups), names=listed(failing)
        )


def _highest(result: PofRanking, say: Language) -> str:
    first, *rest = result.groups
    if first.q and all(is_negligible(group) or not group.q for group in result.groups):
        return say("pof.highest.negligible", event=event(first, say), q=first.q, count=len(result.groups))
    sentences = [
        say(
            f"pof.highest.{result.by}",
            segment=result.segment,
            count=len(result.groups),
            event=event(first, say),
            name=first.name,
            q=first.q,
            low=first.low,
            high=first.high,
        )
    ]
    if rest and first.q >= NEGLIGIBLE:
        runner_up = max(rest, key=lambda group: group.high or group.q)
        apart = (first.low or 0) > (runner_up.high or runner_up.q)
        sentences.append(
            say("pof.highest.clear") if apart else say("pof.highest.unclear", name=runner_up.name)
        )
    if first.extrapolated:
        sentences.append(say("pof.highest.extrapolated"))
    return " ".join(sentences)
