"""Public registers, recognised by their headers. Each has a profile in `ingest/profiles/`.

A profile picks the columns that may be stored before anything else sees the rows, so personal details reach
neither a record nor a list of problems.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

from reldb.errors import ReldbError
from reldb.kinds import Kind
from reldb.read.cells import CellError, Remarks, clean, is_missing
from reldb.read.dates import DateStyle, parse_moment
from reldb.read.grid import Grid, MemoryGrid
from reldb.read.heading import Table
from reldb.read.numbers import NumberStyle, parse_number
from reldb.read.staging import ColumnUse, ReadOptions
from reldb.resources import load_toml

Spec = dict[str, Any]
Row = dict[str, str]

_SEARCHED_ROWS = 10


@dataclass(frozen=True)
class Extract:
    """What a public format holds, as a plain table with the options that read it."""

    profile: str
    table: Table
    options: ReadOptions
    origin: Grid
    # The column with each row's number in the source.
    numbered_by: int | None = None
    header_row: int | None = None
    dropped: tuple[ColumnUse, ...] = ()


def extract_register(kind: Kind, grids: list[Grid], options: ReadOptions) -> Extract | None:
    for grid in grids:
        for top, cells in enumerate(grid.head[:_SEARCHED_ROWS]):
            headers = [clean(cell) for cell in cells]
            present = {header.upper() for header in headers}
            # An export keeps some of a register's columns, but is read by its own.
            if "SOURCE_ROW" in present:
                return None
            for profile in _profiles():
                if present >= set(profile["has"]) and not present & set(profile.get("lacks", ())):
                    return _extract(kind, profile, grid, top, headers, options)
    return None


@cache
def _profiles() -> list[Spec]:
    names = sorted(entry.name for entry in files("reldb.ingest").joinpath("profiles").iterdir())
    profiles = (_profile(name.removesuffix(".toml")) for name in names if name.endswith(".toml"))
    return [profile for profile in profiles if "has" in profile]


def _profile(name: str) -> Spec:
    own = load_toml("ingest", f"profiles/{name}.toml")
    base = _profile(own["extends"]) if "extends" in own else {}
    return {**base, **own, "name": name, "fields": base.get("fields", {}) | own.get("fields", {})}


def _extract(
    kind: Kind, profile: Spec, grid: Grid, top: int, headers: list[str], options: ReadOptions
) -> Extract:
    if profile["kind"] != kind.name:
        raise ReldbError(
            f"It is the public format {profile['name']}. Load it as {profile['kind']}, not {kind.name}."
        )
    spelt = {header.upper(): header for header in headers if header}
    parts = [profile["fields"] | part for part in profile.get("parts", [{}])]
    specs = {name: spec for name, spec in parts[0].items() if name not in options.set}
    # The user's --map may choose among the columns that are safe to keep.
    kept = [name for name in spelt if re.fullmatch("|".join(profile["keep"]), name)]
    labels = {name: _label(name, spec, spelt) for name, spec in specs.items() if name not in options.map}
    kept = [name for name in kept if spelt[name] not in labels.values()]
    cells = [[*labels.values(), *(spelt[name] for name in kept), "source_row"]]
    wanted = {*kept, *(column for part in parts for spec in part.values() for column in _columns(spec))}
    for number, row in _rows(grid, top, headers, wanted):
        for part in parts:
            values = {name: _value(part[name], row, profile) for name in labels}
            if len(parts) == 1 or not re.fullmatch(r"[0.]*", values.get("length_km", "1")):
                cells.append([*values.values(), *(_kept(row[name]) for name in kept), str(number)])
    extract = MemoryGrid(format="register", scratch=grid.scratch, epoch=grid.epoch, cells=cells)
    return Extract(
        profile["name"],
        Table(extract, 0, 1, tuple((header,) for header in cells[0])),
        replace(
            options,
            map={**labels, **options.map},
            unit={**{name: specs[name]["unit"] for name in labels if "unit" in specs[name]}, **options.unit},
            dates=options.dates or profile["dates"],
            decimal=options.decimal or "point",
        ),
        numbered_by=len(cells[0]) - 1,
        header_row=top + 1,
        dropped=tuple(ColumnUse(spelt[name], None, stored=False) for name in spelt if name not in wanted),
        origin=grid,
    )


def _label(name: str, spec: Spec, spelt: dict[str, str]) -> str:
    """The source's own header where a field is one column as it stands, and else what it is made from."""
    present = [spelt[column] for column in _columns(spec) if column in spelt]
    if present and "from" in spec and spec.keys() <= {"from", "unit", "take"} and not name.endswith("_text"):
        return present[0]
    return f"{name} ({', '.join(present) if present and 'rules' in spec else 'derived'})"


def _columns(spec: Spec) -> list[str]:
    tested = [column for rule in spec.get("rules", ()) for column in rule if column != "value"]
    return list(
        dict.fromkeys([*tested, *spec.get("from", ()), *spec.get("sum", ()), *spec.get("between", ())])
    )


def _rows(grid: Grid, top: int, headers: list[str], wanted: set[str]) -> Iterator[tuple[int, Row]]:
    places = {header.upper(): place for place, header in enumerate(headers) if header.upper() in wanted}
    width = max(place for place, header in enumerate(headers, 1) if header)
    for number, cells in enumerate(grid.rows(), 1):
        if number <= top + 1:
            continue
        # In a row that has slipped, any column may hold a name or a narrative.
        if any(map(clean, cells[width:])):
            raise ReldbError(
                f"Row {number} has more cells than the header. Correct it, or download the file again."
            )
        # A copy that was saved over and over has its quotes doubled each time.
        row = {
            name: _unquoted(clean(cells[place])) if place < len(cells) else ""
            for name, place in places.items()
        }
        if any(row.values()) and any(name != cell.upper() for name, cell in row.items()):
            yield number, row


def _unquoted(cell: str) -> str:
    return cell.strip('"') if cell.startswith('"') and cell.endswith('"') else cell


def _kept(cell: str) -> str:
    return "" if cell == "NA" else cell


def _value(spec: Spec, row: Row, profile: Spec) -> str:
    """The first of these that gives something: a rule that fits, a column, a sum, a duration, a constant."""
    for rule in spec.get("rules", ()):
        if all(
            re.search(test, row.get(column, ""), re.IGNORECASE)
            for column, test in rule.items()
            if column != "value"
        ):
            return str(rule["value"])
    for cell in (row.get(column, "") for column in spec.get("from", ())):
        if not is_missing(cell) or (spec.get("verbatim") and _kept(cell)):
            found = re.search(spec["take"], cell) if "take" in spec else None
            return found[1] if found else cell
    if "sum" in spec:
        return _sum([row.get(column, "") for column in spec["sum"]])
    if "between" in spec:
        start, end = (row.get(column, "") for column in spec["between"])
        return _hours(start, end, DateStyle(profile["dates"], stated=True))
    return str(spec.get("value", ""))


def _sum(cells: list[str]) -> str:
    total, given = 0.0, [cell for cell in cells if not is_missing(cell)]
    for cell in given:
        try:
            number, rest = parse_number(cell, NumberStyle("point"))
        except CellError:
            return cell
        if rest:
            return cell
        total += number
    return f"{total:.15g}" if given else ""


def _hours(start: str, end: str, style: DateStyle) -> str:
    if is_missing(start) or is_missing(end):
        return ""
    try:
        span = parse_moment(end, style, Remarks()) - parse_moment(start, style, Remarks())
    except (CellError, TypeError):
        return f"from {start} to {end}"
    return f"{span.total_seconds() / 3600:.10g}"
