"""Where lives come from: `lifetimes` records, or segments and their first failures."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reldb.analyses.life.records import failures_in_service
from reldb.analyses.rates.period import Span
from reldb.constants import DAYS_A_YEAR
from reldb.errors import NoDataError, ReldbError
from reldb.kinds import kind_named
from reldb.results import Notice, notice
from reldb.selection import EVERYTHING, Selection
from reldb.stats.arrays import Floats
from reldb.stats.survival.sample import LifeSample
from reldb.store.records import Store
from reldb.wording import listed

_DAY = pd.Timedelta(days=1)
_UNEQUAL_LENGTHS = 2


@dataclass(frozen=True)
class Lives:
    sample: LifeSample
    population: str | None
    unit: str | None
    selection: Selection
    warnings: tuple[Notice, ...] = ()


def select_lives(store: Store, population: str | None, selection: Selection) -> Lives:
    """Without a population, the segments; or, where there are none, the only population."""
    if population is None and not store.count("segments"):
        known = store.distinct("lifetimes", "population")
        if len(known) != 1:
            raise NoDataError(
                f"Choose a population with --population: {', '.join(listed(known))}."
                if known
                else "There are no lives to analyse. Load them with `reldb ingest lifetimes FILE`, "
                "or load segments and their failures."
            )
        population = known[0]
    return (
        _of_segments(store, selection) if population is None else _of_population(store, population, selection)
    )


def _of_population(store: Store, population: str, selection: Selection) -> Lives:
    if selection.start or selection.end:
        raise ReldbError("Lifetimes have ages and no dates. Leave out --from and --to.")
    fields = ["time", "time_to", "entry", "failed", "count", "unit"]
    records = store.require("lifetimes", selection.plus(population=population), fields)
    records = records[records["count"] != 0]
    if records.empty:
        raise NoDataError(
            f"Every record of {population!r} has a count of 0. Load its units with their counts."
        )
    _refuse_rows(records[records["time_to"] < records["time"]], "`time_to` is less than `time`")
    _refuse_rows(records[records["entry"] > records["time"]], "`entry` is greater than `time`; both are ages")
    units = {unit.casefold(): unit for unit in records["unit"].dropna().unique()}
    if len(units) > 1:
        raise ReldbError(
            f"The ages of {population!r} are in several units: {', '.join(units.values())}. "
            "Load them in one, or choose with --where unit=NAME."
        )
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
    return Lives(sample, population, next(iter(units.values()), None), selection, tuple(warnings))


def _refuse_rows(wrong: pd.DataFrame, fault: str) -> None:
    if not wrong.empty:
        number, row = wrong["import_id"].iloc[0], wrong["source_row"].iloc[0]
        others = f" (and in {len(wrong) - 1} more)" if len(wrong) > 1 else ""
        raise ReldbError(
            f"In row {row} of import {number}{others}, {fault}. "
            f"Run `reldb undo {number}`, correct the file and load it again."
        )


def _of_segments(store: Store, selection: Selection) -> Lives:
    """A segment is watched while it is both in service and within the period, until its first failure there."""
    own = [name for name in selection.where if _is_segment_field(name)]
    segments = store.require(
        "segments", selection.only(own), ["segment", "commissioned", "retired", "length_km"]
    )
    start, end, warnings = _period(store, selection)
    of_acts = Selection(selection.only(set(selection.where) - set(own)).where, start, end)
    acts = failures_in_service(store, of_acts)

    undated = list(segments["segment"][segments["commissioned"].isna()])
    dated = segments.dropna(subset="commissioned").set_index("segment")
    opens, closes = pd.Timestamp(start), pd.Timestamp(end) + _DAY
    enters = dated["commissioned"].where(dated["commissioned"] > opens, opens)
    leaves = dated["retired"].where(dated["retired"] < closes, closes)
    watched = dated.assign(enters=enters, leaves=leaves)[enters < leaves]
    if watched.empty:
        raise NoDataError(
            f"No segment with a commissioning date was in service from {start} to {end}. "
            "Fill in `commissioned`, or widen --from and --to."
        )
    acts = acts.merge(watched[["enters", "leaves"]].reset_index(), on="segment")
    counted = acts[acts["date"].between(acts["enters"], acts["leaves"])]
    first = counted.groupby("segment")["date"].min().reindex(watched.index)

    def ages(dates: "pd.Series[pd.Timestamp]") -> Floats:
        return np.asarray((dates - watched["commissioned"]).dt.days / DAYS_A_YEAR)

    exits = watched["leaves"].where(first.isna(), first)
    sample = LifeSample.of(ages(exits), first.notna().to_numpy(), entry=ages(watched["enters"]))
    if undated:
        warnings.append(notice("survival.no-commissioning-date", segments=listed(undated)))
    if outside := len(acts) - len(counted):
        warnings.append(notice("survival.outside-service", n=outside))
    if repeats := len(counted) - sample.failures:
        warnings.append(notice("survival.repeat-failures", n=repeats))
    shortest, longest = np.min(watched["length_km"]), np.max(watched["length_km"])
    if longest > _UNEQUAL_LENGTHS * shortest:
        warnings.append(notice("survival.unequal-lengths", shortest=shortest, longest=longest))
    return Lives(sample, None, "years", replace(selection, start=start, end=end), tuple(warnings))


def _is_segment_field(name: str) -> bool:
    """Otherwise it chooses the failures that count, as `cause` does."""
    try:
        kind_named("segments").field(name)
    except ReldbError:
        if name in ("date", "year"):
            raise ReldbError(f"--where {name} cannot set the period. Use --from and --to.") from None
        return name not in kind_named("failures").fields
    return True


def _period(store: Store, selection: Selection) -> tuple[dt.date, dt.date, list[Notice]]:
    """An open end is taken, as for rates, from the span of the stored segments' failures."""
    acts = failures_in_service(store, EVERYTHING)
    dates = acts["date"][acts["segment"].isin(store.distinct("segments", "segment"))]
    if dates.empty and selection.start and selection.end:
        return selection.start, selection.end, []
    if dates.empty:
        populations = listed(store.distinct("lifetimes", "population"))
        raise NoDataError(
            "No failure is recorded on a stored segment, so the period of watching is unknown. "
            "Load failures with `reldb ingest failures FILE`, or give both --from and --to."
            + (f" For lifetimes, give --population: {', '.join(populations)}." if populations else "")
        )
    kept = Span(dates.min().date(), dates.max().date(), len(dates))
    start, end = selection.start or kept.start, selection.end or kept.end
    if start > end:
        raise NoDataError(
            f"The failures on record run from {kept.first} to {kept.last}. Check --from and --to."
        )
    warnings = []
    if not (selection.start and selection.end):
        warnings.append(notice("survival.assumed-period", start=start, end=end))
    if kept.too_quiet(start, kept.first) or kept.too_quiet(kept.last, end):
        warnings.append(notice("survival.beyond-records", first=kept.first, last=kept.last))
    return start, end, warnings
