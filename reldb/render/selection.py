"""A selection in the reader's words."""

from reldb.selection import Selection
from reldb.wording import MISSING, Language


def conditions(selection: Selection, say: Language) -> str:
    parts = [
        f"{say.field(name)}: {' / '.join(say.term(name, value) or MISSING for value in values)}"
        for name, values in selection.where.items()
    ]
    if selection.start or selection.end:
        parts.append(" – ".join(say.date(day) if day else "…" for day in (selection.start, selection.end)))
    return "; ".join(parts)
