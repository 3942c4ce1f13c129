"""Every pair of groups, tested for level, spread, shape and capability; and the ranks that follow."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reldb.analyses.compare.result import Capability, Difference, Group, Level, Shape, Spread
from reldb.constants import SIGNIFICANCE
from reldb.stats.arrays import Floats
from reldb.stats.clusters import UNDEFINED, ClusteredSample, Estimate
from reldb.stats.contrasts import Pairs, cohen_d, holm, welch, wins_and_losses

FEWEST_HEATS_FOR_SHAPE = 20
MOST_LISTED = 200


class Pairwise:
    """Groups are paired only within a grade, unless the comparison is by grade."""

    def __init__(
        self, groups: Sequence[Group], samples: Sequence[ClusteredSample], *, across_grades: bool
    ) -> None:
        self._groups, self._across_grades = groups, across_grades
        self._pairs = pairs = self._comparable_pairs()
        self.count = pairs[0].size
        paired = {int(place) for place in np.union1d(*pairs)}
        estimates = [
            _estimates(groups[at], sample) if at in paired else [UNDEFINED] * 5
            for at, sample in enumerate(samples)
        ]
        self._level, self._spread, self._margin, self._skew, self._kurtosis = (
            welch(aspect, pairs) for aspect in zip(*estimates, strict=True)
        )
        self._p: dict[str, Floats] = {
            "level": self._level.p,
            "spread": self._spread.p,
            "capability": self._margin.p,
            "shape": np.minimum(2 * np.minimum(self._skew.p, self._kurtosis.p), 1),
        }
        self._adjusted = {aspect: holm(p) for aspect, p in self._p.items()}

    def _comparable_pairs(self) -> Pairs:
        strata: dict[str | None, list[int]] = {}
        for place, group in enumerate(self._groups):
            if not group.too_few and group.sd and group.name is not None:
                strata.setdefault(None if self._across_grades else group.grade, []).append(place)
        pairs = [np.array(places)[np.array(np.triu_indices(len(places), 1))] for places in strata.values()]
        first, second = np.hstack([np.empty((2, 0), np.intp), *pairs])
        return first, second

    def ranked_groups(self) -> list[Group]:
        """The groups with their ranks by Ppk. A group without a limit has no Ppk, and so no rank."""
        rated = np.array([group.ppk is not None for group in self._groups])
        rated_pairs = np.array(self._pairs)[:, rated[self._pairs[0]] & rated[self._pairs[1]]]
        others = np.bincount(rated_pairs.ravel(), minlength=rated.size)
        wins, losses = wins_and_losses(
            rated.size, self._pairs, self._margin.difference, self._adjusted["capability"]
        )
        return [
            replace(group, rank_best=int(1 + losses[at]), rank_worst=int(1 + others[at] - wins[at]))
            if others[at]
            else group
            for at, group in enumerate(self._groups)
        ]

    def differences(self) -> tuple[Difference, ...]:
        """The pairs in the groups' order. Above `MOST_LISTED`, only those with the least p-values."""
        least_p = np.argsort(np.fmin.reduce(list(self._p.values())), kind="stable")[:MOST_LISTED]
        return tuple(self._difference(int(pair)) for pair in np.sort(least_p))

    def _difference(self, pair: int) -> Difference:
        first, second = (self._groups[side[pair]] for side in self._pairs)
        level = spread = shape = capability = None
        if test := self._test("level", pair):
            effect = cohen_d((first.mean, first.sd or 0), (second.mean, second.sd or 0))
            level = Level(*test, first.mean - second.mean, *self._level.interval(pair), effect)
        if test := self._test("spread", pair):
            low, high = self._spread.interval(pair)
            spread = Spread(*test, math.exp(self._spread.difference[pair]), math.exp(low), math.exp(high))
        if test := self._test("shape", pair):
            shape = Shape(*test, float(self._skew.difference[pair]), float(self._kurtosis.difference[pair]))
        if (test := self._test("capability", pair)) and first.ppk is not None and second.ppk is not None:
            capability = Capability(*test, first.ppk - second.ppk)
        grade = None if self._across_grades else first.grade
        return Difference(first.name, second.name, grade, level, spread, shape, capability)

    def _test(self, aspect: str, pair: int) -> tuple[float, float, bool] | None:
        p, adjusted = float(self._p[aspect][pair]), float(self._adjusted[aspect][pair])
        return None if math.isnan(p) else (p, adjusted, adjusted < SIGNIFICANCE)


def _estimates(group: Group, sample: ClusteredSample) -> list[Estimate]:
    margin = UNDEFINED if group.limit is None else sample.margin(group.limit)
    if group.specified_maximum is not None:
        margin = replace(margin, value=-margin.value)
    shape = sample.shape() if sample.clusters >= FEWEST_HEATS_FOR_SHAPE else (UNDEFINED, UNDEFINED)
    return [sample.level(), sample.log_spread(), margin, *shape]
