"""Public registers, recognised by their headers. Each has a profile in `ingest/profiles/`.

A profile picks the columns that may be stored before anything else sees the rows, so personal details reach
neither a record nor a list of problems.
"""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from reldb.errors import ReldbError
from reldb.kinds import Kind
from reldb.read.formats.grid import Grid, MemoryGrid
from reldb.read.layout.header_row import Table
from reldb.read.public.profiles import LATE_FROM, LATE_SHARE, Spec
from reldb.read.public.recognition import recognise
from reldb.read.public.source import Row, Source, columns_in, digits
from reldb.read.staging import ColumnUse, ReadOptions
from reldb.read.values.cells import CellError, FlaggedCells, is_missing
from reldb.read.values.dates import parse_datetime
from reldb.read.values.numbers import parse_number
from reldb.results import Notice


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
    coarse_fields: tuple[str, ...] = ()
    abridged: bool = False


def extract_register(kind: Kind, grids: list[Grid], options: ReadOptions) -> Extract | None:
    found = recognise(grids)
    return _Register(*found, options).extract(kind) if found else None


class _Register(Source):
    """Works out each field from a row's columns."""

    def extract(self, kind: Kind) -> Extract:
        profile, options = self._profile, self._options
        if profile["kind"] != kind.name:
            raise ReldbError(
                "read-file.wrong-kind", profile=profile["name"], expected=profile["kind"], kind=kind.name
            )
        specs = {
            name: spec
            for name, spec in self._parts[0].items()
            if {name, name.removesuffix("_text")}.isdisjoint([*options.set, *options.map])
            # A field without any of its columns is left out, so that it erases no stored value.
            and ("value" in spec or not self._places.keys().isdisjoint(columns_in(spec)))
        }
        labels = {name: self._label(name, spec) for name, spec in specs.items()}
        kept = [name for name in profile["keep"] if name in self._places]
        late = [LATE_FROM, LATE_SHARE] if self._has_late_length() else []
        cells = [[*labels.values(), *kept, *late, "source_row"]]
        for number, row in self._rows.items():
            for part in self._parts:
                values = {name: self._value(part[name], row) for name in labels}
                if "parts" not in profile or not re.fullmatch(r"[0.,]*", values.get("length_km", "1")):
                    extras = [_kept(row[name]) for name in kept]
                    extras += self._late_length(part["length_km"], row) if late else ()
                    cells.append([*values.values(), *extras, str(number)])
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
            abridged=bool(self._other_names),
            coarse_fields=tuple(
                name for name, spec in specs.items() if "needs" in spec and spec["needs"] not in self._places
            ),
        )

    def _has_late_length(self) -> bool:
        lengths = (part.get("length_km", {}) for part in self._parts)
        return any(spec["late"]["column"] in self._places for spec in lengths if "late" in spec)

    def _late_length(self, spec: Spec, row: Row) -> tuple[str, str]:
        """The day from which a share of this length was reportable, and that share, in that day's year only."""
        late = spec.get("late")
        if late and digits(row[self._year_column]) == str(late["since"].year):
            with suppress(CellError, ZeroDivisionError):
                cells = (row[late["column"]], self._value(spec, row))
                part, whole = (
                    0 if is_missing(cell) else parse_number(cell, self._style)[0] for cell in cells
                )
                return late["since"].isoformat(), f"{part / whole:.12f}"
        return "", ""

    def _label(self, name: str, spec: Spec) -> str:
        """The source's own header where a field is one column as it stands, and else what it is made from."""
        present = [column for column in columns_in(spec) if column in self._places]
        if present and spec.keys() <= {"from", "unit", "take", "digits"} and not name.endswith("_text"):
            return self._headers[self._places[present[0]]]
        return f"{name} ({', '.join(present) or 'by profile'})"

    def _value(self, spec: Spec, row: Row) -> str:
        """The first of these that gives a value: a matching rule, a column, a sum, a duration, a constant."""
        for rule in spec.get("rules", ()):
            tests = ((test, row.get(column, "")) for column, test in rule.items() if column != "value")
            if all(self._passes(test, cell) for test, cell in tests):
                return str(rule["value"])
        for cell in (row.get(column, "") for column in spec.get("from", ())):
            if cell and (not is_missing(cell) or (spec.get("verbatim") and _kept(cell))):
                found = re.search(spec["take"], cell) if "take" in spec else None
                return found[1] if found else digits(cell) if "digits" in spec else cell
        if "sum" in spec:
            return self._sum([cell for column in spec["sum"] if not is_missing(cell := row.get(column, ""))])
        if "between" in spec:
            return self._hours(*(row.get(column, "") for column in spec["between"]))
        return str(spec.get("value", ""))

    def _passes(self, test: str | dt.date, cell: str) -> bool:
        """A pattern must be found in the cell. A date is the first day that the cell may hold."""
        if isinstance(test, str):
            return bool(re.search(test, cell, re.IGNORECASE))
        with suppress(CellError):
            return parse_datetime(cell, self._dates, FlaggedCells()).date() >= test
        return False

    def _sum(self, cells: list[str]) -> str:
        """If a term is not a number, the sum is returned as text, so that the reader reports it."""
        with suppress(CellError):
            terms = [parse_number(cell, self._style) for cell in cells]
            if terms and not any(rest for _, rest in terms):
                total = f"{sum(number for number, _ in terms):.15g}"
                return total.replace(".", ",") if self._style.decimal == "comma" else total
        return " + ".join(cells)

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


def _kept(cell: str) -> str:
    return "" if cell == "NA" else cell
