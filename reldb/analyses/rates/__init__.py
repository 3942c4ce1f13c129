"""Failures per 1000 km·year, with exposure that matches them."""

from collections.abc import Mapping, Sequence
from typing import get_args

import pandas as pd

from reldb.analyses.rates.caveats import caveats
from reldb.analyses.rates.fields import ask
from reldb.analyses.rates.groups import groups_of, years_of
from reldb.analyses.rates.networks import Source, load_networks
from reldb.analyses.rates.result import RatesResult
from reldb.analyses.rates.study import Study, match
from reldb.errors import ReldbError, suggest
from reldb.kinds import kind_named
from reldb.selection import EVERYTHING, Selection
from reldb.stats.rates import poisson_rate
from reldb.store.records import Store

__all__ = ["RatesResult", "rates"]


def rates(
    store: Store,
    selection: Selection = EVERYTHING,
    *,
    by: str | Sequence[str] | None = None,
    classes: Mapping[str, Sequence[float]] | None = None,
    exposure: Source | None = None,
) -> RatesResult:
    if exposure not in (None, *get_args(Source)):
        raise ReldbError(f"There is no --exposure {exposure!r}. {suggest(str(exposure), get_args(Source))}")
    question = ask(store, selection, _names(by), (), classes or {})
    study = match(load_networks(store, question, exposure), question)
    groups = groups_of(study, question.by) if question.by else ()
    sources = {network.source for network in study.networks if network.source and len(study.cells)}
    return RatesResult(
        where=question.selection.where,
        by=question.by,
        start=study.start,
        end=study.end,
        registers=tuple(network.name for network in study.networks),
        exposure_from=tuple(sorted(sources)),
        total=poisson_rate(len(study.acts), study.exposure),
        groups=groups,
        facilities=groups_of(study, ["facility"]) if study.acts["facility"].notna().any() else (),
        years=years_of(study),
        excluded=tuple(study.exclusions()),
        acts=_register_of(study),
        warnings=tuple(caveats(study, question, groups)),
    )


def _names(names: str | Sequence[str] | None) -> Sequence[str]:
    return [names] if isinstance(names, str) else names or ()


def _register_of(study: Study) -> pd.DataFrame:
    acts = study.acts[[*kind_named("failures").fields, "import_id", "source_row"]].reset_index(drop=True)
    texts = [name for name, field in kind_named("failures").fields.items() if field.type == "text"]
    return acts.assign(**{name: acts[name].astype(object).where(acts[name].notna(), None) for name in texts})
