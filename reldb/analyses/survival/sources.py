"""Build the life sample from `lifetimes` records, or from segments and their first failures."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reldb.analyses.life.records import failures_in_service
from reldb.analyses.rates.period import RecordingPeriod
from reldb.constants import DAYS_A_YEAR
from reldb.errors import NoDataError, ReldbError
from reldb.kinds import kind_named
from reldb.results import Notice, notice
from reldb.selection import EVERYTHING, Selection
from reldb.stats.arrays import Floats
from reldb.stats.survival.sample import LifeSample
from reldb.store.records import Store
from reldb.wording import listed, text

_DAY = pd.Timedelta(days=1)
_UNEQUAL_LENGTH_RATIO = 2


@dataclass(frozen=True)
class LifeData:
    sample: LifeSample
    population: str | None
    unit: str | None
    selection: Selection
    warnings: tuple[Notice, ...] = ()


def select_life_data(store: Store, population: str | None, selection: Selection) -> LifeData:
    """With no population named, use the segments; with no segments either, the only stored population."""
    if population is None and not store.count("segments"):
        known = store.distinct("lifetimes", "population")
        if not known:
            raise NoDataError("survival.refusal.no-data")
        if len(known) > 1:
            raise NoDataError("survival.refusal.choose-population", names=listed(known))
        population = known[0]
    if population is None:
        return _of_segments(store, selection)
    return _of_population(store, population, selection)


def _of_population(store: Store, population: str, selection: Selection) -> LifeData:
    if selection.start or selection.end:
        raise ReldbError("survival.refusal.dates-of-lifetimes")
    fields = ["time", "time_to", "entry", "failed", "count", "unit"]
    records = store.require("lifetimes", selection.plus(population=population), fields)
    records = records[records["count"] != 0]
    if records.empty:
        raise NoDataError("survival.refusal.zero-counts", population=population)
    _refuse_rows(records[records["time_to"] < records["time"]], "time-to")
    _refuse_rows(records[records["entry"] > records["time"]], "entry")
    units = {unit.casefold(): unit for unit in records["unit"].dropna().unique()}
    if len(units) > 1:
        raise ReldbError("survival.refusal.several-units", population=population, units=list(units.values()))
    failed = records["failed"].to_numpy() != False  # noqa: E712 (an empty cell means failed)
    sample = LifeSample.of(
        records["time"],
        failed,
        time_to=records["time_to"],
        entry=records["entry"].fillna(0),
        count=records["count"].fillna(1),
    )
    warnings = []
    if units and records["unit"].isna().any():
        warnings.append(notice("survival.assumed-unit", unit=next(iter(units.values()))))
    if (~failed & (records["time_to"] > records["time"])).any():
        warnings.append(notice("survival.withdrawn-in-interval"))
    return LifeData(sample, population, next(iter(units.values()), None), selection, tuple(warnings))


def _refuse_rows(wrong: pd.DataFrame, fault: str) -> None:
    if not wrong.empty:
        number, row = wrong["import_id"].iloc[0], wrong["source_row"].iloc[0]
        key = "survival.refusal.bad-rows" if len(wrong) > 1 else "survival.refusal.bad-row"
        cause = text(f"survival.refusal.fault.{fault}")
        raise ReldbError(key, row=row, number=number, more=len(wrong) - 1, fault=cause)


def _of_segments(store: Store, selection: Selection) -> LifeData:
    """A segment is observed while it is in service within the period, until its first failure there."""
    segment_fields = [name for name in selection.where if _is_segment_field(name)]
    segments = store.require(
        "segments", selection.only(segment_fields), ["segment", "commissioned", "retired", "length_km"]
    )
    start, end, warnings = _period(store, selection)
    of_acts = Selection(selection.only(set(selection.where) - set(segment_fields)).where, start, end)
    acts = failures_in_service(store, of_acts)

    undated = list(segments["segment"][segments["commissioned"].isna()])
    dated = segments.dropna(subset="commissioned").set_index("segment")
    opens, closes = pd.Timestamp(start), pd.Timestamp(end) + _DAY
    enters = dated["commissioned"].where(dated["commissioned"] > opens, opens)
    leaves = dated["retired"].where(dated["retired"] < closes, closes)
    observed = dated.assign(enters=enters, leaves=leaves)[enters < leaves]
    if observed.empty:
        raise NoDataError("survival.refusal.none-in-service", start=start, end=end)
    acts = acts.merge(observed[["enters", "leaves"]].reset_index(), on="segment")
    counted = acts[acts["date"].between(acts["enters"], acts["leaves"])]
    first = counted.groupby("segment")["date"].min().reindex(observed.index)

    def ages(dates: "pd.Series[pd.Timestamp]") -> Floats:
        return np.asarray((dates - observed["commissioned"]).dt.days / DAYS_A_YEAR)

    exits = observed["leaves"].where(first.isna(), first)
    sample = LifeSample.of(ages(exits), first.notna().to_numpy(), entry=ages(observed["enters"]))
    if undated:
        warnings.append(notice("survival.no-commissioning-date", segments=listed(undated)))
    if outside := len(acts) - len(counted):
        warnings.append(notice("survival.outside-service", n=outside))
    if repeats := len(counted) - sample.failures:
        warnings.append(notice("survival.repeat-failures", n=repeats))
    shortest, longest = np.min(observed["length_km"]), np.max(observed["length_km"])
    if longest > _UNEQUAL_LENGTH_RATIO * shortest:
        warnings.append(notice("survival.unequal-lengths", shortest=shortest, longest=longest))
    return LifeData(sample, None, "years", replace(selection, start=start, end=end), tuple(warnings))


def _is_segment_field(name: str) -> bool:
    """Whether a --where field selects segments. If not, it selects failures, as `cause` does."""
    try:
        kind_named("segments").field(name)
    except ReldbError:
        if name in ("date", "year"):
            raise ReldbError("survival.refusal.where-date", field=name) from None
        return name not in kind_named("failures").fields
    return True


def _period(store: Store, selection: Selection) -> tuple[dt.date, dt.date, list[Notice]]:
    """A missing --from or --to is taken from the dates of the stored segments' failures, as in `rates`."""
    acts = failures_in_service(store, EVERYTHING)
    dates = acts["date"][acts["segment"].isin(store.distinct("segments", "segment"))]
    if dates.empty and selection.start and selection.end:
        return selection.start, selection.end, []
    if dates.empty:
        populations = listed(store.distinct("lifetimes", "population"))
        cure = text("survival.refusal.or-population", names=populations) if populations else None
        raise NoDataError("errors.sentences", parts=(text("survival.refusal.unknown-period"), cure))
    recorded = RecordingPeriod(dates.min().date(), dates.max().date(), len(dates))
    start, end = selection.start or recorded.start, selection.end or recorded.end
    if start > end:
        raise NoDataError("survival.refusal.outside-records", first=recorded.first, last=recorded.last)
    warnings = []
    if not (selection.start and selection.end):
        warnings.append(notice("survival.assumed-period", start=start, end=end))
    if recorded.is_improbable_gap(start, recorded.first) or recorded.is_improbable_gap(recorded.last, end):
        warnings.append(notice("survival.beyond-records", first=recorded.first, last=recorded.last))
    return start, end, warnings
