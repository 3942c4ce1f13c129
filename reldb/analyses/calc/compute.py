"""From a case's content to its result."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from reldb.analyses.calc.case import Case, Reading
from reldb.analyses.calc.result import CalcResult
from reldb.errors import ReldbError, suggest

if TYPE_CHECKING:
    from reldb.store.records import Store

# Each calculation, with keys that only its cases have.
CALCULATIONS = {
    "route": {"part"},
    "wall": {"material_factor", "service_factor"},
    "soil": {"subgrade_modulus", "spectrum_decay"},
    "tolerance": {"side"},
    "weld-toe": {"working_strain", "edge_offset"},
    "crack": {"crack_length", "toughness"},
    "section": {"defect_factor", "curvature", "inner_diameter"},
}


def calculate(name: str, content: Mapping[str, Any], store: "Store | None" = None) -> CalcResult:
    """Opens no file, so a recorded case is safe to rerun. `store` is needed if the case draws on records."""
    _check_name(name)
    if (meant := _named_or_marked(content) or name) != name:
        raise ReldbError(
            f"This case is for another calculation. Run `reldb calc {meant}`, or correct the case."
        )
    case = Case(content, Reading(store))
    module = name.replace("-", "_")
    result: CalcResult = getattr(import_module(f"reldb.analyses.calc.{module}.compute"), module)(case)
    return replace(
        result,
        calculation=name,
        title=case.text("title"),
        case=dict(content),
        inputs=tuple(case.reading.inputs.values()),
        warnings=tuple(case.reading.warnings),
    )


def calculation_of(content: Mapping[str, Any]) -> str:
    """The calculation that a case is for: its `calculation` key, or else what its other keys show."""
    if name := _named_or_marked(content):
        return name
    if {"pressure", "yield_strength"} <= content.keys():
        return "section"
    raise ReldbError(
        f'The case does not say what it is for. Add calculation = "…" with one of {", ".join(CALCULATIONS)}.'
    )


def example(name: str) -> str:
    """A commented case that runs as it is."""
    _check_name(name)
    return (
        files(f"reldb.analyses.calc.{name.replace('-', '_')}")
        .joinpath("example.toml")
        .read_text(encoding="utf-8")
    )


def _named_or_marked(content: Mapping[str, Any]) -> str | None:
    if "calculation" in content:
        return _check_name(str(content["calculation"]))
    marked = [name for name, keys in CALCULATIONS.items() if keys <= content.keys()]
    return marked[0] if len(marked) == 1 else None


def _check_name(name: str) -> str:
    if name not in CALCULATIONS:
        raise ReldbError(f"There is no calculation {name!r}. {suggest(name, CALCULATIONS)}")
    return name
