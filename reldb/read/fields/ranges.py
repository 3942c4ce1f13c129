"""Plausible ranges that are widened for one load."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from reldb.errors import ReldbError
from reldb.kinds import Field, Kind
from reldb.wording import Text, text


def widened(kind: Kind, ranges: Mapping[str, str]) -> Kind:
    """`ranges` are `LOW,HIGH` in each field's stored unit. None is narrowed, or goes past what physics allows."""
    fields = dict(kind.fields)
    for name, written in ranges.items():
        field = kind.field(name)
        if field.plausible is None:
            raise ReldbError("read-columns.no-range", field=field.name)
        try:
            low, high = map(float, written.split(","))
        except ValueError:
            low = high = math.nan
        if not -math.inf < low < high < math.inf:
            raise ReldbError("read-columns.bad-range", field=field.name, range=_written(*field.plausible))
        low, high = min(low, field.plausible[0]), max(high, field.plausible[1])
        fields[field.name] = replace(field, plausible=(max(low, field.bounds[0]), min(high, field.bounds[1])))
    return replace(kind, fields=fields)


def widening_cure(field: Field, values: Sequence[float]) -> Text | None:
    """The option that admits these values. None for those that can only be wrong, such as a logger's -9999."""
    if field.plausible is None:
        return None
    low, high = field.plausible
    least, most = max(min(0, 2 * low), field.bounds[0]), min(10 * high, field.bounds[1])
    odd = [value for value in values if least <= value <= most and not low <= value <= high]
    if not odd:
        return None
    low = low if min(odd) > low else max(least, -_rounded_up(-min(odd)))
    high = high if max(odd) < high else min(most, _rounded_up(max(odd)))
    return text("read-columns.widen", field=field.name, range=_written(low, high))


def _rounded_up(value: float) -> float:
    """To one significant digit."""
    step = 10.0 ** math.floor(math.log10(abs(value))) if value else 1.0
    return math.ceil(value / step) * step


def _written(low: float, high: float) -> str:
    return f"{low:z.12g},{high:z.12g}"
