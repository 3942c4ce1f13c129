"""The fields that rates are selected and grouped by, and what each does to exposure."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from reldb.errors import NoDataError, ReldbError, suggest
from reldb.kinds import kind_named
from reldb.names import LOOSE_FIELDS
from reldb.selection import Selection
from reldb.store.records import Store

OWN = "own"

# A kilometre has one value of each of these, so they split exposure. Any other field describes the
# failure alone: every kilometre is exposed to every cause.
PIPE_FIELDS = (
    "segment",
    "pipeline",
    "operator",
    "operator_id",
    "system",
    "location",
    "product",
    "outer_diameter_mm",
    "wall_mm",
    "grade",
    "manufacturer",
    "category",
    "installed",
)
CLASSED = {"diameter_class": "outer_diameter_mm", "wall_class": "wall_mm", "age": "age_years"}
SPLITTING = (*PIPE_FIELDS, *CLASSED, "register", "year")
SHARING = ("cause", "subcause", "mode", "facility", "element", "phase", "cause_text", "mode_text")

# These keep each usual size, metric or inch, clear of a limit.
_DEFAULT_LIMITS = {
    "diameter_class": (200.0, 400.0, 600.0, 800.0, 1000.0, 1200.0),
    "wall_class": (5.0, 10.0, 15.0, 20.0),
    "age": (10.0, 20.0, 30.0, 40.0, 50.0, 60.0),
}
_GROUPING_NAMES = {"diameter": "diameter_class", "wall": "wall_class", "age_class": "age"}
_FILTER_NAMES = {"diameter": "outer_diameter_mm", "age_class": "age"}

Limits = Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class Question:
    """A request with its field names checked. `wanted` holds the stored values that `--where` matches."""

    selection: Selection
    by: tuple[str, ...]
    factors: tuple[str, ...]
    limits: Limits
    wanted: Mapping[str, frozenset[object]]

    @property
    def splits(self) -> list[str]:
        """The fields that exposure has to be split by."""
        return splitting(dict.fromkeys([*self.wanted, *self.by, *self.factors]))

    @property
    def of_failures(self) -> Selection:
        """The conditions that leave exposure whole."""
        return Selection({name: v for name, v in self.selection.where.items() if name not in SPLITTING})

    @property
    def named(self) -> dict[str, tuple[str, ...]]:
        """The conditions with names as they are stored, so that an operator's id reads as its name."""
        return {
            name: tuple(sorted(map(str, self.wanted[name])))
            if name in LOOSE_FIELDS and all(values)
            else values
            for name, values in self.selection.where.items()
        }

    def without(self, name: str) -> "Question":
        return replace(self, wanted={key: values for key, values in self.wanted.items() if key != name})

    def admits(self, frame: pd.DataFrame) -> "pd.Series[bool]":
        """Which acts, or which cells of exposure, meet the conditions that split exposure."""
        keep = pd.Series(True, index=frame.index)
        for name, values in self.wanted.items():
            keep &= frame[name].isin(values)
        return keep


def ask(
    store: Store,
    selection: Selection,
    by: Sequence[str],
    factors: Sequence[str],
    classes: Mapping[str, Sequence[float]],
) -> Question:
    limits = _DEFAULT_LIMITS | dict(_checked_limits(name, values) for name, values in classes.items())
    grouped = _grouping_fields(by, "--by")
    if len(grouped) > 2:
        raise ReldbError(f"--by takes one or two fields, not {len(grouped)}. Fix the others with --where.")
    where: dict[str, tuple[str, ...]] = {}
    for name, values in selection.where.items():
        where[_filter_field(name)] = (*where.get(_filter_field(name), ()), *values)
    wanted = {name: stored_values(store, name, where[name], limits) for name in splitting(where)}
    checked = Selection(where, selection.start, selection.end)
    return Question(checked, grouped, _grouping_fields(factors, "--factor"), limits, wanted)


def splitting(names: Iterable[str]) -> list[str]:
    return [name for name in names if name in SPLITTING]


def class_names(limits: Sequence[float]) -> list[str]:
    """`0-10`, `10-20`, `20+`. A class holds its lower limit."""
    return [*(f"{low:g}-{high:g}" for low, high in pairwise([0, *limits])), f"{limits[-1]:g}+"]


def with_classes(frame: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    classes = {}
    for name, measure in CLASSED.items():
        values = frame[measure].to_numpy(float)
        names = np.array(class_names(limits[name]), dtype=object)
        found = names[np.searchsorted(limits[name], values, side="right")]
        found[np.isnan(values)] = None
        classes[name] = pd.Series(found, index=frame.index, dtype=object)
    return frame.assign(**classes)


def _grouping_fields(names: Sequence[str], option: str) -> tuple[str, ...]:
    found = [_GROUPING_NAMES.get(part.strip(), part.strip()) for name in names for part in name.split(",")]
    for name in found:
        if name not in (*SHARING, *SPLITTING):
            choices = [*SHARING, *SPLITTING, "diameter", "wall"]
            raise ReldbError(f"{option} cannot group rates by {name!r}. {suggest(name, choices, most=40)}")
    return tuple(dict.fromkeys(found))


def _filter_field(name: str) -> str:
    name = _FILTER_NAMES.get(name, name)
    return name if name in SPLITTING else kind_named("failures").field(name).name


def _checked_limits(name: str, values: Sequence[float]) -> tuple[str, tuple[float, ...]]:
    classed = _GROUPING_NAMES.get(name, name)
    if classed not in CLASSED:
        raise ReldbError(f"--classes has no field {name!r}. {suggest(name, ['diameter', 'wall', 'age'])}")
    if not values or not all(low < high for low, high in pairwise([0, *values, np.inf])):
        raise ReldbError(f"--classes {name} needs rising positive limits, as in --classes age=5,15,30.")
    return classed, tuple(map(float, values))


def stored_values(store: Store, name: str, values: tuple[str, ...], limits: Limits) -> frozenset[object]:
    """The store knows ids, aliases and spellings, so it is asked which of its values a condition matches."""
    if name in CLASSED:
        for value in values:
            if value not in (known := class_names(limits[name])):
                raise ReldbError(
                    f"There is no {name} class {value!r}. Choose from {', '.join(known)}, or set --classes."
                )
        return frozenset(values)
    if name in ("year", "installed"):
        if not all(value.isdecimal() for value in values):
            raise ReldbError(f"--where {name} takes a year, as in --where {name}=2015.")
        return frozenset(map(float, values))
    return frozenset().union(*(_stored_as(store, name, value) for value in values))


def _stored_as(store: Store, name: str, value: str) -> set[object]:
    if not value:
        return {None, np.nan}
    if (name, value) == ("register", OWN):
        return {OWN}
    kinds = [kind for kind in ("failures", "segments", "exposure") if name in kind_named(kind).fields]
    found = {item for kind in kinds for item in store.distinct(kind, name, Selection({name: (value,)}))}
    if not found and not kind_named(kinds[0]).fields[name].vocabulary:
        known = sorted({str(item) for kind in kinds for item in store.distinct(kind, name)})
        raise NoDataError(
            f"No failure, segment or exposure record has {name} {value!r}. {suggest(value, known)}"
        )
    return found
