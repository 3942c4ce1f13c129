"""Causes, modes, defect types and yes or no, from the words of three languages."""

import re
from collections.abc import Set

from reldb.kinds import Field
from reldb.read.values.cells import fold, marks
from reldb.resources import load_toml


def has_vocabulary(field: Field) -> bool:
    return field.name in load_toml("ingest", "vocabularies.toml")


def classify(field: Field, cell: str) -> str | None:
    """The stored value that a cell means; None if it fits no value, or several."""
    vocabularies = load_toml("ingest", "vocabularies.toml")
    text = fold(cell).replace("_", " ")
    if (spelt := text.replace(" ", "-")) in field.vocabulary:
        return spelt
    negated = re.search(vocabularies["negation"], text)
    for stage in ("first", "any"):
        patterns: dict[str, str] = vocabularies[field.name].get(stage, {})
        fits = [
            value
            for value, pattern in patterns.items()
            if (re.fullmatch if negated else re.search)(pattern, text)
        ]
        if fits:
            return fits[0] if len(fits) == 1 else None
    return None


def yes_or_no(field: Field, cell: str, others: Set[str] = frozenset()) -> bool | None:
    for pair in load_toml("ingest", "marks.toml")["pairs"]:
        if fold(cell) in pair and set(pair) <= others:
            return bool(fold(cell) == pair[0])
    own = load_toml("ingest", "marks.toml")["answers"].get(field.name, {})
    for answer in ("yes", "no"):
        if fold(cell) in marks(answer) or fold(cell) in own.get(answer, ()):
            return answer == "yes"
    return None
