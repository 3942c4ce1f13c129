"""The warnings that go with a failure rate."""

from collections.abc import Iterator, Sequence

from reldb.analyses.rates.cells import dates_covered
from reldb.analyses.rates.consequences import mixes_currencies, mixes_gas_and_liquid
from reldb.analyses.rates.coverage import coverage_jumps
from reldb.analyses.rates.fields import CLASSED, FAILURE_FIELDS, RateQuery, exposure_fields
from reldb.analyses.rates.matching import MatchedData, asks_for_other_events
from reldb.analyses.rates.networks import ACT_AND_SEGMENT_FIELDS, Network
from reldb.analyses.rates.period import in_period
from reldb.analyses.rates.result import Group, Regression
from reldb.results import Notice, notice
from reldb.wording import listed


def rate_warnings(
    matched: MatchedData, query: RateQuery, groups: Sequence[Group], regression: Regression | None
) -> Iterator[Notice]:
    yield from _missing_rates(matched, query, groups)
    yield from _exclusions(matched)
    yield from _blank_fields(matched, query)
    yield from _contradictions(matched, query)
    if mixes_gas_and_liquid(matched.acts):
        yield notice("rates.mixed-amounts.released")
    if mixes_currencies(matched.acts):
        yield notice("rates.mixed-amounts.cost")
    if matched.cells.empty:
        return
    if shared := [name for name in query.own_columns if name not in query.pipe_columns]:
        yield notice("rates.whole-exposure", columns=shared)
    if len(matched.networks) > 1:
        yield notice("rates.mixed-registers", registers=list(matched.registers))
    for jump in coverage_jumps(matched):
        yield notice("rates.exposure-jump", system=jump.system, year=jump.year, factor=jump.factor)
    for network in matched.networks:
        yield from network.warnings
        yield from _assumptions(network, matched, query)
    if regression and regression.failures < len(matched.acts):
        yield notice("rates.unassigned.regression", count=len(matched.acts) - regression.failures)


def _missing_rates(matched: MatchedData, query: RateQuery, groups: Sequence[Group]) -> Iterator[Notice]:
    if asks_for_other_events(query):
        yield notice("rates.no-rate.events")
    elif matched.cells.empty:
        measured = [network for network in matched.networks if network.source]
        lacking = [name for name in query.exposure_filters if any(name not in its.known for its in measured)]
        yield notice("rates.no-rate.unsplit", fields=lacking) if lacking else notice("rates.no-rate")
    elif lacking := [name for name in exposure_fields(query.by) if not matched.can_split(name)]:
        yield notice("rates.no-rate.unsplit", fields=lacking)
    elif bare := [g.name for g in groups if g.rate is None and g.name and None not in g.values.values()]:
        yield notice("rates.no-rate.groups", names=listed(bare))


def _exclusions(matched: MatchedData) -> Iterator[Notice]:
    for exclusion in matched.exclusions():
        if exclusion.field:
            key = f"rates.excluded.{exclusion.reason}"
            yield notice(key, count=exclusion.failures, names=listed(exclusion.values))


def _blank_fields(matched: MatchedData, query: RateQuery) -> Iterator[Notice]:
    """A failure with a blank field is missing from its true group, whose rate is then too low."""
    for name in exposure_fields(query.by):
        blank = matched.acts[name].isna() & ~matched.acts["on_segment"]
        if matched.can_split(name) and blank.any():
            yield notice("rates.unassigned", count=int(blank.sum()), field=name)
    for name in query.selection.where:
        if name in (*query.exposure_filters, *FAILURE_FIELDS, *query.own_columns) and (
            count := _blank_acts(matched, query, name)
        ):
            yield notice("rates.unassigned.where", count=count, field=name)


def _contradictions(matched: MatchedData, query: RateQuery) -> Iterator[Notice]:
    """Acts that are filtered or grouped by their segment's value, though they state another."""
    for name in query.split_fields:
        stated, numbers = "installed" if name == "age" else CLASSED.get(name, name), []
        if stated not in ACT_AND_SEGMENT_FIELDS:
            continue
        for network in matched.networks:
            acts = network.acts[
                network.acts["meets_failure_filters"] & query.without(name).matches(network.acts)
            ]
            numbers += list(
                acts["act"][acts[f"{stated}_differs"] & in_period(acts, matched.start, matched.end)]
            )
        if numbers:
            yield notice("rates.differs-from-segment", field=stated, count=len(numbers), acts=listed(numbers))


def _blank_acts(matched: MatchedData, query: RateQuery, name: str) -> int:
    """The acts that a condition on this field passes over only because they have no value for it."""
    count = 0
    for network in matched.networks:
        acts = network.acts
        blank = acts[name].isna() & in_period(acts, matched.start, matched.end)
        blank &= (acts["phase"] != "test") & (acts["mode"] != "none") & query.without(name).matches(acts)
        if name in query.exposure_filters:
            # A segment with a blank field loses its exposure as well as its acts, so those bias nothing.
            blank &= acts["meets_failure_filters"] & ~(acts["on_segment"] & (name in network.known))
        count += int(blank.sum())
    return count


def _assumptions(network: Network, matched: MatchedData, query: RateQuery) -> Iterator[Notice]:
    cells, recorded = matched.cells[matched.cells["network"] == network.name], network.recorded
    if cells.empty:
        return
    start, end = dates_covered(cells)
    if recorded and recorded.is_improbable_gap(start, recorded.first):
        yield notice("rates.beyond-records.start", first=recorded.first, start=start)
    if recorded and recorded.is_improbable_gap(recorded.last, end):
        yield notice("rates.beyond-records.end", last=recorded.last, end=end)
    if network.source != "segments":
        return
    if not (query.selection.start and query.selection.end):
        yield notice("rates.assumed-period", start=start, end=end)
    if loose := int((matched.acts["network"].eq(network.name) & ~matched.acts["on_segment"]).sum()):
        yield notice("rates.no-segment", count=loose)
    if undated := sorted(set(cells.loc[cells["installed"].isna(), "segment"])):
        yield notice("rates.no-commissioning-date", names=listed(undated))
