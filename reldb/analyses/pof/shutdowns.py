"""Keeps a shutdown from widening the stress kernel.

Cross-validation predicts each block of days from the others. To predict a single shutdown from working days it
widens the bandwidth many times over, which inflates the upper tail of stress.
"""

from dataclasses import replace

from reldb.stats.density import KernelDensity, is_oversmoothed, kernel_density
from reldb.stats.sample import WeightedSample

# Tukey's far fence, in interquartile ranges: 4.7 sd under the mean of a normal law.
_FENCE = 3


def correct_for_shutdowns(
    sample: WeightedSample, plain: KernelDensity, kernel: str, step: float | None
) -> KernelDensity:
    """The density of all the values, with the bandwidth chosen again without low outliers if they widened it."""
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
