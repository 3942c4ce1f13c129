"""A stress kernel that one shutdown cannot widen.

Left out with its block of days, a lone shutdown must be predicted from the working days. That draws h up
many times over, and with it the upper tail, on which a shutdown has no bearing.
"""

from dataclasses import replace

from reldb.stats.density import KernelDensity, is_oversmoothed, kernel_density
from reldb.stats.sample import WeightedSample

# Tukey's far fence, in interquartile ranges: 4.7 sd under the mean of a normal law.
_FENCE = 3


def by_working_stress(
    sample: WeightedSample, plain: KernelDensity, kernel: str, step: float | None
) -> KernelDensity:
    """The density of all the values, with h chosen without the far low ones if they have widened it."""
    if not is_oversmoothed(sample, plain):
        return plain
    lower, upper = sample.quantile([0.25, 0.75])
    kept = sample.values >= lower - _FENCE * (upper - lower)
    working = WeightedSample.of(sample.values[kept], sample.shares[kept], sample.cluster_numbers[kept])
    if kept.all() or not working.has_spread:
        return plain
    chosen = kernel_density(working, kernel=kernel, step=step)
    if chosen.bandwidth >= plain.bandwidth:
        return plain
    whole = kernel_density(sample, kernel=chosen.kernel, bandwidth=chosen.bandwidth, step=chosen.step)
    return replace(whole, trials=chosen.trials)
