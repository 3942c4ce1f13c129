"""Every surveyed segment, the most urgent first."""

import datetime as dt
from collections.abc import Iterator, Sequence

from reldb.analyses.life.compute import assess
from reldb.analyses.life.records import dossiers
from reldb.analyses.life.result import LifeOptions, LifeRanking, LifeResult, RankedLife, Unassessed
from reldb.analyses.life.survey import urgency
from reldb.errors import NoDataError, ReldbError
from reldb.results import Notice, notice
from reldb.selection import EVERYTHING, Selection
from reldb.store.records import Store
from reldb.wording import listed

_FROM_RECORDS = LifeOptions()
# Warnings that can change a segment's place, or that call for action.
_CARRIED_OVER = (
    "under-rejection",
    "thin-point-omitted",
    "failed-since-survey",
    "assumed-gamma",
    "computed-rejection",
    "no-elements",
    "thicker",
)


def rank_lives(
    store: Store, selection: Selection = EVERYTHING, options: LifeOptions = _FROM_RECORDS
) -> LifeRanking:
    """Those with no life left come first, and the rest by the date of their next inspection."""
    _refuse_options_of_one_segment(options)
    found = dossiers(store, selection.undated(), options.end)
    # With no date to stand at, a retirement that is on record has happened.
    until = options.end or dt.date.max
    retired = [name for name, item in found.items() if (day := item.record["retired"]) and day <= until]
    in_service = {name: item for name, item in found.items() if name not in retired}

    lives, unassessed = [], []
    for name, dossier in in_service.items():
        try:
            lives += [assess(store, dossier, options)] if dossier.readings else []
        except ReldbError as refusal:
            unassessed.append(Unassessed(name, str(refusal)))
    if not selection.where:
        unassessed += [
            Unassessed(name, f"There is no segment {name!r}. Load it with `reldb ingest segments FILE`.")
            for name in store.distinct("thickness", "segment", Selection(end=options.end))
            if name not in found
        ]
    if not lives:
        raise NoDataError(
            f"No segment can be assessed. {unassessed[0].reason}"
            if unassessed
            else "None of these segments is both in service and surveyed. "
            "Load a survey: reldb ingest thickness FILE"
        )
    lives.sort(key=_urgency)
    return LifeRanking(
        selection=Selection(selection.where, end=options.end),
        segments=tuple(map(_summary, lives)),
        unassessed=tuple(unassessed),
        unsurveyed=tuple(name for name, dossier in in_service.items() if not dossier.readings),
        retired=tuple(retired),
        details=tuple(lives),
        warnings=tuple(_warnings(lives, unassessed)),
    )


def _refuse_options_of_one_segment(options: LifeOptions) -> None:
    own = {
        "--length": options.lengths or None,
        "--elements": options.elements,
        "--failures": options.failures,
        "--pressure": options.pressure_mpa,
        "--yield": options.yield_mpa,
    }
    for option, value in own.items():
        if value is not None:
            raise ReldbError(f"{option} describes one segment. Name it with --segment.")


def _urgency(result: LifeResult) -> tuple[bool, dt.date, dt.date, tuple[float, float], str]:
    has_life = result.assigned_years > 0
    return (
        has_life,
        result.next_inspection,
        result.assigned_until,
        urgency(result.worst_point),
        result.segment,
    )


def _summary(result: LifeResult) -> RankedLife:
    return RankedLife(
        segment=result.segment,
        survey_date=result.survey_date,
        gamma=result.gamma,
        confidence=result.confidence,
        assigned_years=result.assigned_years,
        assigned_until=result.assigned_until,
        next_inspection=result.next_inspection,
        governed_by=result.governed_by,
        by_wear_years=result.by_wear.years,
        by_failures_years=result.by_failures.years,
        worst_point=result.worst_point.point,
        worst_point_years=result.worst_point.years,
    )


def _warnings(lives: Sequence[LifeResult], unassessed: Sequence[Unassessed]) -> Iterator[Notice]:
    if unassessed:
        yield notice("life.unassessed", segments=listed([item.segment for item in unassessed]))
    for code in _CARRIED_OVER:
        names = [result.segment for result in lives if any(item.code == code for item in result.warnings)]
        if names:
            yield notice(f"life.{code}.segments", segments=listed(names))
