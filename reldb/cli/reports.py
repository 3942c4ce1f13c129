"""Commands: reports."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from reldb.cli.command import FromOption, ToOption, WhereOption, command, show
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()

Organisation = Annotated[str | None, typer.Option(metavar="NAME", help="Who issues the report.")]
Logo = Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG picture for page one.")]
Paper = Annotated[
    Literal["a4", "letter"] | None, typer.Option(case_sensitive=False, help="The page size; a4 by default.")
]
Synthetic = Annotated[bool | None, typer.Option(help="Mark every page as made from synthetic data.")]
TargetRate = Annotated[
    float | None, typer.Option(metavar="RATE", help="The most failures allowed per 1000 km·year.")
]
TargetQ = Annotated[
    float | None, typer.Option(metavar="Q", help="The highest probability of failure allowed, as 1e-5.")
]
TargetYears = Annotated[float | None, typer.Option(metavar="YEARS", help="The residual life required.")]


@command(app)
def report(
    db: Database,
    lang: str,
    kind: Annotated[
        Literal["failures", "mills", "segment", "calculation"],
        typer.Argument(metavar="KIND", help="failures, mills, segment or calculation."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.pdf", help="The PDF to write.")],
    case: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="CASE", help="For a calculation: its name, if the case needs one, and its file."
        ),
    ] = None,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD", help="For failures: what to break them down by; cause by default."),
    ] = None,
    segment: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The segment to report on. For mills, the one whose load applies."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="For the bootstrap; 0 by default.")] = None,
    target_rate: TargetRate = None,
    target_q: TargetQ = None,
    target_years: TargetYears = None,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="The report's date; today by default.")
    ] = None,
    number: Annotated[str | None, typer.Option(metavar="TEXT", help="The report's number.")] = None,
    organisation: Organisation = None,
    logo: Logo = None,
    paper: Paper = None,
    synthetic: Synthetic = None,
) -> Result:
    """Write a PDF report that others can check.

    \b
    failures     rates, trend, causes, outliers, restoration and the register of acts
    mills        the manufacturers compared, and what each one's pipe means for failure
    segment      material, welds, loads, probability of failure, residual life and history
    calculation  any case of `reldb calc`, with its working

    `reldb report-settings` stores the organisation, logo, paper and targets, so they need no retyping.

    \b
    Examples:
      reldb report failures --from 2015 --to 2024 --target-rate 0.3 --output failures.pdf
      reldb report mills --lang uk --output mills.pdf
      reldb report segment --segment MAIN-3 --target-q 1e-5 --output main-3.pdf
      reldb report calculation section section.toml --output section.pdf
    """
    words = case or []
    if words and kind != "calculation":
        cure = f"Name the segment with --segment {words[0]}." if kind == "segment" else "Leave it out."
        raise typer.BadParameter(f"`report {kind}` takes no {words[0]!r}. {cure}")
    if len(words) > 2:
        raise typer.BadParameter("Give one calculation and one case file.")
    return db.report(
        kind,
        output,
        lang=lang,
        where=where,
        start=start,
        end=end,
        by=by,
        segment=segment,
        case=words[-1] if words else None,
        calculation=words[0] if len(words) == 2 else None,
        seed=seed,
        target_rate=target_rate,
        target_q=target_q,
        target_years=target_years,
        date=date,
        number=number,
        organisation=organisation,
        logo=logo,
        paper=paper,
        synthetic=synthetic,
    )


@command(app)
def report_settings(
    db: Database,
    organisation: Organisation = None,
    logo: Logo = None,
    paper: Paper = None,
    synthetic: Synthetic = None,
    target_rate: TargetRate = None,
    target_q: TargetQ = None,
    target_years: TargetYears = None,
    clear: Annotated[
        list[str] | None, typer.Option(metavar="SETTING", help="Forget a setting, as in --clear logo.")
    ] = None,
) -> Result:
    """Store what every report shares, or show what is stored.

    The settings live in the database. An option of `reldb report` overrides one for that report.

    \b
    Example:
      reldb report-settings --organisation "Northern Gas" --logo logo.png --target-q 1e-5
    """
    return db.report_settings(
        organisation=organisation,
        logo=logo,
        paper=paper,
        synthetic=synthetic,
        target_rate=target_rate,
        target_q=target_q,
        target_years=target_years,
        clear=clear or (),
    )


@command(app)
def verify(
    db: Database,
    lang: str,
    as_json: bool,
    file: Annotated[Path, typer.Argument(metavar="FILE.pdf", help="A report that reldb wrote.")],
) -> None:
    """Check a report against the database.

    It makes the report again and compares every figure and page. If any differs, it names them and the
    imports that came since, and exits 1.

    \b
    Example:
      reldb verify failures.pdf
    """
    checked = db.verify(file)
    show(checked, lang=lang, as_json=as_json)
    if not checked.reproduced:
        from reldb.analyses.report.view import failure_in_brief
        from reldb.render.terminal import printable

        typer.echo(f"Error: {printable(failure_in_brief(checked))}", err=True)
        raise typer.Exit(1)
