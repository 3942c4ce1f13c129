"""A selection as part of a refusal, in the reader's language. The English is `str(selection)`."""

from collections.abc import Sequence

from reldb.selection import Selection
from reldb.wording import Text, text


def selection_text(selection: Selection) -> Text:
    conditions = [
        alternatives([f"{name}={''.join(values[:1])}", *values[1:]])
        for name, values in selection.where.items()
    ]
    if selection.start:
        conditions.append(text("store.selection.from", day=selection.start))
    if selection.end:
        conditions.append(text("store.selection.to", day=selection.end))
    return text("store.selection", conditions=conditions)


def alternatives(values: Sequence[str]) -> Text:
    """The values joined by "or"."""
    others = [text("store.alternatives.next", value=value) for value in values[1:]]
    return text("store.alternatives", values=[*values[:1], *others])
