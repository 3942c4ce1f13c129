import numpy as np

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.random_input import RandomInput, random_input
from reldb.analyses.calc.result import verdict_of
from reldb.analyses.calc.stored import paired_loads
from reldb.analyses.calc.wall.result import WallResult
from reldb.pipe.wall_design import WallDesign, check_wall
from reldb.results import notice
from reldb.stats.arrays import Floats
from reldb.stats.marginals import normal_grid
from reldb.wording import text

_FIXED = (
    *("outer_diameter", "wall", "modulus", "expansion", "poisson_ratio"),
    *("service_factor", "material_factor", "importance_factor", "load_factor"),
)
_RANDOM = ("tensile_strength", "pressure", "temperature_difference")
_BINS = 128

# Paired columns of values, by key, and the weight of each row.
_Group = tuple[dict[str, Floats], Floats]


def wall(case: Case) -> WallResult:
    case.allow(*_FIXED, *_RANDOM, "permitted_q", *COMMON_KEYS)
    design = WallDesign(**{key: case.value(key) for key in _FIXED})
    case.check_wall(design.outer_diameter, design.wall)
    inputs = [random_input(case, key, laws=False) for key in _RANDOM]
    values, weights = _all_combinations(_groups(case, inputs))
    tensile, pressure, heating = (values[key] for key in _RANDOM)
    permitted = case.optional("permitted_q")
    found = check_wall(design, tensile, pressure, heating, weights, permitted)
    if not any(given.sd for given in inputs):
        case.warn(notice("calc.nothing-random"))
    safe_enough = permitted is None or found.q <= permitted
    return WallResult(**vars(found), verdict=verdict_of(found.wall_sufficient and safe_enough))


def _groups(case: Case, inputs: list[RandomInput]) -> list[_Group]:
    """Listed values are paired by position, and a log's by time. All else is independent."""
    groups: list[_Group] = []
    if listed := {given.key: given.sample.values for given in inputs if given.sample and not given.source}:
        (first, size), *others = ((key, len(values)) for key, values in listed.items())
        for key, count in others:
            if count != size:
                raise case.refusal(key, text("wall.unequal-lists", count=count, other=first, size=size))
        groups.append((listed, np.ones(size)))
    if all(given.source for given in inputs[1:]) and (paired := paired_loads(case)):
        groups.append(_binned(*paired))
    taken = {key for values, _ in groups for key in values}
    for given in (given for given in inputs if given.key not in taken):
        if given.sample:
            groups.append(_binned({given.key: given.sample.values}, given.sample.shares))
        else:
            u, weights = normal_grid(33 if given.sd else 1)
            groups.append(({given.key: given.mean + given.sd * u}, weights))
    return groups


def _binned(values: dict[str, Floats], weights: Floats) -> _Group:
    """A long sample reduced to the means of narrow bins, rescaled to keep each column's variance."""
    if len(weights) <= _BINS:
        return values, weights
    bins = np.zeros(len(weights), dtype=np.intp)
    for column in values.values():
        places = (column - column.min()) / (np.ptp(column) or 1) * _BINS
        bins = bins * (_BINS + 1) + places.astype(np.intp)
    mass = np.bincount(bins, weights).astype(float)

    def bin_means(column: Floats) -> Floats:
        mean = np.average(column, weights=weights)
        offsets = np.bincount(bins, weights * (column - mean))[mass > 0] / mass[mass > 0]
        kept = mass[mass > 0] @ offsets**2
        return np.asarray(mean + offsets * (np.sqrt(weights @ (column - mean) ** 2 / kept) if kept else 0))

    return {key: bin_means(column) for key, column in values.items()}, mass[mass > 0]


def _all_combinations(groups: list[_Group]) -> _Group:
    """Every combination of the groups' rows, by broadcasting each group along its own axis."""
    values: dict[str, Floats] = {}
    weights = np.ones(())
    for axis, (columns, shares) in enumerate(groups):
        shape = (-1, *[1] * axis)
        values |= {key: column.reshape(shape) for key, column in columns.items()}
        weights = weights * shares.reshape(shape)
    return values, weights
