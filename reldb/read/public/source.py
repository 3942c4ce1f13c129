"""The rows of a register's file, in the columns that its profile may store."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import cast

from reldb.choices import DateOrder
from reldb.errors import ReldbError
from reldb.kinds import Field, kind_named
from reldb.read.formats.grid import Grid
from reldb.read.formats.sheet import SheetGrid
from reldb.read.formats.short_rows import usual_length
from reldb.read.layout.first_rows import is_note, is_total
from reldb.read.layout.header_row import Table
from reldb.read.layout.sheet_cells import as_shown
from reldb.read.public.profiles import NUMBER_SEPARATORS, Spec
from reldb.read.public.recognition import header_key
from reldb.read.staging import ReadOptions
from reldb.read.values.cells import CellError, clean, first_few, is_blank, is_missing
from reldb.read.values.dates import DateStyle, orders_shown
from reldb.read.values.numbers import THOUSANDS, NumberStyle, parse_number, separators_in
from reldb.results import Notice, notice

Row = dict[str, str]


class Source:
    """A file that fits a profile. Columns are keyed by their names in the profile."""

    def __init__(self, profile: Spec, grid: Grid, top: int, options: ReadOptions) -> None:
        self._profile, self._grid, self._top, self._options = profile, grid, top, options
        self._headers = [clean(cell) for cell in grid.head[top]]
        self._parts: list[Spec] = [profile["fields"] | part for part in profile.get("parts", [{}])]
        used = [column for part in self._parts for spec in part.values() for column in columns_in(spec)]
        used += profile.get("spill", {}).get("anchors", ())
        places = {header_key(header): place for place, header in enumerate(self._headers)}
        self._other_names = {
            header_key(name): places[header_key(other)]
            for name, other in profile.get("abridged", {}).items()
            if header_key(other) in places
        }
        places = self._other_names | places
        self._places = {
            name: places[header_key(name)] for name in (*used, *profile["keep"]) if header_key(name) in places
        }
        self._skipped = [number for number, row in enumerate(grid.head[:top], 1) if any(row)]
        table = Table(grid, top, top + 1, tuple((header,) for header in self._headers))
        self._grid = as_shown(table, self._fields_by_column(), mend_dates=options.mend_dates).grid
        self._rows = dict(self._read_rows())
        self._style = self._number_style()
        self._ungroup_text_cells()
        self._warnings = (*self._grid.warnings, *self._drop_older_supplements(), *self._clear_implausible())

    def _fields_by_column(self) -> dict[int, Field]:
        """Only dates have a type here, as the profile reads numbers in its own way."""
        fields: dict[str, Field] = {}
        for name, spec in (item for part in self._parts for item in part.items()):
            field = kind_named(self._profile["kind"]).fields[name]
            for column in (*spec.get("from", ()), *spec.get("sum", ())):
                fields.setdefault(column, field if field.type == "date" else replace(field, type="text"))
            for column in spec.get("between", ()):
                fields.setdefault(column, Field(name, "date"))
        return {self._places[column]: field for column, field in fields.items() if column in self._places}

    def _read_rows(self) -> Iterator[tuple[int, Row]]:
        width = max(place for place, header in enumerate(self._headers, 1) if header)
        cut_off, numbered_by = None, self._columns_of("digits")[:1]
        for number, cells in islice(enumerate(self._grid.rows(), 1), self._top + 1, None):
            first = next((cleaned for cell in cells if not is_blank(cleaned := clean(cell))), None)
            if first is None:
                continue
            if first in self._headers and list(map(clean, cells[:width])) != self._headers[:width]:
                raise ReldbError("registers.second-header", row=number)
            if is_total(first) or is_note(first) or first in self._headers:
                self._skipped.append(number)
                continue
            is_short, cells = len(cells) < width, cells + [""] * (width - len(cells))
            row = {name: _unquoted(clean(cells[place])) for name, place in self._places.items()}
            # In a shifted row, any column may hold a name or a narrative.
            if any(map(clean, cells[width:])) and not self._only_spills(row, self._headers[width - 1]):
                raise ReldbError("read-file.long-register-row", row=number)
            # The rest of a narrative that broke over a line is a bad row, with none of its text.
            is_prose = any(_is_prose(row.get(name, "")) for name in numbered_by)
            cut_off = number if is_short and not is_prose and len(set(cells)) > 2 else None
            yield number, dict.fromkeys(row, "") if is_prose else row
        if cut_off and usual_length(self._grid.ragged_head) >= width:
            raise ReldbError("registers.cut-off", row=cut_off)

    def _columns_of(self, *keys: str) -> list[str]:
        """The file's columns that feed a field with one of these keys."""
        specs = [spec for part in self._parts for spec in part.values() if spec.keys() & keys]
        return list(
            dict.fromkeys(name for spec in specs for name in columns_in(spec) if name in self._places)
        )

    def _only_spills(self, row: Row, last_header: str) -> bool:
        """Whether a row's surplus cells continue its last one, with the stored cells in their places."""
        spill = self._profile.get("spill")
        if not spill or header_key(last_header) != spill["column"]:
            return False
        numbers = (row[name] for name in self._columns_of("unit", "sum", "digits"))
        return all(is_missing(cell) or re.match(r"[-$ .]*\d", cell) for cell in numbers) and all(
            re.search(test, row[name], re.IGNORECASE)
            for name, test in spill["anchors"].items()
            if name in row
        )

    def _drop_older_supplements(self) -> Iterator[Notice]:
        """Where the file has several supplements of one report, only the highest is read."""
        column, numbered_by = self._profile.get("supplement"), self._columns_of("digits")
        versions = {
            number: ((digits(row[numbered_by[0]]), row.get(self._year_column)), int(supplement))
            for number, row in self._rows.items()
            if (supplement := digits(row.get(column or "", ""))).isdecimal()
        }
        highest = dict(sorted(versions.values(), key=lambda version: version[1]))
        older = [
            number
            for number, (report, supplement) in versions.items()
            if report[0] and supplement < highest[report]
        ]
        for number in older:
            del self._rows[number]
        if older:
            self._skipped += older
            yield notice("registers.older-supplement.in-file", n=len(older), rows=first_few(older))

    @cached_property
    def _year_column(self) -> str:
        return "".join(self._parts[0].get("year", {}).get("from", ()))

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
        names = self._columns_of("unit", "sum")
        seen = separators_in(row[name] for row in self._rows.values() for name in names)
        decimal = self._options.decimal or ("comma" if "comma" in seen else "point")
        groups = decimal == "comma" and self._grid.format == "csv" and "points" in seen
        return NumberStyle(decimal, groups, money=True)

    def _ungroup_text_cells(self) -> None:
        """With decimal commas, a sheet's text 74.000 is thousands. The extract cannot tell it from a number."""
        if not isinstance(grid := self._grid, SheetGrid) or self._style.decimal != "comma":
            return
        for name in self._columns_of("unit", "sum"):
            place = self._places[name]
            typed = [row for n, row in self._rows.items() if isinstance(grid.values[n - 1][place], str)]
            pointed = [row for row in typed if "." in row[name] and not is_missing(row[name])]
            if all(THOUSANDS.match(row[name]) for row in pointed):
                for row in pointed:
                    row[name] = row[name].replace(".", "")

    def _date_order(self) -> DateOrder:
        """The register's own order, unless this copy was saved with the day first."""
        names = [name for name in self._parts[0].get("date", {}).get("from", ()) if name in self._places]
        cells = [row[name] for row in self._rows.values() for name in names]
        if orders_shown(cells) == {"dmy"} or any(re.match(r"\d\d?\.\d", cell) for cell in cells):
            return "dmy"
        return cast(DateOrder, self._profile["dates"])

    @cached_property
    def _dates(self) -> DateStyle:
        return DateStyle(self._options.dates or self._date_order(), stated=True, epoch=self._grid.epoch)


def columns_in(spec: Spec) -> list[str]:
    tested = [column for rule in spec.get("rules", ()) for column in rule if column != "value"]
    return list(
        dict.fromkeys([*tested, *(name for key in ("from", "sum", "between") for name in spec.get(key, ()))])
    )


def digits(cell: str) -> str:
    """A whole number as the register writes it. One that a spreadsheet has rounded, as 2.02E+07, is empty."""
    cell = unicodedata.normalize("NFKC", cell)
    if power := re.fullmatch(r"(\d)[.,]?(\d*)[Ee]\+(\d{1,2})", cell):
        return power[1] + power[2] if len(power[2]) == int(power[3]) else ""
    return re.sub(NUMBER_SEPARATORS, "", cell)


def _is_prose(cell: str) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and not re.fullmatch(r"[\w.,+-]*\d[\w.,+-]*", cell)


def _unquoted(cell: str) -> str:
    """Each save from a spreadsheet can double a cell's quotes."""
    return cell.strip('"') if cell.startswith('"') and cell.endswith('"') else cell
