"""What all commands share: the common options, refusals, and how a result is shown."""

import functools
import inspect
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from reldb.database import Database
from reldb.errors import ReldbError
from reldb.results import Result, to_json_value
from reldb.wording import Language

KindArgument = Annotated[
    str,
    typer.Argument(
        metavar="KIND",
        help="segments, exposure, failures, certificates, welds, pressure, thickness, curvature or lifetimes.",
    ),
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="FIELD=VALUE", help="Keep matching records. Repeat for more conditions."),
]
FromOption = Annotated[str | None, typer.Option("--from", metavar="DATE", help="First day, or a year.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="DATE", help="Last day, inclusive, or a year.")]

_Languages = Literal["en", "ru", "uk"]
_SHARED_OPTIONS: dict[str, tuple[Any, Any, Any]] = {
    "explain": (bool, False, typer.Option("--explain", help="Show each formula with its numbers filled in.")),
    "plot": (Path | None, None, typer.Option(metavar="FILE", help="Save the figures as .png, .svg or .pdf.")),
    "db": (Path, Path("reldb.duckdb"), typer.Option(envvar="RELDB_DB", metavar="FILE", help="The database.")),
    "lang": (_Languages, "en", typer.Option(envvar="RELDB_LANG", help="The language of the results.")),
    "as_json": (bool, False, typer.Option("--json", help="Print one JSON document, at full precision.")),
}

Command = Callable[..., Result | None]


def command(
    app: typer.Typer, name: str | None = None, *, explain: bool = False, plot: bool = False
) -> Callable[[Command], Command]:
    """Register a function that returns a result as a command that shows it.

    Every command gains --json and --lang. A parameter `db` receives the `Database` that --db names;
    `lang` and `as_json`, where declared, receive those options. None means that it printed for itself.
    """

    def register(function: Command) -> Command:
        declared = inspect.signature(function).parameters
        offered = {"explain": explain, "plot": plot, "db": "db" in declared, "lang": True, "as_json": True}

        @functools.wraps(function)
        def run(**options: Any) -> None:
            shared = {key: options.pop(key) for key in _SHARED_OPTIONS if offered[key]}
            options |= {
                key: Database(v) if key == "db" else v for key, v in shared.items() if key in declared
            }
            shared.pop("db", None)
            try:
                if (result := function(**options)) is not None:
                    show(result, **shared)
            except (ReldbError, OSError) as refusal:
                _refuse(refusal)

        parameters = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for parameter in declared.values()
            if parameter.name not in _SHARED_OPTIONS
        ] + [
            inspect.Parameter(
                key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
            )
            for key, (kind, default, option) in _SHARED_OPTIONS.items()
            if offered[key]
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command(name)(run)
        return function

    return register


def show(
    result: Result,
    *,
    lang: str = "en",
    as_json: bool = False,
    explain: bool = False,
    plot: Path | None = None,
) -> None:
    from reldb.render.blocks import Figure, Formula, Paragraph, blocks_of

    say = Language(lang)
    blocks = blocks_of(result, say) if explain or plot or not as_json else []
    working = [block for block in blocks if isinstance(block, Formula)] if explain else []
    if plot:
        from reldb.render.figures import save_figures

        save_figures([block for block in blocks if isinstance(block, Figure)], plot, say)
    if as_json:
        document = result.to_dict() | ({"working": to_json_value(working)} if explain else {})
        print(json.dumps(document, ensure_ascii=False, allow_nan=False, indent=2))
        return
    from reldb.render.terminal import print_blocks

    caveats = [Paragraph(say("terms.warning", text=item.text), "caveat") for item in result.warnings]
    summary = [block for block in blocks if not isinstance(block, Figure | Formula)]
    print_blocks([*summary, *working, *caveats], say)


def _refuse(refusal: ReldbError | OSError) -> None:
    from reldb.render.terminal import printable

    if isinstance(refusal, BrokenPipeError):
        raise refusal  # `| head` is no fault; Typer ends quietly
    message = str(refusal)
    if isinstance(refusal, OSError) and refusal.filename:
        message = (
            f"{refusal.filename}: {refusal.strerror}. Check the path, and that no other program has it open."
        )
    print(f"Error: {printable(message)}", file=sys.stderr)
    raise typer.Exit(1)
