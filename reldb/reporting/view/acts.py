"""The register of acts."""

from reldb.render.blocks import Block, Paragraph, Table
from reldb.reporting.contents import Contents
from reldb.reporting.register import Act, Register
from reldb.wording import MISSING, Language


def register_table(
    contents: Contents, caption: str, say: Language, *, one_segment: bool = False
) -> list[Block]:
    """Columns that no act fills are left out."""
    register = contents.parts["register"].found(Register) if "register" in contents.parts else None
    if not register or not register.acts:
        return []
    files = {i: number for number, source in enumerate(contents.sources, 1) for i in source.import_ids}
    several_operators = len({act.operator for act in register.acts}) > 1

    def place(act: Act) -> str:
        km = None if act.km is None else say("report.km", km=say.short(act.km))
        parts = (act.operator if several_operators else None, None if one_segment else act.segment, km)
        return ", ".join(filter(None, parts))

    def failure(act: Act) -> str:
        phase = act.phase if act.phase == "test" else None
        words = (say.term(name, value) for name, value in (("mode", act.mode), ("phase", phase)) if value)
        return ", ".join(words)

    located = any(act.segment or act.km is not None for act in register.acts)
    columns = {
        say.field("act"): [act.act for act in register.acts],
        say.field("date"): [say.date(act.date) for act in register.acts],
        say("report.column.place") if located else say.field("operator"): list(map(place, register.acts)),
        say.field("mode"): list(map(failure, register.acts)),
        say.field("cause"): [say.term("cause", act.cause) if act.cause else "" for act in register.acts],
        say.field("description"): [act.description or "" for act in register.acts],
        say("report.column.origin"): [
            f"{files.get(act.import_id, MISSING)}/{act.source_row}" for act in register.acts
        ],
    }
    filled = {header: cells for header, cells in columns.items() if any(cells)}
    rows = [[cell or MISSING for cell in row] for row in zip(*filled.values(), strict=True)]
    return [
        Table(caption, list(filled), rows, text_columns=len(filled) - 1),
        Paragraph(say("report.register.origin"), "note"),
    ]
