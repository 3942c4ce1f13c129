"""Which failures belong with which exposure.

A network is a body of pipe with one register of failures: the operator's own, or a public one. Acts are
only ever divided by the exposure of their own network, and that comes from one source.
"""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from reldb.analyses.rates.cells import no_cells, record_cells, segment_cells
from reldb.analyses.rates.fields import CLASSED, OWN, PIPE_FIELDS, Question, with_classes
from reldb.analyses.rates.period import Span, day_numbers, in_period
from reldb.constants import DAYS_A_YEAR
from reldb.errors import NoDataError
from reldb.read.public.profiles import is_public
from reldb.results import Notice, notice
from reldb.store.records import Store

Source = Literal["segments", "records"]
STATED_TWICE = tuple(name for name in PIPE_FIELDS if name != "segment")


@dataclass(frozen=True)
class Network:
    """All of a network's acts, and its exposure over the period. `known` fields can split that exposure."""

    name: str
    source: Source | None
    acts: pd.DataFrame
    cells: pd.DataFrame
    segments: pd.DataFrame
    known: frozenset[str]
    span: Span | None
    warnings: tuple[Notice, ...]


def load_networks(store: Store, question: Question, source: Source | None) -> list[Network]:
    acts = _acts(store, question)
    segments = store.require("segments") if source == "segments" else store.select("segments")
    segments = segments.assign(installed=segments["commissioned"].dt.year.astype(float), register=OWN)
    records = store.require("exposure") if source == "records" else store.select("exposure")
    records = records.assign(register=records["register"].fillna(OWN))

    apart = _registers_apart(acts, records, segments)
    acts["network"] = acts["register"].where(acts["register"].isin(apart), OWN)
    records["network"] = records["register"].where(records["register"].isin(apart), OWN)
    names, typed = set(acts["network"]), records["network"] == OWN
    if lent := len(names) == 1 and names.isdisjoint([OWN, *records["network"]]) and typed.any():
        # Where one register is all that is stored, a typed table of lengths can only be meant for it.
        records.loc[typed, ["network", "register"]] = names.pop()
    networks = [
        _network(str(name), its, segments, records[records["network"] == name], question, source)
        for name, its in acts.groupby("network")
    ]
    if OWN not in names and not lent and (acts.empty or _asks_for_own(question)):
        networks += _unfailed(acts.iloc[:0], segments, records[typed], question, source)
    if not networks:
        raise store.nothing_matches("failures", question.selection)
    if lent:
        return [replace(networks[0], warnings=(notice("rates.assumed-register", name=networks[0].name),))]
    return networks


def _asks_for_own(question: Question) -> bool:
    return OWN in question.wanted.get("register", ()) or not {"segment", "pipeline"}.isdisjoint(
        question.wanted
    )


def _unfailed(
    no_acts: pd.DataFrame,
    segments: pd.DataFrame,
    records: pd.DataFrame,
    question: Question,
    source: Source | None,
) -> list[Network]:
    """The operator's own pipe when it has no act: a rate of 0, if the time watched is known."""
    if not (question.selection.start and question.selection.end) and len(segments):
        if records.empty or source == "segments" or _asks_for_own(question):
            raise NoDataError(
                "No failure of these segments is stored. Load the acts with `reldb ingest failures FILE`; "
                "or, if there were none, give the period watched with both --from and --to."
            )
        source = "records"
    if segments.empty and records.empty:
        return []
    network = _network(OWN, no_acts, segments, records, question, source)
    return [replace(network, warnings=(*network.warnings, notice("rates.no-acts")))]


def _acts(store: Store, question: Question) -> pd.DataFrame:
    """Every act. `asked` marks those that meet the conditions on cause, mode and the like."""
    acts = store.select("failures")
    asked = store.select("failures", question.of_failures, ["register", "act"])
    keys = set(zip(asked["register"], asked["act"], strict=True))
    return acts.assign(
        asked=[key in keys for key in zip(acts["register"], acts["act"], strict=True)],
        register=acts["register"].fillna(OWN),
        # Acts have no hour, and midday keeps them clear of every boundary.
        day=day_numbers(acts["date"]) + 0.5,
        year=acts["date"].dt.year.astype(float),
        pipeline=None,
        category=None,
        on_segment=False,
        in_service=True,
        **{f"{name}_differs": False for name in STATED_TWICE},
    )


def _registers_apart(acts: pd.DataFrame, records: pd.DataFrame, segments: pd.DataFrame) -> set[str]:
    """Public registers, and those with exposure records in their name and no act on a stored segment."""
    of_acts, of_records = set(acts["register"]), set(records["register"])
    on_segments = set(acts.loc[acts["segment"].isin(segments["segment"]), "register"])
    return {name for name in of_acts | of_records if is_public(name)} | (of_acts & of_records) - on_segments


def _network(
    name: str,
    acts: pd.DataFrame,
    segments: pd.DataFrame,
    records: pd.DataFrame,
    question: Question,
    forced: Source | None,
) -> Network:
    if name != OWN:
        segments = segments.iloc[:0]
    source = _source(acts, segments, records, question, forced)
    assets = segments if source == "segments" else records
    if name == OWN and assets["register"].eq(OWN).all():
        # Lengths that name no register go with the acts' one, and cannot be shared out among several.
        registers = list(acts["register"].unique()) or [OWN]
        assets = assets.assign(register=registers[0] if len(registers) == 1 else None)
    known = _known_fields(assets) if source else frozenset()
    warnings = (
        [notice(f"rates.two-sources.{source}")] if len(segments) and len(records) and not forced else []
    )

    acts = acts.assign(age_years=(acts["year"] - acts["installed"]).where(lambda age: age >= 0))
    if len(segments):
        acts = _on_segments(acts, segments, known if source == "segments" else frozenset())
    acts = _with_only_values(acts, assets, known)

    in_operation = acts.loc[acts["phase"] != "test", "day"]
    span = Span.of(in_operation if len(in_operation) else acts["day"]) if len(acts) else None
    cells = _cells(name, source, assets, span, question)
    acts, cells = with_classes(acts, question.limits), with_classes(cells, question.limits)
    return Network(name, source, acts, cells.assign(network=name), segments, known, span, tuple(warnings))


def _source(
    acts: pd.DataFrame,
    segments: pd.DataFrame,
    records: pd.DataFrame,
    question: Question,
    forced: Source | None,
) -> Source | None:
    """Of two descriptions of one network, the one that can answer the question and covers more acts."""
    acts = acts[in_period(acts, question.selection.start, question.selection.end)]

    def merit(assets: pd.DataFrame, link: str) -> tuple[int, bool, int]:
        known = _known_fields(assets)
        asked = (assets[name].isin(v).any() for name, v in question.wanted.items() if name in assets)
        return len(known.intersection(question.splits)), all(asked), acts[link].isin(assets[link]).sum()

    merits: dict[Source, tuple[int, bool, int]] = {}
    if len(segments) and forced != "records":
        merits["segments"] = merit(segments, "segment")
    if len(records) and forced != "segments":
        merits["records"] = merit(records, "year")
    return max(merits, key=merits.__getitem__, default=None)


def _known_fields(assets: pd.DataFrame) -> frozenset[str]:
    filled = {name for name in (*PIPE_FIELDS, "register") if name in assets and assets[name].notna().any()}
    measures = filled | ({"age_years"} if "installed" in filled else set())
    return frozenset({"year", *filled, *(name for name, measure in CLASSED.items() if measure in measures)})


def _on_segments(acts: pd.DataFrame, segments: pd.DataFrame, splitting: frozenset[str]) -> pd.DataFrame:
    """Acts with their segment's values.

    Where a field splits exposure the segment's value wins, since the act must fall among the kilometres
    that it happened on. Other fields only have their blanks filled.
    """
    its = segments.set_index("segment").reindex(acts["segment"]).set_axis(acts.index)
    found = its["length_km"].notna()
    taken = {
        name: acts[name].mask(found & (acts[name].isna() | (name in splitting)), its[name])
        for name in STATED_TWICE
    }
    born, retired = day_numbers(its["commissioned"]), day_numbers(its["retired"])
    age = pd.Series((acts["day"] - born) / DAYS_A_YEAR)
    return acts.assign(
        **taken,
        age_years=acts["age_years"].mask(age.notna() | found & ("age" in splitting), age),
        on_segment=found,
        **{f"{name}_differs": found & _differ(acts[name], its[name]) for name in splitting & {*STATED_TWICE}},
        # A rupture can be what retires a segment, so its last day counts.
        in_service=~((acts["day"] < born) | (np.floor(acts["day"]) > retired)),
    )


def _differ(ours: "pd.Series[Any]", theirs: "pd.Series[Any]") -> "pd.Series[bool]":
    """Where the first has a value that the second has not. Sizes converted from inches are not exact."""
    same = np.isclose(ours, theirs, rtol=0.005, atol=0) if ours.dtype.kind == "f" else ours == theirs
    return ours.notna() & ~pd.Series(same, ours.index)


def _with_only_values(acts: pd.DataFrame, assets: pd.DataFrame, known: frozenset[str]) -> pd.DataFrame:
    """Where the whole network has one operator, system or product, so has an act that names none."""
    for name in known & {"operator", "operator_id", "system", "location", "product"}:
        if assets[name].nunique(dropna=False) == 1:
            acts = acts.assign(**{name: acts[name].where(acts[name].notna(), assets[name].iloc[0])})
    return acts


def _cells(
    name: str, source: Source | None, assets: pd.DataFrame, span: Span | None, question: Question
) -> pd.DataFrame:
    if source is None:
        return no_cells()
    start, end = (span.start, span.end) if span else (None, None)
    if source == "records" and not is_public(name):
        # Whoever typed a year's length says that the year was watched, failures or none.
        start, end = dt.date(int(assets["year"].min()), 1, 1), dt.date(int(assets["year"].max()), 12, 31)
    start, end = question.selection.start or start, question.selection.end or end
    assert start and end  # without acts, segments are given a period
    if source == "records":
        return record_cells(assets, start, end)
    return segment_cells(assets, start, end, question.limits["age"] if "age" in question.splits else ())
