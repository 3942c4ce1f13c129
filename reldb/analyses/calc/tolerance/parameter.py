"""The parameter of a tolerance case: given by its mean, by a sample, or as dependent on others."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reldb.analyses.calc.case import Case
from reldb.analyses.calc.quantities import QUANTITIES, Quantity
from reldb.analyses.calc.random_input import random_input
from reldb.analyses.calc.stored import stored_unit
from reldb.pipe.tolerance import EmpiricalLaw, combined_sd
from reldb.read.values import units
from reldb.stats.arrays import Floats
from reldb.wording import text

_MOST_PARAMETERS = 100


@dataclass(frozen=True)
class Parameter:
    unit: str | None
    mean: float
    sd: float
    rate: float = 0.0
    rate_sd: float = 0.0
    empirical: EmpiricalLaw | None = None


def read_parameter(case: Case, target: str) -> Parameter:
    if target != "period":
        case.forbid("rate", "rate_sd", because=text("tolerance.rate-without-period"))
    if "sample" in case:
        parameter = _from_sample(case, target)
    else:
        case.forbid("law", because=text("tolerance.law-without-sample"))
        needs_sd = "sd" in case or (target == "probability" and "depends_on" not in case)
        parameter = Parameter(
            _unit(case), in_own_unit(case, "mean"), in_own_unit(case, "sd") if needs_sd else 0.0
        )
    if "rate" in case or (target == "period" and "depends_on" not in case):
        parameter = replace(parameter, rate=in_own_unit(case, "rate"))
    if "rate_sd" in case:
        parameter = replace(parameter, rate_sd=in_own_unit(case, "rate_sd"))
    if "depends_on" in case:
        return _dependent(case, parameter, target)
    case.forbid("correlation", because=text("tolerance.correlation-unused"))
    return parameter


def _unit(case: Case) -> str | None:
    """The `unit` key, or else the unit in which the mean or the sample is written."""
    if "unit" in case:
        return case.string("unit")
    if case.is_stored("sample"):
        return stored_unit(case.table("sample"))
    if isinstance(case.content.get("sample"), Mapping):
        return case.table("sample").string("unit")
    return _written_unit(case, "mean") or None


def _written_unit(case: Case, key: str) -> str:
    written = case.content.get(key)
    with case.naming_key(key):
        return units.parse_quantity(written)[1] if isinstance(written, str) else ""


def in_own_unit(case: Case, key: str) -> float:
    """A plain number is in the unit of the parameter or the period; one with a unit is converted to that."""
    unit, quantity, written = _unit(case) or "", QUANTITIES[key], case.raw(key)
    if key in ("period", "rate", "rate_sd"):
        time = _written_unit(case, "period")
        unit = time if key == "period" else f"{unit or 1}/{time}" if time else ""
    plain = replace(quantity, unit=unit) if isinstance(written, str) else quantity
    value = case.convert(key, written, plain, difference=key in ("sd", "rate", "rate_sd"))
    return case.record(key, unit, case.checked(key, value, quantity))


def _from_sample(case: Case, target: str) -> Parameter:
    case.forbid("mean", "sd", because=text("tolerance.moments-from-sample"))
    unit = _unit(case)
    found = random_input(case, "sample", laws=False, quantity=replace(QUANTITIES["sample"], unit=unit or ""))
    if found.sample is None:
        raise case.refusal("sample", text("tolerance.not-a-sample"))
    allows_empirical = target == "probability" and "depends_on" not in case
    # As with any random input, the sample can name the normal law itself.
    if found.law_name:
        case.forbid("law", because=text("tolerance.law-twice"))
    usual = found.law_name or ("empirical" if allows_empirical else "normal")
    empirical = case.choice("law", ("empirical", "normal"), usual) == "empirical"
    if empirical and not allows_empirical:
        raise case.refusal("law", text("tolerance.empirical-not-allowed"))
    law = EmpiricalLaw.of(found.sample.values, found.sample.shares) if empirical else None
    return Parameter(unit, found.mean, found.sd, empirical=law)


def _dependent(case: Case, own: Parameter, target: str) -> Parameter:
    """The mean moves by Σ sᵢ Δᵢ. The parameter's own sd and rate, if it has them, are added as independent."""
    others = case.tables("depends_on", most=_MOST_PARAMETERS)
    required = {"probability": ("sd",), "period": () if "rate" in case else ("rate",), "safety-factor": ()}
    rates = ("rate", "rate_sd") if target == "period" else ()
    for other in others:
        other.allow("name", "sensitivity", "shift", "sd", *rates)

    def column(key: str) -> Floats:
        needed = key in ("sensitivity", *required[target])
        return np.array([other.value(key) if needed else other.optional(key) or 0.0 for other in others])

    sensitivities, correlation = column("sensitivity"), _correlation(case, len(others))
    return replace(
        own,
        mean=own.mean + float(sensitivities @ column("shift")),
        sd=float(np.hypot(own.sd, combined_sd(sensitivities, column("sd"), correlation))),
        rate=own.rate + float(sensitivities @ column("rate")),
        rate_sd=float(np.hypot(own.rate_sd, combined_sd(sensitivities, column("rate_sd"), correlation))),
    )


def _correlation(case: Case, size: int) -> Floats:
    if "correlation" not in case:
        return np.eye(size)
    rows = case.raw("correlation")
    if not (isinstance(rows, list) and [isinstance(row, list) and len(row) for row in rows] == [size] * size):
        raise case.refusal("correlation", text("tolerance.matrix-size", size=size))
    each = Quantity("", -1, 1)
    matrix = np.array(
        [replace(case, content={"correlation": row}).numbers("correlation", each) for row in rows]
    )
    if not (np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)):
        raise case.refusal("correlation", text("tolerance.matrix-not-symmetric"))
    if np.linalg.eigvalsh(matrix).min() < -1e-9:
        raise case.refusal("correlation", text("tolerance.matrix-impossible"))
    return matrix
