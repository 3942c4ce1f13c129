"""Calculations that a case file describes, each in a subfolder."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from reldb.declaration import Base, Cases, analysis, argument
from reldb.errors import ReldbError
from reldb.files import FilePath

from .calculations import CALCULATIONS
from .case_file import case_and_files, draws_on_database, parts_naming_files

if TYPE_CHECKING:
    from .result import CalcResult


def refuse_named_files(db: Base, given: dict[str, Any]) -> dict[str, Any]:
    """A route's part may name a file that holds its section. In a request, that would be a file on the server."""
    if parts_naming_files(given.get("case", {})):
        raise ReldbError("calc.no-file-on-web")
    return given


@analysis(
    cases=Cases({name: listed.summary for name, listed in CALCULATIONS.items()}, report="calculation"),
    reports=("calculation",),
    web_check=refuse_named_files,
)
def calc(
    db: Base,
    name: Annotated[str, argument("NAME", f"One of {', '.join(CALCULATIONS)}.")],
    case: Annotated[FilePath | Mapping[str, Any], argument("CASE.toml", "The case file, or its content.")],
) -> "CalcResult":
    """Engineering calculations from a case file, whose inputs can come from the database.

    The database is opened only if the case draws on it, or names a grade that it may redefine.
    The same case and records give the same result.

    $ reldb calc section --example > weld.toml
    $ reldb calc section weld.toml --explain

    >>> case = {"side": "lower", "mean": "10 mm", "sd": "0.2 mm", "reliability": 0.99}
    >>> round(db.calc("tolerance", case).lower, 2)
    9.53
    """
    from .compute import calculate

    content, _ = case_and_files(case)
    if not (draws_on_database(content) or ("grade" in content and db.path.exists())):
        return calculate(name, content)
    with db._reading() as store:
        return calculate(name, content, store)
