"""`Database` methods: distributions and the probability of failure."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from reldb.api.base import Base, FilePath
from reldb.errors import ReldbError
from reldb.selection import Day, Selection, Where

if TYPE_CHECKING:
    from reldb.analyses.fit.result import FitResult, FitSet
    from reldb.analyses.pof.result import PofRanking, PofResult

_FILE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz")


class StrengthMethods(Base):
    def fit(
        self,
        *sources: FilePath,
        column: str | Sequence[str] | None = None,
        where: Where = None,
        start: Day = None,
        end: Day = None,
        by: str | None = None,
        at: float | Sequence[float] | None = None,
        quantiles: float | Sequence[float] | None = None,
        subgroup: int | None = None,
        kernel: str = "auto",
        bandwidth: float | None = None,
        adaptive: bool = False,
        truncated: bool = False,
        lower: float | None = None,
        upper: float | None = None,
        step: float | None = None,
        weights: str | None = None,
        counts: str | None = None,
        cluster: str | None = None,
        max_gap_h: float = 24.0,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
    ) -> "FitResult | FitSet":
        """Moments, the Gram–Charlier series, a kernel density and three laws.

        `sources` are fields of one kind, as "certificates.yield_mpa", or one file, which needs no database.
        One field gives a `FitResult`. Several fields, or `by`, give a `FitSet` of them.
        """
        from reldb.analyses.fit.compute import fit
        from reldb.analyses.fit.options import USUAL_QUANTILES, FitOptions
        from reldb.analyses.fit.sources import file_source, stored_source
        from reldb.read.staging import ReadOptions

        options = FitOptions(
            selection=Selection.of(where, start, end),
            by=by,
            at=_numbers(at),
            quantiles=_numbers(quantiles) or USUAL_QUANTILES,
            subgroup=subgroup,
            kernel=kernel,
            bandwidth=bandwidth,
            adaptive=adaptive,
            truncated=truncated,
            lower=lower,
            upper=upper,
            step=step,
            weights=weights,
            counts=counts,
            cluster=cluster,
            max_gap_h=max_gap_h,
        )
        columns = [column] if isinstance(column, str) else list(column or ())
        if columns or any(map(_is_file, sources)):
            if len(sources) != 1:
                raise ReldbError("Fit one file at a time. For several of its columns, repeat --column.")
            reading = ReadOptions(sheet=sheet, encoding=encoding, decimal=decimal)
            return fit(file_source(Path(sources[0]), columns, reading, options), options)
        kind, fields = _kind_and_fields(sources)
        with self._reading() as store:
            source = stored_source(store, kind, fields, options)
        return fit(source, options)

    def pof(
        self,
        segment: str | None = None,
        *,
        where: Where = None,
        start: Day = None,
        end: Day = None,
        by: Literal["manufacturer", "segment"] | None = None,
        sensor: str | None = None,
        strength: Literal["yield", "tensile"] = "yield",
        stress: Literal["greater", "mises", "hoop"] = "greater",
        load: Literal["time", "daily-peak", "yearly-peak"] = "time",
        kernel: str = "gaussian",
        bandwidth_stress_mpa: float | None = None,
        bandwidth_strength_mpa: float | None = None,
        max_gap_h: float = 24.0,
        wall_mm: float | None = None,
        pressure_mpa: float | None = None,
        target: float | None = None,
        seed: int = 0,
    ) -> "PofResult | PofRanking":
        """The probability that a random pipe of a segment is overstressed, under five laws.

        `where` chooses certificates; `start`, `end` and `sensor` choose readings. `wall_mm` and
        `pressure_mpa` (the log's peak) ask what if. `target` adds a verdict and the highest pressure that
        keeps it. With `by`, the result is a `PofRanking`.
        """
        from reldb.analyses.pof.compute import pof, pof_by_manufacturer, pof_by_segment
        from reldb.analyses.pof.options import PofOptions

        if by not in (None, "manufacturer", "segment"):
            raise ReldbError(f"There is no ranking by {by!r}. Use --by manufacturer or --by segment.")
        if (segment is None) != (by == "segment"):
            raise ReldbError("Name one segment with --segment NAME, or else rank them all with --by segment.")
        options = PofOptions(
            selection=Selection.of(where, start, end),
            sensor=sensor,
            strength=strength,
            stress=stress,
            load=load,
            kernel=kernel,
            bandwidth_stress=bandwidth_stress_mpa,
            bandwidth_strength=bandwidth_strength_mpa,
            max_gap_h=max_gap_h,
            wall_mm=wall_mm,
            pressure_mpa=pressure_mpa,
            target=target,
            seed=seed,
        )
        with self._reading() as store:
            if segment is None:
                return pof_by_segment(store, options)
            return pof_by_manufacturer(store, segment, options) if by else pof(store, segment, options)


def _numbers(given: float | Sequence[float] | None) -> tuple[float, ...]:
    import numpy as np

    return () if given is None else tuple(np.asarray(given, dtype=float).ravel().tolist())


def _is_file(source: FilePath) -> bool:
    return not isinstance(source, str) or source.lower().endswith(_FILE_SUFFIXES) or Path(source).is_file()


def _kind_and_fields(sources: Sequence[FilePath]) -> tuple[str, list[str]]:
    parts = [str(source).partition(".") for source in sources]
    if not parts or not all(field for _, _, field in parts):
        raise ReldbError(
            "Name what to fit as KIND.FIELD, such as certificates.yield_mpa, or as FILE --column NAME."
        )
    if len({kind for kind, _, _ in parts}) > 1:
        raise ReldbError(
            "Fields that are fitted together must be of one kind of record. Fit each kind apart."
        )
    return parts[0][0], [field for _, _, field in parts]
