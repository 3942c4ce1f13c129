"""A segment's pressure log in outline."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reldb.report_parts import OpenDatabase
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.store.logs.pressure import LogCoverage, load_of


@dataclass(frozen=True, kw_only=True)
class Loads(Result):
    """The mean is weighted by time. `days` has each day's `lowest`, `mean` and `highest`, NaN without readings."""

    _view = ".view.loads"

    log: LogCoverage
    lowest_mpa: float
    mean_mpa: float
    highest_mpa: float
    permitted_mpa: float | None
    days_over_permitted: int | None
    lowest_temperature_c: float | None
    highest_temperature_c: float | None
    days: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False, compare=False)


def loads(db: OpenDatabase, selection: Selection) -> Loads:
    load = load_of(db.store, selection)
    permitted = db.store.segment(selection.where["segment"][0])["max_pressure_mpa"]
    pressures = pd.Series(load.peaks.pressure_mpa).groupby(load.peaks.day)
    every_day = range(load.peaks.day[0], load.peaks.day[-1] + 1)
    days = pd.DataFrame({"lowest": pressures.min(), "highest": pressures.max()}).reindex(every_day)
    days.insert(1, "mean", load.daily_mean_mpa)
    temperatures = load.temperature_c[~np.isnan(load.temperature_c)]
    return Loads(
        log=load.coverage,
        lowest_mpa=float(load.pressure_mpa.min()),
        mean_mpa=float(np.average(load.pressure_mpa, weights=load.seconds)),
        highest_mpa=load.coverage.max_pressure_mpa,
        permitted_mpa=permitted,
        days_over_permitted=int((days["highest"] > permitted * (1 + 1e-9)).sum()) if permitted else None,
        lowest_temperature_c=float(temperatures.min()) if temperatures.size else None,
        highest_temperature_c=float(temperatures.max()) if temperatures.size else None,
        days=days.set_axis(days.index.to_numpy().astype("datetime64[D]")),
    )
