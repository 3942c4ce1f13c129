"""Requests that would take minutes. On the command line that is one user's choice; here it holds up a team."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from reldb.errors import ReldbError
from reldb.selection import Selection, parse_day
from reldb.store.records import open_store

MOST_FITS = 100
MOST_FITTED_FIELDS = 12
MOST_WORKBOOK_ROWS = 100_000
_FIRST_YEAR, _LAST_YEAR = 1850, 2150


def check_period(given: Mapping[str, Any]) -> None:
    """A rate is worked out for every year of its period."""
    for name, option in (("start", "--from"), ("end", "--to")):
        if (day := parse_day(given.get(name), option)) and not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise ReldbError(
                f"{option} must lie in {_FIRST_YEAR} to {_LAST_YEAR}. Correct it, or leave it out."
            )


def check_fits(database: Path, sources: Sequence[str], given: Mapping[str, Any]) -> None:
    """`sources` are KIND.FIELD, and each is fitted in each group."""
    if not sources or not given.get("by"):
        return
    groups = 0
    with suppress(ReldbError), open_store(database) as store:  # `fit` words its own refusals
        selection = Selection.of(given.get("where"), given.get("start"), given.get("end"))
        groups = len(store.distinct(sources[0].partition(".")[0], given["by"], selection))
    if groups * len(sources) > MOST_FITS:
        raise ReldbError(
            f"That makes {groups * len(sources):,} fits, and the service does {MOST_FITS} at a time. "
            "Choose a field with fewer values for --by, select fewer records, or run `reldb fit`."
        )


def check_workbook(matched: int, given: Mapping[str, Any]) -> None:
    """No load can begin while a workbook is written."""
    if min(matched - given.get("offset", 0), given.get("limit", matched)) > MOST_WORKBOOK_ROWS:
        raise ReldbError(
            f"{matched:,} records are selected, and a workbook from here holds {MOST_WORKBOOK_ROWS:,}. "
            "Choose a segment or a shorter period, or run `reldb export`."
        )
