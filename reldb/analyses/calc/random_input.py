"""A random input: given by its moments, by its values, or from stored records."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldb.analyses.calc.case import Case
from reldb.analyses.calc.quantities import QUANTITIES, Quantity
from reldb.analyses.calc.stored import SELECTION_KEYS, stored_sample
from reldb.read.values import units
from reldb.stats.density import kernel_density
from reldb.stats.marginals import Fixed, Marginal, OftenZero, Parametric, Tabulated, Truncated
from reldb.stats.sample import WeightedSample
from reldb.wording import text

LAWS = ("normal", "lognormal", "weibull", "truncated", "kernel")
_LAW_KEYS = ("law", "min", "max")
_FEWEST_FOR_KERNEL = 5

# A kernel law is tabulated at this many points between neighbouring knots of its density.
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
    def is_truncated(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)

    @property
    def mean(self) -> float:
        return self.law.mean if self.is_truncated else self.stated_mean

    @property
    def sd(self) -> float:
        return self.law.sd if self.is_truncated else self.stated_sd

    @property
    def as_normal(self) -> Marginal:
        """A normal law with its mean and sd, for the first-order methods."""
        return Parametric("normal", self.mean, self.sd) if self.sd else Fixed(self.mean)

    @property
    def law_in_use(self) -> str:
        few = self.sample is None or self.sample.cluster_count < _FEWEST_FOR_KERNEL
        return self.law_name or (self.parametric_law if few else "kernel")

    @property
    def parametric_law(self) -> str:
        """The law that replaces a kernel density for a small sample, or for failure beyond the sample."""
        return "lognormal" if self.key == "defect_area" else "normal"

    @cached_property
    def law(self) -> Marginal:
        if not self.stated_sd:
            return Fixed(self.stated_mean)
        whole = self._untruncated_law()
        return Truncated(whole, self.low, self.high) if self.is_truncated else whole

    def _untruncated_law(self) -> Marginal:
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
    """Read `key`, which may also be one fixed value. Without `laws`, the case may not choose its law."""
    quantity = quantity or QUANTITIES[key]
    written = case.content.get(key)
    if not isinstance(written, Mapping) or "take" in written:
        value = case.value(key, quantity=quantity)
        return RandomInput(key=key, quantity=quantity, stated_mean=value, stated_sd=0.0)
    spec = case.table(key)
    if not laws:
        law_keys = ("min", "max") if spec.content.get("law") == "normal" else _LAW_KEYS
        spec.forbid(*law_keys, because=text("calc.law-not-allowed"))
    found = (
        _from_sample(case, key, quantity)
        if "from" in spec or "values" in spec
        else _from_moments(spec, key, quantity)
    )
    case.checked(key, found.stated_mean, quantity)
    found = _with_law(spec, found)
    if laws:
        with case.naming_key(key):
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
    spec.allow("mean", "sd", "cov", *_LAW_KEYS, "values", "from")
    mean = spec.convert("mean", spec.raw("mean"), quantity)
    if "cov" in spec:
        spec.forbid("sd", because=text("calc.same-meaning", first="sd", second="cov"))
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
        spec.allow(*SELECTION_KEYS, "tie_in_temperature", *_LAW_KEYS)
        sample, source = stored_sample(case, key, quantity)
    else:
        spec.allow("values", "unit", *_LAW_KEYS)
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
    unit = str(spec.raw("unit", f'"{quantity.unit}"')) if quantity.unit else spec.string("unit") or ""
    values = spec.numbers("values", Quantity("", -1e300, 1e300), fewest=2)
    with spec.naming_key("unit"):
        scale, shift = units.conversion(unit, quantity.unit) if unit != quantity.unit else (1, 0)
    shift *= not quantity.difference
    return [spec.checked("values", value * scale + shift, quantity) for value in values]


def _with_law(spec: Case, found: RandomInput) -> RandomInput:
    """With the law and the limits of truncation that the case names."""
    name = spec.choice("law", LAWS) if "law" in spec else found.law_name
    ends = found.sample.limits if found.sample and name == "truncated" else (-math.inf, math.inf)
    low, high = (
        spec.convert(end, spec.raw(end), found.quantity) if end in spec else default
        for end, default in zip(("min", "max"), ends, strict=True)
    )
    found = replace(found, law_name=name, low=low, high=high)
    if name == "kernel" and found.sample is None:
        raise spec.refusal("law", text("calc.kernel-without-sample"))
    if name == "truncated" and not found.is_truncated:
        raise spec.refusal("law", text("calc.truncated-without-limits"))
    if name in ("lognormal", "weibull") and found.stated_mean <= 0:
        raise spec.refusal("law", text(f"calc.mean-not-positive.{name}"))
    if found.stated_sd and low >= high:
        raise spec.refusal("min", text("calc.limits-swapped"))
    law = found.law if found.is_truncated else None
    if law and not (law.kept > 1e-6 if isinstance(law, Truncated) else low <= law.mean <= high):
        raise spec.refusal("min" if "min" in spec else "max", text("calc.law-cut-away"))
    return found
