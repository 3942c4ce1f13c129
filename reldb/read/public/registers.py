"""Public registers, recognised by their headers. Each has a profile in `ingest/profiles/`.

A profile picks the columns that may be stored before anything else sees the rows, so personal details reach
neither a record nor a list of problems.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import cast

from reldb.choices import DateOrder
from reldb.errors import ReldbError
from reldb.kinds import Kind
from reldb.read.formats.grid import Grid, MemoryGrid
from reldb.read.layout.first_rows import is_note, is_total
from reldb.read.layout.header_row import Table
from reldb.read.public.profiles import Spec, all_profiles
from reldb.read.staging import ColumnUse, ReadOptions
from reldb.read.values.cells import CellError, FlaggedCells, clean, first_few, is_blank, is_missing
from reldb.read.values.dates import DateStyle, orders_shown, parse_datetime
from reldb.read.values.numbers import NumberStyle, parse_number, separators_in
from reldb.results import Notice, notice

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
    skipped_rows: tuple[int, ...] = ()
    dropped: tuple[ColumnUse, ...] = ()
    warnings: tuple[Notice, ...] = ()


def extract_register(kind: Kind, grids: list[Grid], options: ReadOptions) -> Extract | None:
    fits = [(profile, grid, top) for grid in grids for profile, top in _matching_profiles(grid)]
    for profile, grid, top in fits:
        if "refusal" not in profile:
            return _Register(profile, grid, top, options).extract(kind)
    if fits:
        raise ReldbError(fits[0][0]["refusal"])
    return None


def _matching_profiles(grid: Grid) -> Iterator[tuple[Spec, int]]:
    for top, cells in enumerate(grid.head[:_SEARCHED_ROWS]):
        present = set(map(_key, cells))
        # An export keeps some of a register's columns, but is read as an ordinary table.
        if "SOURCE ROW" in present:
            return
        for profile in all_profiles():
            has, lacks = (set(map(_key, profile.get(test, ()))) for test in ("has", "lacks"))
            if present >= has and not present & lacks:
                yield profile, top


def _key(header: str) -> str:
    return " ".join(clean(header).upper().replace("_", " ").split())


class _Register:
    """A file that fits a profile. Columns are keyed by their names in the profile."""

    def __init__(self, profile: Spec, grid: Grid, top: int, options: ReadOptions) -> None:
        self._profile, self._grid, self._top, self._options = profile, grid, top, options
        self._headers = [clean(cell) for cell in grid.head[top]]
        self._parts: list[Spec] = [profile["fields"] | part for part in profile.get("parts", [{}])]
        used = [column for part in self._parts for spec in part.values() for column in _columns(spec)]
        places = {_key(header): place for place, header in enumerate(self._headers)}
        self._places = {
            name: places[_key(name)] for name in (*used, *profile["keep"]) if _key(name) in places
        }
        self._skipped = [number for number, row in enumerate(grid.head[:top], 1) if any(row)]
        self._rows = dict(self._read_rows())
        self._style = self._number_style()
        self._warnings = tuple(self._clear_implausible())

    def extract(self, kind: Kind) -> Extract:
        profile, options = self._profile, self._options
        if profile["kind"] != kind.name:
            raise ReldbError(
                "read-file.wrong-kind", profile=profile["name"], expected=profile["kind"], kind=kind.name
            )
        specs = {
            name: spec for name, spec in self._parts[0].items() if name not in {*options.set, *options.map}
        }
        labels = {name: self._label(name, spec) for name, spec in specs.items()}
        kept = [name for name in profile["keep"] if name in self._places]
        cells = [[*labels.values(), *kept, "source_row"]]
        for number, row in self._rows.items():
            for part in self._parts:
                values = {name: self._value(part[name], row) for name in labels}
                if "parts" not in profile or not re.fullmatch(r"[0.,]*", values.get("length_km", "1")):
                    cells.append([*values.values(), *(_kept(row[name]) for name in kept), str(number)])
        grid = MemoryGrid(
            format=self._grid.format, scratch=self._grid.scratch, epoch=self._grid.epoch, cells=cells
        )
        units = {name: spec["unit"] for name, spec in specs.items() if "unit" in spec}
        unused = (header for place, header in enumerate(self._headers) if place not in self._places.values())
        return Extract(
            profile["name"],
            Table(grid, 0, 1, tuple((header,) for header in cells[0])),
            replace(
                options,
                map={**labels, **options.map},
                unit={**units, **options.unit},
                dates=self._dates.order,
                decimal=self._style.decimal,
            ),
            self._grid,
            numbered_by=len(cells[0]) - 1,
            header_row=self._top + 1,
            skipped_rows=tuple(self._skipped),
            dropped=tuple(ColumnUse(header, None, stored=False) for header in unused if header),
            warnings=self._warnings,
        )

    def _read_rows(self) -> Iterator[tuple[int, Row]]:
        width = max(place for place, header in enumerate(self._headers, 1) if header)
        for number, cells in islice(enumerate(self._grid.rows(), 1), self._top + 1, None):
            first = next((cleaned for cell in cells if not is_blank(cleaned := clean(cell))), None)
            if first is None:
                continue
            if is_total(first) or is_note(first) or first in self._headers:
                self._skipped.append(number)
                continue
            # In a shifted row, any column may hold a name or a narrative.
            if any(map(clean, cells[width:])):
                raise ReldbError("read-file.long-register-row", row=number)
            cells = cells + [""] * (width - len(cells))
            yield number, {name: _unquoted(clean(cells[place])) for name, place in self._places.items()}

    def _clear_implausible(self) -> Iterator[Notice]:
        """Empties cells outside the profile's ranges, which are narrower than the fields' and cover kept columns."""
        for name, (low, high) in self._profile.get("plausible", {}).items():
            implausible = []
            for row in self._rows.values():
                with suppress(CellError):
                    if not low <= parse_number(row.get(name, ""), self._style)[0] <= high:
                        implausible.append(row[name])
                        row[name] = ""
            if implausible:
                column, values = self._headers[self._places[name]], first_few(dict.fromkeys(implausible), 3)
                yield notice("read.implausible-value", n=len(implausible), column=column, values=values)

    def _number_style(self) -> NumberStyle:
        """The register writes points, but a copy saved from a spreadsheet has that computer's separators."""
        specs = [spec for part in self._parts for spec in part.values() if "unit" in spec or "sum" in spec]
        names = {name for spec in specs for name in _columns(spec) if name in self._places}
        seen = separators_in(row[name] for row in self._rows.values() for name in names)
        decimal = self._options.decimal or ("comma" if "comma" in seen else "point")
        groups = decimal == "comma" and self._grid.format == "csv" and "points" in seen
        return NumberStyle(decimal, groups, money=True)

    def _date_order(self) -> DateOrder:
        """The register's own order, unless this copy was saved with the day first."""
        names = [name for name in self._parts[0].get("date", {}).get("from", ()) if name in self._places]
        cells = [row[name] for row in self._rows.values() for name in names]
        if orders_shown(cells) == {"dmy"} or any(re.match(r"\d\d?\.\d", cell) for cell in cells):
            return "dmy"
        return cast(DateOrder, self._profile["dates"])

    def _label(self, name: str, spec: Spec) -> str:
        """The source's own header where a field is one column as it stands, and else what it is made from."""
        present = [column for column in _columns(spec) if column in self._places]
        if present and spec.keys() <= {"from", "unit", "take", "digits"} and not name.endswith("_text"):
            return self._headers[self._places[present[0]]]
        return f"{name} ({', '.join(present) or 'by profile'})"

    def _value(self, spec: Spec, row: Row) -> str:
        """The first of these that gives a value: a matching rule, a column, a sum, a duration, a constant."""
        for rule in spec.get("rules", ()):
            tests = ((test, row.get(column, "")) for column, test in rule.items() if column != "value")
            if all(re.search(test, cell, re.IGNORECASE) for test, cell in tests):
                return str(rule["value"])
        for cell in (row.get(column, "") for column in spec.get("from", ())):
            if cell and (not is_missing(cell) or (spec.get("verbatim") and _kept(cell))):
                found = re.search(spec["take"], cell) if "take" in spec else None
                return found[1] if found else re.sub(r"[.,]0$|[., ]", "", cell) if "digits" in spec else cell
        if "sum" in spec:
            return self._sum([cell for column in spec["sum"] if not is_missing(cell := row.get(column, ""))])
        if "between" in spec:
            return self._hours(*(row.get(column, "") for column in spec["between"]))
        return str(spec.get("value", ""))

    def _sum(self, cells: list[str]) -> str:
        """If a term is not a number, the sum is returned as text, so that the reader reports it."""
        with suppress(CellError):
            terms = [parse_number(cell, self._style) for cell in cells]
            if terms and not any(rest for _, rest in terms):
                total = f"{sum(number for number, _ in terms):.15g}"
                return total.replace(".", ",") if self._style.decimal == "comma" else total
        return " + ".join(cells)

    @cached_property
    def _dates(self) -> DateStyle:
        return DateStyle(self._options.dates or self._date_order(), stated=True, epoch=self._grid.epoch)

    def _hours(self, start: str, end: str) -> str:
        if is_missing(start) or is_missing(end):
            return ""
        try:
            span = parse_datetime(end, self._dates, FlaggedCells()) - parse_datetime(
                start, self._dates, FlaggedCells()
            )
        except (CellError, TypeError):
            return f"from {start} to {end}"
        return f"{span.total_seconds() / 3600:.6f}"


def _columns(spec: Spec) -> list[str]:
    tested = [column for rule in spec.get("rules", ()) for column in rule if column != "value"]
    return list(
        dict.fromkeys([*tested, *(name for key in ("from", "sum", "between") for name in spec.get(key, ()))])
    )


def _unquoted(cell: str) -> str:
    """Each save from a spreadsheet can double a cell's quotes."""
    return cell.strip('"') if cell.startswith('"') and cell.endswith('"') else cell


def _kept(cell: str) -> str:
    return "" if cell == "NA" else cell
