"""The specified minimums in force in a database: the shipped ones, and the user's own."""

from typing import TYPE_CHECKING, Annotated

from reldb.declaration import Base, Option, argument, command
from reldb.errors import ReldbError

if TYPE_CHECKING:
    from .result import GradesResult


@command(route=True)
def grades(
    db: Base,
    name: Annotated[str | None, argument("[NAME]", "A grade, in any spelling. Default: all of them.")] = None,
    *,
    yield_mpa: Annotated[
        float | None, Option("--yield", "Set its minimum yield strength.", unit="MPa")
    ] = None,
    tensile_mpa: Annotated[
        float | None, Option("--tensile", "Set its minimum tensile strength.", unit="MPa")
    ] = None,
    reset: Annotated[bool, Option("--reset", "Remove the minimums that you set for it.")] = False,
) -> "GradesResult":
    """Show the specified minimum strengths of pipe grades, or set your own.

    $ reldb grades
    $ reldb grades 17G1S --yield 345 --tensile 490

    >>> db.grades("X52").grades[0].yield_mpa
    360
    """
    from reldb.store.settings import save_setting

    from .compute import SETTING, grades, with_override, without_override

    given = (yield_mpa, tensile_mpa) != (None, None)
    if given and reset:
        raise ReldbError("--reset removes your minimums. Leave it out to set --yield or --tensile.")
    if given or reset:
        if name is None:
            raise ReldbError("Name the grade to change, as in `reldb grades K52 --yield 355`.")
        with db._reading() as store:
            setting = (
                without_override(store, name) if reset else with_override(store, name, yield_mpa, tensile_mpa)
            )
        save_setting(db.path, SETTING, setting or None)
    with db._reading() as store:
        return grades(store, None if reset else name)
