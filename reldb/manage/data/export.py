"""Stored records as rows, or as a file that loads back unchanged."""

from pathlib import Path
from typing import TYPE_CHECKING

from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.kinds import kind_named
from reldb.manage.data.result import ExportResult
from reldb.results import notice
from reldb.selection import Selection
from reldb.store.queries import exporting
from reldb.store.queries.exporting import Listing, Which
from reldb.store.queries.inventory import summarised_readings
from reldb.store.records import Store

if TYPE_CHECKING:
    pass

_MOST_LISTED = 1_000_000


def export(
    store: Store,
    kind: str,
    selection: Selection,
    *,
    which: Which,
    output: Path | None,
    limit: int | None,
    offset: int,
) -> ExportResult:
    is_log = kind_named(kind).is_log
    if which == "rejected" and str(selection):
        raise ReldbError("Rejected rows have no fields to select by. Leave out --where, --from and --to.")
    if min(limit or 0, offset) < 0:
        raise ReldbError("--limit and --offset must be 0 or more.")
    listing = exporting.listing(store, kind, selection, which, flat=output is not None).paged(limit, offset)
    matched = exporting.count_rows(store, listing)
    exported = max(min(matched - offset, matched if limit is None else limit), 0)
    if output:
        _write(store, kind, listing, output, exported)
    elif exported > _MOST_LISTED:
        raise ReldbError(f"{exported:,} rows are too many to list. Add --output FILE, --where or --limit.")
    summarised = summarised_readings(store, selection) if is_log and which != "rejected" else 0
    return ExportResult(
        kind=kind,
        records=which,
        selection=selection,
        matched=matched,
        exported=exported,
        output=str(output) if output else None,
        columns=tuple(listing.columns),
        rows=() if output else exporting.as_records(store, listing),
        warnings=(notice("data.summarised", n=summarised),) if summarised else (),
    )


def _write(store: Store, kind: str, listing: Listing, output: Path, rows: int) -> None:
    from reldb.workbooks import MOST_ROWS, add_table, new_workbook

    suffix = output.suffix.lower()
    if suffix not in (".csv", ".xlsx", ".parquet"):
        raise ReldbError(f"--output {output}: end the name in .csv, .xlsx or .parquet.")
    if suffix == ".xlsx" and rows > MOST_ROWS:
        raise ReldbError(
            f"{rows:,} rows do not fit a sheet, which holds {MOST_ROWS:,}. Write .csv or .parquet."
        )
    with replacing(output) as draft:
        if suffix == ".csv":
            exporting.copy_to_csv(store, listing, draft)
        elif suffix == ".parquet":
            exporting.copy_to_parquet(store, listing, draft)
        else:
            with new_workbook(draft) as book:
                add_table(book, kind, list(listing.columns), exporting.each_row(store, listing))
