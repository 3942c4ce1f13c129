"""The web service's limits on `fit`: stored fields only, and a bounded number of fits in a request."""

from contextlib import suppress
from typing import Any

from reldb.declaration import Base
from reldb.errors import ReldbError
from reldb.kinds import all_kinds
from reldb.selection import Selection

MOST_FITS = 100


def check_request(db: Base, given: dict[str, Any]) -> dict[str, Any]:
    sources = [_stored_field(source) for source in given["sources"]]
    if sources and given.get("by"):
        groups = 0
        with suppress(ReldbError), db._reading() as store:  # `fit` refuses a bad selection itself
            selection = Selection.of(given.get("where"), given.get("start"), given.get("end"))
            groups = len(store.distinct(sources[0].partition(".")[0], given["by"], selection))
        if groups * len(sources) > MOST_FITS:
            raise ReldbError("fit.too-many-for-service", fits=groups * len(sources), most=MOST_FITS)
    return given | {"sources": sources}


def _stored_field(source: str) -> str:
    """Refuses all but KIND.FIELD, since `fit` would read any other text as a path on the server."""
    kind, _, name = source.partition(".")
    if kind not in all_kinds() or not name:
        raise ReldbError("fit.name-a-stored-field")
    return f"{kind}.{all_kinds()[kind].field(name).name}"
