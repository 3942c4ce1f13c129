"""The rate's trend, the Laplace and Crow–AMSAA tests, and next year's forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reldb.analyses.rates.cells import daily_exposure
from reldb.analyses.rates.coverage import coverage_jumps
from reldb.analyses.rates.matching import MatchedData
from reldb.analyses.rates.period import new_year
from reldb.analyses.rates.result import Forecast
from reldb.constants import DAYS_A_YEAR
from reldb.read.public.profiles import is_public
from reldb.stats.rates import PER_KM
from reldb.stats.trend import (
    Counts,
    CrowAmsaa,
    Laplace,
    Trend,
    crow_amsaa,
    laplace_test,
    poisson_trend,
    predict_at_constant_rate,
    predict_from_trend,
)

# With fewer failures the normal approximations behind the trend's interval and Laplace's test fail.
FEWEST_FOR_TREND = 5
_FEWEST_TO_EXTRAPOLATE = 10


@dataclass(frozen=True)
class RateTrend:
    """These fields of `RatesResult`. `trend_rates` has the fitted rate of each year."""

    trend: Trend | None = None
    laplace: Laplace | None = None
    crow_amsaa: CrowAmsaa | None = None
    forecast: Forecast | None = None
    trend_rates: tuple[float, ...] = ()


def trend_of_rate(matched: MatchedData) -> RateTrend:
    if matched.cells.empty:
        return RateTrend()
    cells, acts = _stratified(matched.cells, matched), _stratified(matched.acts, matched)
    moments = cells.assign(moment=cells["exposure"] * (cells["since"] + cells["until"]) / 2)
    rows = moments.groupby(["stratum", "year"])[["exposure", "moment"]].sum()
    strata, names = pd.factorize(rows.index.get_level_values("stratum"))
    counts = Counts(
        # Each row's time is the middle of its exposure, which matters for a partial year.
        times=(rows["moment"] / rows["exposure"] / DAYS_A_YEAR).to_numpy(float),
        failures=np.asarray(
            acts.groupby(["stratum", "year"]).size().reindex(rows.index, fill_value=0), float
        ),
        exposure=rows["exposure"].to_numpy(float),
        strata=strata,
    )
    enough = counts.failures.sum() >= FEWEST_FOR_TREND
    trend = poisson_trend(counts) if enough else None
    # The Laplace and Crow–AMSAA tests need every register and system to cover the same years.
    can_test_dates = enough and len(rows) == len(names) * cells["year"].nunique()
    shares = _exposure_passed(matched) if can_test_dates else None
    yearly = rows.assign(mean=counts.fitted(trend.slope if trend else 0)).groupby("year").sum()
    return RateTrend(
        trend,
        None if shares is None else laplace_test(shares),
        None if shares is None else crow_amsaa(shares),
        _forecast(
            matched, counts, trend, _lengths_at_end(cells).reindex(names, fill_value=0).to_numpy(float)
        ),
        tuple(PER_KM * yearly["mean"] / yearly["exposure"]) if trend else (),
    )


def _stratified(frame: pd.DataFrame, matched: MatchedData) -> pd.DataFrame:
    """Each system of a public register has a level of its own, and a new one when its coverage jumps."""
    unsplit = {
        name for its in (matched.acts, matched.cells) for name in its.loc[its["system"].isna(), "network"]
    }
    public = [name for name in matched.registers if is_public(name) and name not in unsplit]
    network = frame["network"].astype(str)
    stratum = network.mask(network.isin(public), network + "/" + frame["system"].astype(str))
    for jump in coverage_jumps(matched):
        after = (network == jump.network) & (frame["system"] == jump.system) & (frame["year"] >= jump.year)
        stratum = stratum.mask(after, stratum + "'")
    return frame.assign(stratum=stratum)


def _exposure_passed(matched: MatchedData) -> np.ndarray:
    """The share of all exposure before each failure. As the tests' time, it allows for a growing network."""
    daily = daily_exposure(matched.cells)
    passed = np.r_[0, daily.cumsum()]
    shares = np.interp(matched.acts["day"], daily.index[0] + np.arange(len(passed)), passed / passed[-1])
    return np.asarray(shares)


def _lengths_at_end(cells: pd.DataFrame) -> "pd.Series[float]":
    end = cells["until"].max()
    serving = cells[(cells["until"] == end) & ~(cells["retires"] <= end)]
    # No forecast is given if a register ends early, since the figure would be mistaken for the total.
    if serving["network"].nunique() < cells["network"].nunique():
        serving = serving.iloc[:0]
    return pd.Series(serving.groupby("stratum")["length_km"].sum(), dtype=float)


def _forecast(
    matched: MatchedData, counts: Counts, trend: Trend | None, lengths: np.ndarray
) -> Forecast | None:
    if not (length := float(lengths.sum())):
        return None
    year, serving = matched.end.year + 1, lengths[counts.strata] > 0
    failures = int(counts.failures[serving].sum())
    if trend and failures >= _FEWEST_TO_EXTRAPOLATE:
        middle = float(new_year([year, year + 1]).mean()) / DAYS_A_YEAR
        prediction = predict_from_trend(counts, trend, middle, lengths)
        return Forecast(**vars(prediction), year=year, length_km=length, basis="trend")
    prediction = predict_at_constant_rate(failures, float(counts.exposure[serving].sum()), length)
    return Forecast(**vars(prediction), year=year, length_km=length, basis="constant-rate")
