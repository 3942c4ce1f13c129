"""`Database` methods: compare, grades."""

from typing import TYPE_CHECKING

from reldb.api.base import Base
from reldb.errors import ReldbError, suggest
from reldb.selection import Day, Selection, Where

if TYPE_CHECKING:
    from reldb.analyses.compare.result import CompareResult
    from reldb.analyses.compare.welds import WeldsResult
    from reldb.analyses.grades.compute import GradesResult

_KINDS = ("certificates", "welds")
_WELD_GROUPS = ("segment", "defect_type", "type")


class CompareMethods(Base):
    def compare(
        self,
        kind: str | None = None,
        *,
        by: str | None = None,
        property: str | None = None,
        minimum: float | None = None,
        maximum: float | None = None,
        where: Where = None,
        start: Day = None,
        end: Day = None,
    ) -> "CompareResult | WeldsResult":
        """Groups of certificates or of welds, side by side.

        Certificates are grouped `by` manufacturer and judged on the `property` yield_mpa unless told
        otherwise, against their grade's minimum or the given `minimum` or `maximum`. `kind` "welds",
        which `by` segment or defect_type implies, gives defect rates and sizes.
        """
        from reldb.analyses.compare.compute import compare
        from reldb.analyses.compare.welds import compare_welds

        if kind not in (None, *_KINDS):
            raise ReldbError(
                f"Cannot compare {kind!r}. {suggest(str(kind), _KINDS)} Name the groups with --by."
            )
        selection = Selection.of(where, start, end)
        of_welds = kind == "welds" or (kind is None and by in _WELD_GROUPS)
        if of_welds and (property, minimum, maximum) != (None, None, None):
            raise ReldbError(
                "Welds are compared on their defect rate and all three sizes at once. "
                "Leave out --property, --minimum and --maximum."
            )
        with self._reading() as store:
            if of_welds:
                return compare_welds(store, selection, by or "segment")
            return compare(
                store,
                selection,
                by or "manufacturer",
                property or "yield_mpa",
                minimum=minimum,
                maximum=maximum,
            )

    def grades(
        self,
        name: str | None = None,
        *,
        yield_mpa: float | None = None,
        tensile_mpa: float | None = None,
        reset: bool = False,
    ) -> "GradesResult":
        """The specified minimum strengths of all grades, or of one.

        `yield_mpa` and `tensile_mpa` store your own minimums for the grade `name`; `reset` removes them.
        """
        from reldb.analyses.grades.compute import SETTING, grades, with_override, without_override
        from reldb.store.settings import save_setting

        given = (yield_mpa, tensile_mpa) != (None, None)
        if given and reset:
            raise ReldbError("--reset removes your minimums. Leave it out to set --yield or --tensile.")
        if given or reset:
            if name is None:
                raise ReldbError("Name the grade to change, as in `reldb grades K52 --yield 355`.")
            with self._reading() as store:
                setting = (
                    without_override(store, name)
                    if reset
                    else with_override(store, name, yield_mpa, tensile_mpa)
                )
            save_setting(self.path, SETTING, setting or None)
        with self._reading() as store:
            return grades(store, None if reset else name)
