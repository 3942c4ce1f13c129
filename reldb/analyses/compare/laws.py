"""The laws fitted to one group, and the share that each expects beyond a limit."""

from dataclasses import dataclass

import numpy as np

from reldb.constants import SIGNIFICANCE
from reldb.kinds import kind_named
from reldb.stats.clusters import ClusteredSample
from reldb.stats.density import kernel_density
from reldb.stats.distribution import Distribution, Truncated
from reldb.stats.gram_charlier import GramCharlier
from reldb.stats.laws import Law
from reldb.stats.moments import moments
from reldb.stats.parametric import anderson_darling, independent_values
from reldb.stats.sample import WeightedSample


@dataclass(frozen=True)
class Laws:
    by_name: dict[str, Distribution | None]
    normal_tenable: bool | None
    kde: Distribution

    def expected_shares(self, limit: float, *, above: bool) -> dict[str, float | None]:
        return {
            name: None if law is None else float(law.sf(limit) if above else law.cdf(limit))
            for name, law in self.by_name.items()
        }


def fit_laws(sample: ClusteredSample, compared: str) -> Laws:
    field = kind_named("certificates").fields.get(compared)
    clustered = WeightedSample.of(sample.values, clusters=sample.codes)
    kde = kernel_density(clustered, bounds=field.bounds if field else (0, np.inf))
    found = moments(sample.values)
    normal, series = Law("normal", found.mean, found.sd), GramCharlier.of(found)
    observed = float(sample.values.min()), float(sample.values.max())
    by_name: dict[str, Distribution | None] = {
        "kde": kde,
        "kde_truncated": Truncated(kde, *observed),
        "normal": normal,
        "normal_truncated": Truncated(normal, *observed),
        "gram_charlier": series if series and series.valid else None,
    }
    test = anderson_darling("normal", independent_values(clustered, kde.step))
    return Laws(by_name, None if test is None else test.p_value >= SIGNIFICANCE, kde)
