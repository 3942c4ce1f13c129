"""What the reader must know before trusting a rate."""

from collections.abc import Iterator, Sequence

from reldb.analyses.rates.consequences import mixes_currencies, mixes_gas_and_liquid
from reldb.analyses.rates.coverage import coverage_jumps
from reldb.analyses.rates.fields import CLASSED, SHARING, Question, splitting
from reldb.analyses.rates.networks import STATED_TWICE, Network
from reldb.analyses.rates.period import date_of, in_period
from reldb.analyses.rates.result import Group, Regression
from reldb.analyses.rates.study import Study, asks_for_other_events
from reldb.results import Notice, notice
from reldb.wording import listed


def caveats(study: Study, question: Question, groups: Sequence[Group]) -> Iterator[Notice]:
    yield from _missing_rates(study, question, groups)
    yield from _exclusions(study)
    yield from _blank_fields(study, question)
    yield from _contradictions(study, question)
    if mixes_gas_and_liquid(study.acts):
        yield notice("rates.mixed-amounts.released")
    if mixes_currencies(study.acts):
        yield notice("rates.mixed-amounts.cost")
    if study.cells.empty:
        return
    if len(study.networks) > 1:
        yield notice("rates.mixed-registers", registers=[network.name for network in study.networks])
    for jump in coverage_jumps(study):
        yield notice("rates.exposure-jump", system=jump.system, year=jump.year, factor=jump.factor)
    for network in study.networks:
        yield from network.warnings
        yield from _assumptions(network, study, question)


def unfitted(study: Study, regression: Regression | None) -> Iterator[Notice]:
    if regression and regression.failures < len(study.acts):
        yield notice("rates.unassigned.regression", count=len(study.acts) - regression.failures)


def _missing_rates(study: Study, question: Question, groups: Sequence[Group]) -> Iterator[Notice]:
    if asks_for_other_events(question):
        yield notice("rates.no-rate.events")
    elif study.cells.empty:
        measured = [network for network in study.networks if network.source]
        lacking = [name for name in question.wanted if any(name not in its.known for its in measured)]
        yield notice("rates.no-rate.unsplit", fields=lacking) if lacking else notice("rates.no-rate")
    elif lacking := [name for name in splitting(question.by) if not study.can_split(name)]:
        yield notice("rates.no-rate.unsplit", fields=lacking)
    elif bare := [g.name for g in groups if g.rate is None and g.name and None not in g.values.values()]:
        yield notice("rates.no-rate.groups", names=listed(bare))


def _exclusions(study: Study) -> Iterator[Notice]:
    for exclusion in study.exclusions():
        if exclusion.field:
            key = f"rates.excluded.{exclusion.reason}"
            yield notice(key, count=exclusion.failures, names=listed(exclusion.values))


def _blank_fields(study: Study, question: Question) -> Iterator[Notice]:
    """A failure that cannot be placed lowers the rate of whichever group it really belongs to."""
    for name in splitting(question.by):
        blank = study.acts[name].isna() & ~study.acts["on_segment"]
        if study.can_split(name) and blank.any():
            yield notice("rates.unassigned", count=int(blank.sum()), field=name)
    for name in question.selection.where:
        if name in (*question.wanted, *SHARING) and (count := _blank_acts(study, question, name)):
            yield notice("rates.unassigned.where", count=count, field=name)


def _contradictions(study: Study, question: Question) -> Iterator[Notice]:
    """Acts that are filtered or grouped by their segment's value, though they state another."""
    for name in question.splits:
        stated, numbers = "installed" if name == "age" else CLASSED.get(name, name), []
        if stated not in STATED_TWICE:
            continue
        for network in study.networks:
            acts = network.acts[network.acts["asked"] & question.without(name).admits(network.acts)]
            numbers += list(acts["act"][acts[f"{stated}_differs"] & in_period(acts, study.start, study.end)])
        if numbers:
            yield notice("rates.differs-from-segment", field=stated, count=len(numbers), acts=listed(numbers))


def _blank_acts(study: Study, question: Question, name: str) -> int:
    """The acts that a condition on this field passes over only because they have no value for it."""
    count = 0
    for network in study.networks:
        acts = network.acts
        blank = acts[name].isna() & in_period(acts, study.start, study.end)
        blank &= (acts["phase"] != "test") & (acts["mode"] != "none") & question.without(name).admits(acts)
        if name in question.wanted:
            # A segment without the value takes its exposure out along with its acts.
            blank &= acts["asked"] & ~(acts["on_segment"] & (name in network.known))
        count += int(blank.sum())
    return count


def _assumptions(network: Network, study: Study, question: Question) -> Iterator[Notice]:
    cells, span = study.cells[study.cells["network"] == network.name], network.span
    if cells.empty:
        return
    start, end = date_of(cells["since"].min()), date_of(cells["until"].max() - 1)
    if span and span.too_quiet(start, span.first):
        yield notice("rates.beyond-records.start", first=span.first, start=start)
    if span and span.too_quiet(span.last, end):
        yield notice("rates.beyond-records.end", last=span.last, end=end)
    if network.source != "segments":
        return
    if not (question.selection.start and question.selection.end):
        yield notice("rates.assumed-period", start=start, end=end)
    if loose := int((study.acts["network"].eq(network.name) & ~study.acts["on_segment"]).sum()):
        yield notice("rates.no-segment", count=loose)
    if undated := sorted(set(cells.loc[cells["installed"].isna(), "segment"])):
        yield notice("rates.no-commissioning-date", names=listed(undated))
