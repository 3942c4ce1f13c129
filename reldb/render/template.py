"""A blank workbook with a kind's headers."""

from pathlib import Path

from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.kinds import Field, Kind
from reldb.wording import Language
from reldb.workbooks import MOST_ROWS, add_table, new_workbook

# Text format keeps Excel from turning 001 into 1, or the joint 12-10-3 into a date.
_NUMBER_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "timestamp": "yyyy-mm-dd hh:mm:ss"}


def write_template(kind: Kind, output: Path, say: Language) -> None:
    if output.suffix.lower() != ".xlsx":
        raise ReldbError("data.template.suffix", path=output)
    if output.exists():
        raise ReldbError("data.template.exists", path=output)
    fields = sorted(
        (field for field in kind.fields.values() if not field.name.endswith("_text")),
        key=lambda field: not field.required,
    )
    with replacing(output) as draft, new_workbook(draft) as book:
        sheet = add_table(book, kind.name, [field.name for field in fields], [])
        for column, field in enumerate(fields):
            style = book.add_format({"num_format": _NUMBER_FORMATS.get(field.type, "General")})
            sheet.set_column(column, column, max(len(field.name) + 3, 19), style)
            if field.vocabulary:
                choices = {"validate": "list", "source": list(field.vocabulary), "show_error": False}
                sheet.data_validation(1, column, MOST_ROWS, column, choices)
        headers = [say(f"data.template.{name}") for name in ("header", "meaning", "required", "values")]
        guide = add_table(
            book, say("data.template.guide"), headers, (_guidance(field, say) for field in fields)
        )
        guide.set_column(0, 1, 36)
        guide.set_column(3, 3, 100)


def _guidance(field: Field, say: Language) -> tuple[str | None, ...]:
    if field.vocabulary:
        values = ", ".join(field.vocabulary)
    elif field.plausible:
        values = " … ".join(say.short(limit) for limit in field.plausible)
    else:
        values = say(f"data.template.{field.type}")
    return field.name, say.field(field.name), say("terms.yes") if field.required else None, values
