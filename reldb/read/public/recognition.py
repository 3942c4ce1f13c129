"""Which public register a file is, by its header, and the refusal of the forms that are not read."""

import fnmatch
from collections.abc import Iterator, Set

from reldb.errors import ReldbError
from reldb.read.formats import limits
from reldb.read.formats.grid import Grid
from reldb.read.public.profiles import Spec, all_profiles
from reldb.read.values.cells import clean
from reldb.resources import load_toml


def recognise(grids: list[Grid]) -> tuple[Spec, Grid, int] | None:
    """The profile, its grid and the index of its header row. A sheet that is read wins over a refused one."""
    refusals = []
    for grid in grids:
        for profile, top in _first_fit(grid):
            if "refusal" not in profile:
                return profile, grid, top
            refusals.append(profile["refusal"])
    if refusals:
        raise ReldbError(refusals[0])
    return None


def header_key(header: str) -> str:
    return " ".join(clean(header).upper().replace("_", " ").split()).replace(" ", "_").replace("³", "3")


def _first_fit(grid: Grid) -> Iterator[tuple[Spec, int]]:
    refused = load_toml("ingest", "profiles/refused.toml")["forms"]
    profiles = [*(form for form in refused if form.get("overrides")), *all_profiles(), *refused]
    for top, cells in enumerate(grid.head[: limits.HEADER_ROWS]):
        present = {header_key(cell) for cell in set(cells)}
        # An export keeps some of a register's columns, but is read as an ordinary table.
        if "SOURCE_ROW" in present:
            return
        for profile in profiles:
            has, lacks = (
                (_has(present, name) for name in profile.get(test, ())) for test in ("has", "lacks")
            )
            if all(has) and not any(lacks):
                yield profile, top
                return


def _has(present: Set[str], wanted: str) -> bool:
    return any(fnmatch.filter(present, name) for name in header_key(wanted).split("|"))
