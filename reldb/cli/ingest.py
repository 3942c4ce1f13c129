"""`reldb ingest`."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from reldb.cli.command import KindArgument, command
from reldb.database import Database
from reldb.results import Result
from reldb.selection import split_pairs

if TYPE_CHECKING:
    from reldb.store.loading.progress import OnProgress, Progress

app = typer.Typer()

_QUIET_S = 2.0
_LOG_INTERVAL_S = 5.0


@command(app)
def ingest(
    db: Database,
    kind: KindArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or folders of them.")],
    set_: Annotated[
        list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="One value for every row.")
    ] = None,
    map_: Annotated[
        list[str] | None, typer.Option("--map", metavar="FIELD=HEADER", help="The column that holds a field.")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=UNIT", help="A column's unit, if its header has none.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1251 or utf-16.")] = None,
    dates: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="Whether 03/04 is day or month first.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark.")] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The zone of times without an offset, such as Europe/Kyiv."),
    ] = None,
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the options above from a file.")
    ] = None,
    save_profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save them to a .toml file.")
    ] = None,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Load the good rows; keep the bad aside.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the file is read; store nothing.")
    ] = False,
    summaries_only: Annotated[
        bool,
        typer.Option("--summaries-only", help="Keep a pressure log's daily summaries, not its readings."),
    ] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="As --summaries-only, on a Dask scheduler's workers."),
    ] = None,
) -> Result:
    """Load CSV files, workbooks and public registers.

    Each file loads whole or not at all, and loading it again adds nothing.

    \b
    Examples:
      reldb ingest failures acts.xlsx
      reldb ingest pressure logs/ --set segment=S1 --map pressure=PT-101 --unit pressure=bar
      reldb ingest pressure archive/ --scheduler tcp://head:8786
    """
    with _progress_on_stderr() as progress:
        return db.ingest(
            kind,
            *files,
            set=dict(split_pairs(set_, "--set")),
            map=dict(split_pairs(map_, "--map")),
            unit=dict(split_pairs(unit, "--unit")),
            sheet=sheet,
            encoding=encoding,
            dates=dates,
            decimal=decimal,
            timezone=timezone,
            profile=profile,
            save_profile=save_profile,
            skip_bad=skip_bad,
            dry_run=dry_run,
            summaries_only=summaries_only,
            scheduler=scheduler,
            progress=progress,
        )


@contextmanager
def _progress_on_stderr() -> Iterator["OnProgress"]:
    """Silent for a short load. A terminal gets one line, rewritten; a log file a line now and then."""
    started = time.monotonic()
    due = started + _QUIET_S
    live = sys.stderr.isatty()
    width = 0

    def tell(progress: "Progress") -> None:
        nonlocal due, width
        if (moment := time.monotonic()) < due:
            return
        from reldb.render.terminal import printable

        share = "" if progress.share is None else f" {progress.share:.0%}"
        line = f"{printable(progress.file)[-45:]}: {progress.step}{share} ({moment - started:.0f} s)"
        print(line.ljust(width), end="\r" if live else "\n", file=sys.stderr, flush=True)
        due, width = (moment, len(line)) if live else (moment + _LOG_INTERVAL_S, 0)

    try:
        yield tell
    finally:
        if width:
            print(" " * width, end="\r", file=sys.stderr)
