"""One segment's probability of failure, and rankings by mill and by segment."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from reldb.analyses.pof.allowable import allowable_pressure
from reldb.analyses.pof.grade_names import grade_warnings, no_certificates
from reldb.analyses.pof.loading import Loading, bandwidth_warnings
from reldb.analyses.pof.result import LawProbability, PofRanking, PofResult, SampleSummary
from reldb.analyses.samples import (
    HEAT_FIELDS,
    Skipped,
    heat_numbers,
    merged_warnings,
    mixed_grades,
    usable_clusters,
)
from reldb.constants import CONFIDENCE
from reldb.declaration import Arguments
from reldb.errors import NoDataError
from reldb.kinds import kind_named
from reldb.results import Notice, notice
from reldb.selection import Selection
from reldb.stats.density import kernel_density
from reldb.stats.overstress import LAWS, Observed, Overstress, overstress
from reldb.stats.overstress_bootstrap import RESAMPLES, overstress_intervals
from reldb.stats.sample import WeightedSample
from reldb.store.records import Store
from reldb.wording import NEGLIGIBLE, listed, text

_FEWEST_RESULTS, _ENOUGH_HEATS = 3, 20


def pof_of_segment(store: Store, segment: str, options: Arguments) -> PofResult:
    """The strength is that of the segment's manufacturer and grade, unless the selection names others."""
    loading = Loading(store, segment, options)
    certificates = _with_segment_values(loading, ("manufacturer", "grade"))
    return _assess(store, loading.segment, loading, certificates)


def pof_by_manufacturer(store: Store, segment: str, options: Arguments) -> PofRanking:
    """The segment's load on each mill's pipe of the segment's grade."""
    loading = Loading(store, segment, options)
    certificates = _with_segment_values(loading, ("grade",))
    mills = store.distinct("certificates", "manufacturer", certificates.undated())
    if not mills:
        raise no_certificates(store, certificates.undated())

    def assess(mill: str) -> PofResult:
        return _assess(store, mill, loading, certificates.plus(manufacturer=mill))

    return _ranking("manufacturer", mills, assess, loading.segment, options)


def pof_by_segment(store: Store, options: Arguments) -> PofRanking:
    """A condition on a field that only segments have, such as `pipeline`, chooses the segments."""
    selection = options.selection
    own_columns = {name for name in selection.where if store.own_headers("segments", name)}
    of_segments = kind_named("segments").fields.keys() | own_columns
    segment_fields = of_segments - kind_named("certificates").fields.keys()
    chosen = selection.only(segment_fields).undated()
    segments = store.distinct("segments", "segment", chosen)
    if not segments:
        raise store.nothing_matches("segments", chosen)
    each = options.replace(selection=selection.only(selection.where.keys() - segment_fields))
    return _ranking("segment", segments, lambda name: pof_of_segment(store, name, each), None, options)


def _with_segment_values(loading: Loading, fields: Sequence[str]) -> Selection:
    """Adds the segment's value of each field on which the selection has no condition."""
    record = loading.record
    selection: Selection = loading.options.selection
    return selection.plus(
        **{name: record[name] for name in fields if record[name] and name not in selection.where}
    )


def _ranking(
    by: Literal["manufacturer", "segment"],
    names: Sequence[str],
    assess: Callable[[str], PofResult],
    segment: str | None,
    options: Arguments,
) -> PofRanking:
    groups, refusals = [], {}
    for name in names:
        try:
            groups.append(assess(name))
        except NoDataError as refusal:
            refusals[name] = refusal.text
    if not groups:
        raise NoDataError(f"pof.none-assessed.{by}", name=names[0], reason=refusals[names[0]])
    groups.sort(key=lambda group: -group.q)
    warnings = merged_warnings([(group.name, group.warnings) for group in groups])
    if refusals:
        warnings += (notice(f"pof.skipped.{by}", names=listed(list(refusals))),)
    return PofRanking(
        by=by,
        segment=segment,
        selection=options.selection,
        target=options.target,
        groups=tuple(groups),
        skipped=tuple(Skipped(name, str(reason)) for name, reason in refusals.items()),
        warnings=warnings,
    )


def _assess(store: Store, name: str, loading: Loading, certificates: Selection) -> PofResult:
    stress, options, target = loading.stress, loading.options, loading.options.target
    strength, strength_warnings = _strength(store, certificates.undated(), options)
    found = overstress(stress, strength)
    intervals = overstress_intervals(stress, strength, found, seed=options.seed)
    laws = {
        law: LawProbability(law in found.by_law, found.by_law.get(law), *intervals.get(law, (None, None)))
        for law in LAWS
    }
    headline = laws[found.governing_law]
    return PofResult(
        name=name,
        segment=loading.segment,
        q=found.q,
        low=headline.low,
        high=headline.high,
        governing_law=found.governing_law,
        extrapolated=found.extrapolated,
        extrapolated_share=found.extrapolated_share,
        least_q=min(found.by_law.values()),
        greatest_q=max(found.by_law.values()),
        laws=laws,
        target=target,
        verdict=None if target is None else "met" if found.q <= target else "not-met",
        allowable_pressure_mpa=None if target is None else allowable_pressure(loading, strength, target),
        selection=certificates,
        sensor=options.sensor,
        strength_field=options.strength_field,
        stress_model=loading.model,
        load=options.load,
        outer_diameter_mm=loading.diameter,
        wall_mm=loading.wall,
        tie_in_temperature_c=loading.tie_in,
        max_pressure_mpa=loading.peak_pressure,
        what_if=options.wall_mm is not None or options.pressure_mpa is not None,
        strength=_summary(strength, strength.sample.values.size),
        stress=_summary(stress, loading.count),
        peak=loading.peak(),
        log=loading.load.coverage,
        confidence=CONFIDENCE,
        resamples=RESAMPLES,
        seed=options.seed,
        observed=(stress, strength),
        warnings=(
            *_tail_warnings(stress, strength, found),
            *_target_warnings(headline, target),
            *strength_warnings,
            *loading.warnings(),
        ),
    )


def _strength(store: Store, selection: Selection, options: Arguments) -> tuple[Observed, list[Notice]]:
    field = options.strength_field
    records = store.select("certificates", selection, [field, "grade", *HEAT_FIELDS])
    if records.empty:
        raise no_certificates(store, selection)
    records = records.dropna(subset=[field])
    if len(records) < _FEWEST_RESULTS:
        named = selection.in_words() if selection.where else text("pof.all")
        raise NoDataError(
            "pof.too-few-results", fewest=_FEWEST_RESULTS, field=field, selection=named, count=len(records)
        )
    by_heat = WeightedSample.of(records[field], clusters=heat_numbers(records))
    by_heat.require_spread()
    sample, few_clusters = usable_clusters(by_heat)
    observed = Observed(
        sample, kernel_density(sample, kernel=options.kernel, bandwidth=options.bandwidth_strength_mpa)
    )
    warnings = [*few_clusters, *mixed_grades(records["grade"]), *grade_warnings(store, selection)]
    if "manufacturer" not in selection.where and records["manufacturer"].nunique() > 1:
        warnings.append(notice("pof.mixed-mills", names=listed(sorted(set(records["manufacturer"])))))
    if by_heat.cluster_count < _ENOUGH_HEATS:
        warnings.append(notice("pof.few-heats", count=by_heat.cluster_count))
    if options.bandwidth_strength_mpa is None:
        warnings += bandwidth_warnings(observed, "strength")
    return observed, warnings


def _summary(observed: Observed, count: int) -> SampleSummary:
    sample = observed.sample
    low, high = sample.limits
    return SampleSummary(
        n=count,
        clusters=sample.cluster_count,
        mean_mpa=observed.moments.mean if sample.has_spread else low,
        sd_mpa=observed.moments.sd if sample.has_spread else 0.0,
        min_mpa=low,
        max_mpa=high,
        kernel=observed.density.kernel,
        bandwidth_mpa=observed.density.bandwidth,
    )


def _tail_warnings(stress: Observed, strength: Observed, found: Overstress) -> Iterator[Notice]:
    highest, weakest = stress.sample.limits[1], strength.sample.limits[0]
    if highest <= weakest:
        yield notice("pof.no-overlap", stress=highest, strength=weakest)
    if found.extrapolated:
        law = text(f"pof.law.{found.governing_law}")
        yield notice("pof.extrapolated", share=round(found.extrapolated_share, 2), law=law)
    if found.q < NEGLIGIBLE:
        yield notice("pof.negligible", limit=NEGLIGIBLE)
    if "gram_charlier" not in found.by_law and strength.moments.excess is not None:
        yield notice("pof.negative-density")


def _target_warnings(headline: LawProbability, target: float | None) -> Iterator[Notice]:
    if target and headline.low is not None and headline.high and headline.low <= target < headline.high:
        yield notice("pof.target-in-interval", target=target)
