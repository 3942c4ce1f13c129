"""An input that scatters: given by its moments, by its values, or from stored records."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldb.analyses.calc.case import Case
from reldb.analyses.calc.quantities import QUANTITIES, Quantity
from reldb.read.values import units
from reldb.stats.density import kernel_density
from reldb.stats.marginals import (
    Fixed,
    Marginal,
    OftenZero,
    Parametric,
    Tabulated,
    Truncated,
)
from reldb.stats.sample import WeightedSample

LAWS = ("normal", "lognormal", "weibull", "truncated", "kernel")
STORED_KEYS = ("from", "where", "start", "end", "tie_in_temperature")
_SHAPE_KEYS = ("law", "min", "max")
_FEWEST_FOR_KERNEL = 5

# The law is tabulated at this many points to each of the density's knots.
_REFINEMENT = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class RandomInput:
    """`law_name` is None for a sample whose law is left to the calculation."""

    key: str
    quantity: Quantity
    stated_mean: float
    stated_sd: float
    law_name: str | None = "normal"
    low: float = -math.inf
    high: float = math.inf
    sample: WeightedSample | None = None
    source: str | None = None

    @property
    def is_cut(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)

    @property
    def mean(self) -> float:
        return self.law.mean if self.is_cut else self.stated_mean

    @property
    def sd(self) -> float:
        return self.law.sd if self.is_cut else self.stated_sd

    @property
    def as_normal(self) -> Marginal:
        """What a first-order method sees: the mean and sd alone."""
        return Parametric("normal", self.mean, self.sd) if self.sd else Fixed(self.mean)

    @property
    def law_in_use(self) -> str:
        few = self.sample is None or self.sample.cluster_count < _FEWEST_FOR_KERNEL
        return self.law_name or (self.smooth_law if few else "kernel")

    @property
    def smooth_law(self) -> str:
        """The law whose tail is set against a kernel's beyond the data."""
        return "lognormal" if self.key == "defect_area" else "normal"

    @cached_property
    def law(self) -> Marginal:
        if not self.stated_sd:
            return Fixed(self.stated_mean)
        whole = self._whole_law()
        return Truncated(whole, self.low, self.high) if self.is_cut else whole

    def _whole_law(self) -> Marginal:
        name, sample = self.law_in_use, self.sample
        if name in ("normal", "truncated"):
            return Parametric("normal", self.stated_mean, self.stated_sd)
        if sample is not None and self.key == "defect_area" and not sample.values.all():
            defects = WeightedSample.of(sample.values[sample.values > 0])
            mean, sd = _moments(defects)
            rest = replace(self, sample=defects, stated_mean=mean, stated_sd=sd, low=-math.inf, high=math.inf)
            return OftenZero(rest.law, defects.values.size / sample.values.size)
        if sample is not None and name == "kernel":
            return _kernel_law(sample, self.quantity)
        return Parametric("lognormal" if name == "lognormal" else "weibull", self.stated_mean, self.stated_sd)


def _kernel_law(sample: WeightedSample, quantity: Quantity) -> Marginal:
    bounded = not quantity.signed and sample.limits[0] >= 0
    density = kernel_density(sample, bounds=(0 if bounded else -math.inf, math.inf))
    knots = density.knots()
    values = np.interp(np.arange(0, len(knots) - 1 + 1e-9, 1 / _REFINEMENT), np.arange(len(knots)), knots)
    with np.errstate(divide="ignore"):
        return Tabulated.from_tails(values, np.log(density.cdf(values)), np.log(density.sf(values)))


def _moments(sample: WeightedSample) -> tuple[float, float]:
    """The mean, and the sd with divisor n − 1."""
    if not sample.has_spread:
        return float(sample.values[0]), 0.0
    mean = float(sample.shares @ sample.values)
    variance = float(sample.shares @ (sample.values - mean) ** 2)
    return mean, math.sqrt(variance * sample.size / (sample.size - 1) if sample.size > 1 else variance)


def random_input(case: Case, key: str, *, laws: bool = True, quantity: Quantity | None = None) -> RandomInput:
    """Read `key`, which may also be one fixed value. Without `laws`, only a mean and an sd are of use."""
    quantity = quantity or QUANTITIES[key]
    written = case.content.get(key)
    if not isinstance(written, Mapping) or "take" in written:
        value = case.value(key, quantity=quantity)
        return RandomInput(key=key, quantity=quantity, stated_mean=value, stated_sd=0.0)
    spec = case.table(key)
    if not laws:
        shaping = ("min", "max") if spec.content.get("law") == "normal" else _SHAPE_KEYS
        spec.forbid(*shaping, because="only a section case can choose an input's law.")
    found = (
        _from_sample(case, key, quantity)
        if "from" in spec or "values" in spec
        else _from_moments(spec, key, quantity)
    )
    case.checked(key, found.stated_mean, quantity)
    found = _shaped(spec, found)
    if laws:
        with case.blaming(key):
            _ = found.law
    record_input(case, found, found.law_in_use if laws else None)
    return found


def record_input(case: Case, found: RandomInput, law: str | None) -> None:
    case.record(
        found.key,
        found.quantity.unit,
        found.mean,
        sd=found.sd,
        law=law if found.sd else None,
        low=found.low if math.isfinite(found.low) else None,
        high=found.high if math.isfinite(found.high) else None,
        source=found.source,
        count=None if found.sample is None else round(found.sample.size),
    )


def _from_moments(spec: Case, key: str, quantity: Quantity) -> RandomInput:
    spec.allow("mean", "sd", "cov", *_SHAPE_KEYS, "values", "from")
    mean = spec.convert("mean", spec.raw("mean"), quantity)
    if "cov" in spec:
        spec.forbid("sd", because="sd and cov say the same thing.")
        ratio = Quantity("", 0, 10)
        sd = abs(mean) * spec.checked("cov", spec.convert("cov", spec.raw("cov"), ratio), ratio)
    else:
        sd = spec.convert("sd", spec.raw("sd"), quantity, difference=True)
        spec.checked("sd", sd, replace(quantity, low=0))
    return RandomInput(
        key=key, quantity=quantity, stated_mean=mean, stated_sd=sd if sd > 1e-12 * abs(mean) else 0.0
    )


def _from_sample(case: Case, key: str, quantity: Quantity) -> RandomInput:
    spec = case.table(key)
    if "from" in spec:
        from reldb.analyses.calc.stored import stored_sample

        spec.allow(*STORED_KEYS, *_SHAPE_KEYS)
        sample, source = stored_sample(case, key, quantity)
    else:
        spec.allow("values", "unit", *_SHAPE_KEYS)
        sample, source = WeightedSample.of(_listed(spec, quantity)), None
    mean, sd = _moments(sample)
    return RandomInput(
        key=key,
        quantity=quantity,
        stated_mean=mean,
        stated_sd=sd,
        law_name=None,
        sample=sample,
        source=source,
    )


def _listed(spec: Case, quantity: Quantity) -> list[float]:
    unit = str(spec.raw("unit", f'"{quantity.unit}"')) if quantity.unit else spec.text("unit") or ""
    values = spec.items("values", Quantity("", -1e300, 1e300), fewest=2)
    with spec.blaming("unit"):
        scale, shift = units.conversion(unit, quantity.unit) if unit != quantity.unit else (1, 0)
    shift *= not quantity.difference
    return [spec.checked("values", value * scale + shift, quantity) for value in values]


def _shaped(spec: Case, found: RandomInput) -> RandomInput:
    """With the law and the cuts that the case names."""
    name = spec.choice("law", LAWS) if "law" in spec else found.law_name
    ends = found.sample.limits if found.sample and name == "truncated" else (-math.inf, math.inf)
    low, high = (
        spec.convert(end, spec.raw(end), found.quantity) if end in spec else default
        for end, default in zip(("min", "max"), ends, strict=True)
    )
    found = replace(found, law_name=name, low=low, high=high)
    if name == "kernel" and found.sample is None:
        raise spec.refusal(
            "law", "a kernel law needs a sample. Give values or from, in place of mean and sd."
        )
    if name == "truncated" and not found.is_cut:
        raise spec.refusal("law", "a truncated law needs its limits. Add min, max or both.")
    if name in ("lognormal", "weibull") and found.stated_mean <= 0:
        raise spec.refusal(
            "law", f"a {name} law has only positive values, and this mean is not. Use another."
        )
    if found.stated_sd and low >= high:
        raise spec.refusal("min", "it is not below max. Swap them.")
    law = found.law if found.is_cut else None
    if law and not (law.kept > 1e-6 if isinstance(law, Truncated) else low <= law.mean <= high):
        raise spec.refusal(
            "min" if "min" in spec else "max", "next to none of the law is left. Check the limits."
        )
    return found
