"""What a shared service may be asked to fit: stored fields only, and not so many as to hold up a team."""

from contextlib import suppress
from typing import Any

from reldb.declaration import Base
from reldb.errors import ReldbError
from reldb.kinds import all_kinds
from reldb.selection import Selection
from reldb.wording import text

MOST_FITS = 100


def check_request(db: Base, given: dict[str, Any]) -> dict[str, Any]:
    sources = [_stored_field(source) for source in given["sources"]]
    if sources and given.get("by"):
        groups = 0
        with suppress(ReldbError), db._reading() as store:  # `fit` words its own refusals
            selection = Selection.of(given.get("where"), given.get("start"), given.get("end"))
            groups = len(store.distinct(sources[0].partition(".")[0], given["by"], selection))
        if groups * len(sources) > MOST_FITS:
            raise ReldbError(text("fit.too-many-for-service", fits=groups * len(sources), most=MOST_FITS))
    return given | {"sources": sources}


def _stored_field(source: str) -> str:
    """`fit` would take any other text for the name of a file."""
    kind, _, name = source.partition(".")
    if kind not in all_kinds() or not name:
        raise ReldbError(text("fit.name-a-stored-field"))
    return f"{kind}.{all_kinds()[kind].field(name).name}"
