"""Groups side by side: the mechanical tests of mills, years or heats, and the defects of welds."""

from typing import TYPE_CHECKING, Annotated

from reldb.declaration import DATES, Base, Control, Option, Page, analysis, argument, filters
from reldb.declaration.common import From, To, Where
from reldb.declaration.pages import (
    CERTIFICATE_FILTERS,
    CERTIFICATE_GROUPS,
    CERTIFICATE_PROPERTIES,
    MILLS_REPORT,
    SEGMENT_REPORT,
)
from reldb.errors import ReldbError, suggest
from reldb.selection import Selection

if TYPE_CHECKING:
    from .result import CompareResult, WeldsResult

_KINDS = ("certificates", "welds")
_WELD_GROUPS = ("segment", "defect_type", "type")
_MILLS_BY, _WELDS_BY, _PROPERTY = "manufacturer", "segment", "yield_mpa"
_MILLS = Page(
    "/mills",
    needs=("certificates",),
    form=(
        Control("by", choices=(*CERTIFICATE_GROUPS, "heat"), default=_MILLS_BY),
        Control("property", choices=(*CERTIFICATE_PROPERTIES, "yield_ratio"), default=_PROPERTY),
        *CERTIFICATE_FILTERS,
        *filters("certificates", "impact_temperature_c"),
        "minimum",
        "maximum",
    ),
    fixed={"kind": "certificates"},
    report=MILLS_REPORT,
    order=20,
    after_loading=("certificates",),
    overview=(4, "findings"),
)
_WELDS = Page(
    "/segments/welds",
    name="welds",
    needs=("welds",),
    form=("segment", Control("by", choices=("segment", "defect_type", "year"), default=_WELDS_BY), *DATES),
    without=("property", "minimum", "maximum"),
    fixed={"kind": "welds"},
    report=SEGMENT_REPORT,
    order=50,
    after_loading=("welds",),
)
_BY = Option(
    "--by",
    f"{_MILLS_BY} (the default), year, specification, heat or another field. "
    f"For welds: {_WELDS_BY} (the default), defect_type or year.",
    "FIELD",
)
_COMPARED = Option(
    "--property",
    f"{_PROPERTY} (the default), tensile_mpa, yield_ratio, elongation_pct, reduction_pct, "
    "impact_energy_j or another number on the certificates.",
    "FIELD",
)


@analysis(_MILLS, _WELDS, reports=("mills", "segment"))
def compare(
    db: Base,
    kind: Annotated[
        str | None,
        argument("[KIND]", "certificates, or welds. Grouping by segment or defect_type implies welds."),
    ] = None,
    *,
    by: Annotated[str | None, _BY] = None,
    property: Annotated[str | None, _COMPARED] = None,
    minimum: Annotated[
        float | None,
        Option(
            "--minimum", "The specified minimum, in the property's unit. Default: the grade's, for strengths."
        ),
    ] = None,
    maximum: Annotated[
        float | None, Option("--maximum", "A specified maximum instead, as for yield_ratio.")
    ] = None,
    where: Where = None,
    start: From = None,
    end: To = None,
) -> "CompareResult | WeldsResult":
    """Compare mills, years or heats on their test results, or segments on their welds.

    $ reldb compare --by manufacturer
    $ reldb compare --by year --property elongation_pct --minimum 20 --where grade=K52
    $ reldb compare --property yield_ratio --maximum 0.9
    $ reldb compare welds --by defect_type

    >>> {group.name: round(group.ppk, 1) for group in db.compare(by="manufacturer").groups}
    {'Aldermoor': 2.1, 'Birchvale': 1.1, 'Cedarholm': 0.7}
    """
    from .compute import compare_certificates
    from .welds import compare_welds

    if kind not in (None, *_KINDS):
        raise ReldbError("compare.no-kind", kind=kind, cure=suggest(str(kind), _KINDS))
    selection = Selection.of(where, start, end)
    of_welds = kind == "welds" or (kind is None and by in _WELD_GROUPS)
    if of_welds and (property, minimum, maximum) != (None, None, None):
        raise ReldbError("compare.not-for-welds")
    with db._reading() as store:
        if of_welds:
            return compare_welds(store, selection, by or _WELDS_BY)
        return compare_certificates(
            store, selection, by or _MILLS_BY, property or _PROPERTY, minimum, maximum
        )
