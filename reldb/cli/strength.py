"""Commands: distributions and the probability of failure."""

from typing import Annotated, Literal

import typer
from typer import Argument, Option

from reldb.cli.command import FromOption, ToOption, WhereOption, command
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()

_Kernel = Annotated[
    Literal["auto", "gaussian", "epanechnikov", "triangular", "uniform", "logistic", "laplace"],
    Option(help="The kernel. auto takes the most likely one."),
]
_MaxGap = Annotated[float, Option(metavar="HOURS", help="A longer silence in a pressure log is a gap.")]


@command(app, explain=True, plot=True)
def fit(
    db: Database,
    sources: Annotated[
        list[str], Argument(metavar="KIND.FIELD... | FILE", help="Stored fields of one kind, or a file.")
    ],
    column: Annotated[
        list[str] | None, Option(metavar="NAME", help="A column of the file. Repeat for more.")
    ] = None,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[str | None, Option(metavar="FIELD", help="Fit each value of this field apart.")] = None,
    at: Annotated[
        list[float] | None,
        Option(metavar="X", help="Give densities and probabilities here. Repeat for more."),
    ] = None,
    quantile: Annotated[
        list[float] | None,
        Option(metavar="P", help="Give the value with this share below it. Repeat for more."),
    ] = None,
    subgroup: Annotated[
        int | None, Option(metavar="N", help="Take moments within groups of N rows, for very skewed data.")
    ] = None,
    kernel: _Kernel = "auto",
    bandwidth: Annotated[
        float | None, Option(metavar="H", help="The kernel's sd. By default it is cross-validated.")
    ] = None,
    adaptive: Annotated[
        bool, Option("--adaptive", help="Widen the kernels where values are sparse.")
    ] = False,
    truncated: Annotated[
        bool, Option("--truncated", help="Cut the kernel density at the least and greatest value.")
    ] = False,
    lower: Annotated[float | None, Option(metavar="X", help="A physical bound below the values.")] = None,
    upper: Annotated[float | None, Option(metavar="X", help="A physical bound above the values.")] = None,
    step: Annotated[
        float | None, Option(metavar="X", help="The step of the values' rounding. By default it is detected.")
    ] = None,
    weights: Annotated[str | None, Option(metavar="FIELD", help="Each row's relative weight.")] = None,
    counts: Annotated[
        str | None, Option(metavar="FIELD", help="How many values each row stands for.")
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="FIELD", help="Rows that share this are dependent, as in a heat.")
    ] = None,
    max_gap: _MaxGap = 24.0,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's encoding, such as cp1251.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The file's decimal mark.")] = None,
) -> Result:
    """The distribution of a field: moments, Gram–Charlier, kernel density and fitted laws.

    \b
    Examples:
      reldb fit certificates.yield_mpa --where manufacturer=North --at 360 --plot yield.png
      reldb fit welds.length_mm welds.width_mm welds.depth_mm
      reldb fit tests.xlsx --column Hardness --by Supplier
    """
    return db.fit(
        *sources,
        column=column,
        where=where,
        start=start,
        end=end,
        by=by,
        at=at,
        quantiles=quantile,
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
        max_gap_h=max_gap,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )


@command(app, explain=True, plot=True)
def pof(
    db: Database,
    segment: Annotated[str | None, Option(metavar="NAME", help="The segment whose log is the load.")] = None,
    where: Annotated[
        list[str] | None,
        Option(
            metavar="FIELD=VALUE", help="Choose certificates. Default: the segment's manufacturer and grade."
        ),
    ] = None,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[
        Literal["manufacturer", "segment"] | None,
        Option(help="Rank the mills under this load, or all segments."),
    ] = None,
    sensor: Annotated[str | None, Option(metavar="NAME", help="Use this sensor's readings alone.")] = None,
    strength: Annotated[Literal["yield", "tensile"], Option(help="The strength that counts.")] = "yield",
    stress: Annotated[
        Literal["greater", "mises", "hoop"], Option(help="Von Mises stress, hoop stress, or the greater.")
    ] = "greater",
    load: Annotated[
        Literal["time", "daily-peak", "yearly-peak"], Option(help="A random moment, or each period's peak.")
    ] = "time",
    kernel: _Kernel = "gaussian",
    bandwidth_stress: Annotated[float | None, Option(metavar="MPA", help="Default: cross-validated.")] = None,
    bandwidth_strength: Annotated[
        float | None, Option(metavar="MPA", help="Default: cross-validated.")
    ] = None,
    max_gap: _MaxGap = 24.0,
    wall: Annotated[float | None, Option(metavar="MM", help="What if the wall were this thick?")] = None,
    pressure: Annotated[
        float | None, Option(metavar="MPA", help="What if the log were scaled to this highest pressure?")
    ] = None,
    target: Annotated[
        float | None,
        Option(metavar="Q", help="A permitted probability: gives a verdict and the highest pressure."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the bootstrap.")] = 0,
) -> Result:
    """Probability of failure, from a pressure log and mill certificates.

    --from and --to choose the part of the log.

    \b
    Examples:
      reldb pof --segment MAIN-1 --target 1e-5 --plot overlap.png
      reldb pof --segment MAIN-1 --by manufacturer
      reldb pof --by segment --load daily-peak
    """
    return db.pof(
        segment,
        where=where,
        start=start,
        end=end,
        by=by,
        sensor=sensor,
        strength=strength,
        stress=stress,
        load=load,
        kernel=kernel,
        bandwidth_stress_mpa=bandwidth_stress,
        bandwidth_strength_mpa=bandwidth_strength,
        max_gap_h=max_gap,
        wall_mm=wall,
        pressure_mpa=pressure,
        target=target,
        seed=seed,
    )
