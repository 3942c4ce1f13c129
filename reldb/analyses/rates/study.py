"""The acts to count and the exposure that matches them, with an account of what was left out."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reldb.analyses.rates.fields import OWN, Question
from reldb.analyses.rates.networks import Network
from reldb.analyses.rates.period import date_of, in_period
from reldb.analyses.rates.result import Exclusion
from reldb.errors import NoDataError

_OTHER_EVENTS = (("phase", "test"), ("mode", "none"))
# Why an act is left out, and the field whose values say which acts those are.
_NAMED_BY = {
    "test": None,
    "not-a-failure": None,
    "other-register": "register",
    "counted-elsewhere": "operator",
    "register-without-exposure": "register",
    "unknown-segment": "segment",
    "outside-service": "segment",
    "year-without-exposure": "year",
    "system-without-exposure": "system",
}


@dataclass(frozen=True)
class Study:
    """`cells` is empty where the acts can only be counted. `left_out` has a `reason` for each act."""

    networks: tuple[Network, ...]
    acts: pd.DataFrame
    cells: pd.DataFrame
    left_out: pd.DataFrame
    start: dt.date
    end: dt.date

    def can_split(self, name: str) -> bool:
        return len(self.cells) > 0 and any(name in network.known for network in self.networks)

    @property
    def exposure(self) -> float:
        return float(self.cells["exposure"].sum())

    def exclusions(self) -> Iterator[Exclusion]:
        for reason, name in _NAMED_BY.items():
            if len(acts := self.left_out[self.left_out["reason"] == reason]):
                values = sorted(set(acts[name].dropna())) if name else []
                names = tuple(f"{value:.0f}" if name == "year" else value for value in values)
                yield Exclusion(reason, len(acts), name, names)


@dataclass(frozen=True, eq=False)
class _Part:
    """What the selection holds of one network."""

    network: Network
    acts: pd.DataFrame
    cells: pd.DataFrame


def match(networks: list[Network], question: Question) -> Study:
    parts = [_selected(network, question) for network in networks]
    parts = [part for part in parts if len(part.acts) or len(part.cells)]
    if not parts:
        raise NoDataError(
            f"No failures and no exposure match {question.selection}. Check the values of --where against "
            "`reldb export failures`, and give both --from and --to for a period without acts."
        )
    parts = _without_double_counting(parts, question) if _compares(question) else parts
    used = _chosen(parts, question)
    _require_recorded([part.network for part in used], question)
    marked = [_marked(part, question, None if part in used else _why_unused(part)) for part in parts]
    acts = _joined(marked).sort_values(["day", "register", "act"], ignore_index=True)
    cells = _joined([part.cells for part in used])
    counted = acts["reason"].isna()
    if len(cells):
        start, end = date_of(cells["since"].min()), date_of(cells["until"].max() - 1)
    else:
        spans = [part.network.span for part in used if part.network.span]
        days = list(map(date_of, acts.loc[counted, "day"]))
        start = question.selection.start or min([*(span.start for span in spans), *days])
        end = question.selection.end or max([*(span.end for span in spans), *days])
    return Study(tuple(part.network for part in used), acts[counted], cells, acts[~counted], start, end)


def asks_for_other_events(question: Question) -> bool:
    """Test failures and events that are no failures can be counted on request, but have no rate."""
    where = question.selection.where
    return any({v.casefold() for v in where.get(name, ())} == {value} for name, value in _OTHER_EVENTS)


def _selected(network: Network, question: Question) -> _Part:
    acts, cells, selection = network.acts, network.cells, question.selection
    acts = acts[acts["asked"] & question.admits(acts) & in_period(acts, selection.start, selection.end)]
    has_rate = network.known.issuperset(question.wanted) and not asks_for_other_events(question)
    return _Part(network, acts.assign(reason=None), cells[question.admits(cells) & has_rate])


def _chosen(parts: list[_Part], question: Question) -> list[_Part]:
    """Registers differ in what they record, so own acts join a public register only to be compared."""
    rated = [part for part in parts if len(part.cells)]
    own = [part for part in rated if part.network.name == OWN]
    return own if own and not _compares(question) else rated or parts


def _compares(question: Question) -> bool:
    return not {"register", "operator"}.isdisjoint([*question.by, *question.factors])


def _why_unused(part: _Part) -> str:
    return "other-register" if len(part.cells) else "register-without-exposure"


def _require_recorded(networks: list[Network], question: Question) -> None:
    """A field that no act records would give a rate of 0, which looks like good news."""
    with_acts = [network for network in networks if len(network.acts)]
    for name in question.of_failures.where:
        if with_acts and all(network.acts[name].isna().all() for network in with_acts):
            raise NoDataError(
                f"None of these failures has a {name}, so --where {name} cannot tell them apart. "
                "Leave the condition out, or load the acts with that column."
            )


def _without_double_counting(parts: list[_Part], question: Question) -> list[_Part]:
    """An operator that is both in its own records and in a register is taken from one of them."""
    own = {name for part in parts if part.network.name == OWN for name in part.cells["operator"].dropna()}
    others = {name for part in parts if part.network.name != OWN for name in part.cells["operator"].dropna()}
    twice, keep_own = own & others, "register" in (*question.by, *question.factors)

    def without(part: _Part) -> _Part:
        acts = part.acts.copy()
        acts.loc[acts["operator"].isin(twice), "reason"] = "counted-elsewhere"
        return replace(part, acts=acts, cells=part.cells[~part.cells["operator"].isin(twice)])

    return [part if (part.network.name == OWN) == keep_own else without(part) for part in parts]


def _marked(part: _Part, question: Question, otherwise: str | None) -> pd.DataFrame:
    """The part's acts, each with the first reason to leave it out."""
    acts, cells = part.acts.copy(), part.cells
    faults: dict[str, pd.Series[bool]] = {}
    if not asks_for_other_events(question):
        faults = {"test": acts["phase"] == "test", "not-a-failure": acts["mode"] == "none"}
    if otherwise:
        faults[otherwise] = acts["day"].notna()
    elif len(cells):
        if part.network.source == "segments":
            faults["unknown-segment"] = acts["segment"].notna() & ~acts["on_segment"]
            faults["outside-service"] = ~acts["in_service"]
        faults["year-without-exposure"] = ~acts["year"].isin(cells["year"]) | ~acts["day"].between(
            cells["since"].min(), cells["until"].max() + 1
        )
        faults["system-without-exposure"] = _in_unmeasured_system(acts, cells)
    for reason, fault in faults.items():
        acts.loc[fault & acts["reason"].isna(), "reason"] = reason
    return acts


def _in_unmeasured_system(acts: pd.DataFrame, cells: pd.DataFrame) -> "pd.Series[bool]":
    measured = pd.MultiIndex.from_frame(cells[["system", "year"]].drop_duplicates())
    found = pd.MultiIndex.from_frame(acts[["system", "year"]]).isin(measured)
    # Exposure that names no system may be any system's.
    any_system = acts["year"].isin(cells.loc[cells["system"].isna(), "year"])
    return acts["system"].notna() & ~found & ~any_system


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Column by column, since pandas lets an empty column of one frame change the type of the whole."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.DataFrame({name: np.concatenate([frame[name] for frame in frames]) for name in frames[0]})
