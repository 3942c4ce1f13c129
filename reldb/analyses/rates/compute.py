"""Failures per 1000 km·year, with exposure that matches them."""

from collections.abc import Mapping, Sequence
from typing import get_args

import pandas as pd

from reldb.analyses.rates import consequences
from reldb.analyses.rates.caveats import caveats, unfitted
from reldb.analyses.rates.comparison import outliers_of, peers_of, reference_value, with_ratios
from reldb.analyses.rates.fields import ask
from reldb.analyses.rates.groups import groups_of, years_of
from reldb.analyses.rates.networks import Source, load_networks
from reldb.analyses.rates.pre_service import tests_of
from reldb.analyses.rates.regression import regression_of
from reldb.analyses.rates.result import RatesResult
from reldb.analyses.rates.study import Study, asks_for_other_events, match
from reldb.analyses.rates.trend import trend_of_rate
from reldb.errors import ReldbError, suggest
from reldb.kinds import kind_named
from reldb.selection import EVERYTHING, Selection
from reldb.stats.count_regression import Model
from reldb.stats.rates import poisson_rate
from reldb.store.records import Store

__all__ = ["RatesResult", "rates"]


def rates(
    store: Store,
    selection: Selection = EVERYTHING,
    *,
    by: str | Sequence[str] | None = None,
    reference: str | None = None,
    factors: str | Sequence[str] | None = None,
    model: Model | None = None,
    classes: Mapping[str, Sequence[float]] | None = None,
    exposure: Source | None = None,
) -> RatesResult:
    _check_options(_names(by), reference, _names(factors), model, exposure)
    question = ask(store, selection, _names(by), _names(factors), classes or {})
    study = match(load_networks(store.aside(), question, exposure), question)
    _name_sources(store, study)
    acts = study.acts
    groups = groups_of(study, question.by) if question.by else ()
    base = None if reference is None else reference_value(store, groups, question.by[0], str(reference))
    regression = regression_of(study, question.factors, model) if question.factors else None
    course = trend_of_rate(study)
    hours, restoration = consequences.observed_hours(study), consequences.amount_of(acts, "downtime_h")
    return RatesResult(
        selection=Selection(question.named, selection.start, selection.end),
        by=question.by,
        reference=base,
        start=study.start,
        end=study.end,
        registers=tuple(network.name for network in study.networks),
        exposure_from=tuple(
            sorted({its.source for its in study.networks if its.source and len(study.cells)})
        ),
        total=poisson_rate(len(acts), study.exposure),
        groups=with_ratios(groups, question.by, base),
        facilities=groups_of(study, ["facility"]) if acts["facility"].notna().any() else (),
        years=years_of(study),
        trend=course.trend,
        laplace=course.laplace,
        crow_amsaa=course.crow_amsaa,
        forecast=course.forecast,
        outliers=outliers_of(study, question.by),
        peers=peers_of(study, question),
        regression=regression,
        observed_h=hours,
        mtbf_h=hours / len(acts) if len(acts) and not asks_for_other_events(question) else None,
        restoration_h=restoration,
        availability=consequences.availability_of(study, restoration),
        released_m3=None
        if consequences.mixes_gas_and_liquid(acts)
        else consequences.amount_of(acts, "released_m3"),
        cost=None if consequences.mixes_currencies(acts) else consequences.amount_of(acts, "cost"),
        tests=tests_of(study, question),
        excluded=tuple(study.exclusions()),
        trend_rates=course.fitted,
        acts=_register_of(study),
        warnings=(*caveats(study, question, groups), *unfitted(study, regression)),
    )


def _check_options(
    by: Sequence[str], reference: str | None, factors: Sequence[str], model: str | None, exposure: str | None
) -> None:
    for option, value, choices in (("--model", model, Model), ("--exposure", exposure, Source)):
        if value is not None and value not in get_args(choices):
            raise ReldbError(f"There is no {option} {value!r}. {suggest(value, get_args(choices))}")
    if reference is not None and not by:
        raise ReldbError("--reference names one of the groups. Add --by FIELD.")
    if model and not factors:
        raise ReldbError("--model chooses the law of a regression. Add --factor FIELD.")


def _names(names: str | Sequence[str] | None) -> Sequence[str]:
    return [names] if isinstance(names, str) else names or ()


def _name_sources(store: Store, study: Study) -> None:
    """Every register had to be read, but only the files that bear on the result are its sources."""
    used = {
        "failures": [study.left_out, *(network.acts for network in study.networks)],
        "segments": [network.segments for network in study.networks],
        "exposure": [network.cells for network in study.networks if network.source == "records"],
    }
    for kind, frames in used.items():
        if imports := {f"{number:.0f}" for frame in frames for number in frame["import_id"].unique()}:
            store.select(kind, Selection({"import_id": tuple(imports)}), ["operator_id"])


def _register_of(study: Study) -> pd.DataFrame:
    acts = study.acts[[*kind_named("failures").fields, "import_id", "source_row"]].reset_index(drop=True)
    texts = [name for name, field in kind_named("failures").fields.items() if field.type == "text"]
    return acts.assign(**{name: acts[name].astype(object).where(acts[name].notna(), None) for name in texts})
