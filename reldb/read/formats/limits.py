"""Size limits for a file's parts. Each is far above real files, and is checked before the part is processed."""

from reldb.errors import ReldbError

COLUMNS = 4_000
CELL_CHARACTERS = 100_000
ROW_BYTES = 8_000_000
JSON_DEPTH = 50
JSON_BYTES = 50_000_000
UNPACKED_WORKBOOK_BYTES = 1_000_000_000
# Logs compress to about a tenth. A gzip file is refused only past both of these.
UNPACKED_GZIP_BYTES, GZIP_RATIO = 1_000_000_000, 200
SHEET_CELLS = 50_000_000

# The header is looked for in the first rows, and each column's format is inferred from the rows below it.
HEADER_ROWS = 100
SAMPLE_ROWS = 2_000
SAMPLE_CELLS = 50_000


def check_width(columns: int) -> None:
    if columns > COLUMNS:
        raise ReldbError("read-file.too-wide", columns=columns, limit=COLUMNS)


def check_cells(cells: list[str], row: int) -> None:
    check_width(len(cells))
    if (longest := max(map(len, cells), default=0)) > CELL_CHARACTERS:
        raise ReldbError("read-file.long-cell", row=row, n=longest, limit=CELL_CHARACTERS)


def check_sheet(rows: int, columns: int) -> None:
    check_width(columns)
    if rows * columns > SHEET_CELLS:
        raise ReldbError("read-file.large-sheet", rows=rows, columns=columns, limit=SHEET_CELLS)
