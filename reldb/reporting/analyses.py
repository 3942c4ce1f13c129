"""What the declared analyses add to a report."""

from functools import partial
from importlib import import_module
from importlib.util import find_spec

from reldb.declaration import Declaration, declarations
from reldb.render.blocks import Heading, blocks_of
from reldb.report_parts import Chapter, Contribution, Missing, OpenDatabase, Part, Request
from reldb.results import Result, notice
from reldb.wording import Language, is_worded, text

_PASSED_ON = ("segment", "start", "end", "where", "seed")


def from_analyses(db: OpenDatabase, request: Request, say: Language) -> list[Contribution]:
    """One contribution from each analysis that declares this kind of report."""
    contributions = []
    for declared in declarations(db.owner).values():
        if request.kind in declared.reports:
            name = f"{declared.package}.report"
            own = find_spec(name) and getattr(import_module(name), f"{request.kind}_report", None)
            contributions.append((own or partial(_plain_chapter, declared))(db, request, say))
    return contributions


def _plain_chapter(declared: Declaration, db: OpenDatabase, request: Request, say: Language) -> Contribution:
    accepted = [item.name for item in declared.parameters if item.name in _PASSED_ON]
    options = {name: value for name in accepted if (value := getattr(request, name)) not in (None, {})}
    method = getattr(db.owner, declared.name)
    result = db.attempt(method if declared.uses_database else lambda _, **named: method(**named), **options)
    key = f"{declared.topic}.page.{declared.name}"
    title = text(key) if is_worded(key) else _heading(result, say) or declared.command
    note = notice("report.missing", title=title, command=declared.command)
    return Contribution(
        chapters=[Chapter(say.format("{}", title), [Part(declared.name, result, rank=100, note=note)])],
        seeds=[request.seed] if "seed" in accepted and isinstance(result, Result) else (),
    )


def _heading(result: Result | Missing, say: Language) -> str | None:
    blocks = blocks_of(result, say) if isinstance(result, Result) else []
    return next((block.text for block in blocks if isinstance(block, Heading)), None)
