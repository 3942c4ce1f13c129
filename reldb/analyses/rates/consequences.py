"""The consequences of failures: downtime, availability, released volume and cost."""

import pandas as pd

from reldb.analyses.rates.cells import daily_exposure
from reldb.analyses.rates.matching import MatchedData
from reldb.analyses.rates.result import Amount, Availability
from reldb.constants import DAYS_A_YEAR, HOURS_A_DAY
from reldb.kinds import Field, kind_named
from reldb.read.public.profiles import kept_columns, publisher_of
from reldb.read.values.vocabulary import classify

# Exposure records have no segments, so availability is that of a stretch of a usual segment's length.
_STRETCH_KM = 100.0
_FLUID = Field("fluid", vocabulary=("gas", "liquid"))


def amount_of(acts: pd.DataFrame, name: str) -> Amount | None:
    values = acts[name].dropna()
    if values.empty:
        return None
    return Amount(
        len(values), float(values.sum()), float(values.mean()), float(values.median()), float(values.max())
    )


def mixes_gas_and_liquid(acts: pd.DataFrame) -> bool:
    """An act's fluid is what its register says, or else that of its system, or else that of its product."""
    columns = [*kept_columns(kind_named("failures"), "fluid"), "system", "product"]
    described = acts.loc[acts["released_m3"].notna(), columns].drop_duplicates().to_numpy()
    fluids = {
        next(filter(None, (classify(_FLUID, word) for word in words if isinstance(word, str))), None)
        for words in described
    }
    return fluids.issuperset(_FLUID.vocabulary)


def mixes_currencies(acts: pd.DataFrame) -> bool:
    """Costs are stored without a currency. Registers of one publisher have the same one."""
    registers = set(acts.loc[acts["cost"].notna(), "network"])
    return len({publisher_of(name) or name for name in registers}) > 1


def observed_hours(matched: MatchedData) -> float:
    """The time during which any of the selection was in service."""
    if matched.cells.empty:
        return float(((matched.end - matched.start).days + 1) * HOURS_A_DAY)
    return float((daily_exposure(matched.cells) > 0).sum() * HOURS_A_DAY)


def availability_of(matched: MatchedData, restoration: Amount | None) -> Availability | None:
    """uptime/(uptime + downtime). A failure with no recorded time is taken to last the mean."""
    if restoration is None or matched.cells.empty:
        return None
    length_hours = matched.exposure * DAYS_A_YEAR * HOURS_A_DAY
    if by_segments := all(network.source == "segments" for network in matched.networks):
        hours = float((matched.cells["until"] - matched.cells["since"]).sum()) * HOURS_A_DAY
    else:
        hours = max(length_hours / _STRETCH_KM, observed_hours(matched))
    downtime = restoration.mean * len(matched.acts)
    if downtime >= hours:
        return None
    return Availability(
        1 - downtime / hours,
        "segment" if by_segments else "stretch",
        length_hours / hours,
        hours - downtime,
        downtime,
    )
