"""What failures cost: time out of service, product and money."""

import pandas as pd

from reldb.analyses.rates.cells import daily_exposure
from reldb.analyses.rates.result import Amount, Availability
from reldb.analyses.rates.study import Study
from reldb.constants import DAYS_A_YEAR, HOURS_A_DAY
from reldb.read.public.profiles import publisher_of

# Exposure records have no segments, so availability is that of a stretch of a usual segment's length.
_STRETCH_KM = 100.0


def amount_of(acts: pd.DataFrame, name: str) -> Amount | None:
    values = acts[name].dropna()
    if values.empty:
        return None
    return Amount(
        len(values), float(values.sum()), float(values.mean()), float(values.median()), float(values.max())
    )


def mixes_gas_and_liquid(acts: pd.DataFrame) -> bool:
    systems = set(acts.loc[acts["released_m3"].notna(), "system"].dropna())
    return "liquid" in systems and len(systems) > 1


def mixes_currencies(acts: pd.DataFrame) -> bool:
    """Costs are stored without a currency. One publisher's forms share theirs."""
    registers = set(acts.loc[acts["cost"].notna(), "network"])
    return len({publisher_of(name) or name for name in registers}) > 1


def observed_hours(study: Study) -> float:
    """The time during which any of the selection was in service."""
    if study.cells.empty:
        return float(((study.end - study.start).days + 1) * HOURS_A_DAY)
    return float((daily_exposure(study.cells) > 0).sum() * HOURS_A_DAY)


def availability_of(study: Study, restoration: Amount | None) -> Availability | None:
    """uptime/(uptime + downtime). A failure with no recorded time is taken to last the mean."""
    if restoration is None or study.cells.empty:
        return None
    length_hours = study.exposure * DAYS_A_YEAR * HOURS_A_DAY
    if by_segments := all(network.source == "segments" for network in study.networks):
        hours = float((study.cells["until"] - study.cells["since"]).sum()) * HOURS_A_DAY
    else:
        hours = max(length_hours / _STRETCH_KM, observed_hours(study))
    downtime = restoration.mean * len(study.acts)
    if downtime >= hours:
        return None
    return Availability(
        1 - downtime / hours,
        "segment" if by_segments else "stretch",
        length_hours / hours,
        hours - downtime,
        downtime,
    )
