"""Failures at pre-service tests, per kilometre tested."""

import pandas as pd

from reldb.analyses.rates.fields import Question, with_classes
from reldb.analyses.rates.result import PreServiceTests
from reldb.analyses.rates.study import Study
from reldb.stats.rates import poisson_interval

_COLUMNS = ["network", "segment", "on_segment", "mode", "date"]


def tests_of(study: Study, question: Question) -> PreServiceTests | None:
    """A segment was tested if a test failure names it, or if it was commissioned in the period."""
    acts = pd.concat(
        [frame.loc[frame["phase"] == "test", _COLUMNS] for frame in (study.acts, study.left_out)]
    )
    acts = acts[acts["network"].isin([network.name for network in study.networks]) & (acts["mode"] != "none")]
    segments = next((network.segments for network in study.networks if len(network.segments)), None)
    if segments is None or not acts["on_segment"].any():
        return None
    counts = acts["segment"].value_counts().reindex(segments["segment"], fill_value=0).to_numpy()
    start = question.selection.start or min(study.start, acts["date"].min().date())
    end = question.selection.end or max(study.end, acts["date"].max().date())
    at_birth = segments.assign(year=segments["installed"], age_years=0.0)
    selected = question.without("register").admits(with_classes(at_birth, question.limits))
    new = segments["commissioned"].between(pd.Timestamp(start), pd.Timestamp(end))
    tested = (new & selected).to_numpy() | (counts > 0)
    counts, lengths = counts[tested], segments["length_km"].to_numpy(float)[tested]
    failures, length, per_km = int(counts.sum()), float(lengths.sum()), counts / lengths
    low, high = poisson_interval(failures)
    return PreServiceTests(
        failures=failures,
        segments=len(lengths),
        length_km=length,
        per_km=failures / length,
        low=low / length,
        high=high / length,
        mean_per_km=float(per_km.mean()),
        variance_per_km2=float(per_km.var(ddof=1)) if len(per_km) > 1 else None,
    )
