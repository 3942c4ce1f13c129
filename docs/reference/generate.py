"""Write the command reference, a page for each command, from the declarations and the results' dataclasses."""

import inspect
from pathlib import Path
from typing import Literal, get_args, get_origin

from typer.main import get_command

from reldb import Database
from reldb.cli.main import app
from reldb.declaration import declaration_of, declarations
from reldb.declaration.schemas import Schemas, result_classes
from reldb.demo.result import DemoResult
from reldb.manage import tokens
from reldb.manage.tokens.result import ServeResult
from reldb.selection import Selection

HERE = Path(__file__).parent
GENERATED = "<!-- Written by `make reference`. Change the declaration or the result, not this page. -->"
METHODS = declarations(Database)
DECLARED = {item.command: item for item in (*METHODS.values(), *map(declaration_of, tokens.COMMANDS))}
UNDECLARED_RESULTS = {"demo": [DemoResult], "serve": [ServeResult]}
SHARED_FLAGS = ("--db", "--lang", "--json", "--explain", "--plot")
CONVENTIONS = """\
With `--json` a command prints one document, whose keys are also the attributes of the Python result.

- `warnings` is last: a list of `code` and `message`, in English. With `--explain`, `working` follows it.
- `selection` repeats `--where`, `--from` and `--to`:
  `{"where": {"cause": ["corrosion"]}, "start": null, "end": null}`.
- A key ends in its unit, as in `wall_mm`, unless the unit depends on the field asked about. Shares are fractions.
- An interval is `low` and `high` beside its figure, or `NAME_low` and `NAME_high` where an object has several figures.
- `min` and `max` are the least and greatest value observed. A number that is unlimited or cannot be given is null."""


def pages():
    commands = dict(_leaves(get_command(app)))
    return {"README.md": _index(commands)} | {
        _file_of(name): _page(name, command) for name, command in commands.items()
    }


def _leaves(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _leaves(command, f"{prefix}{name} ")
        else:
            yield f"{prefix}{name}", command


def _file_of(name):
    return f"{name.replace(' ', '-')}.md"


def _index(commands):
    listed = [
        (f"[`{name}`]({_file_of(name)})", command.help.partition("\n")[0])
        for name, command in commands.items()
    ]
    shared = {item.opts[0]: item for command in commands.values() for item in command.params}
    return _joined(
        "# Command reference",
        _table(("Command", "Job"), listed),
        "## Shared options",
        _table(("Option", "Default", "Meaning"), [_option(shared[flag]) for flag in SHARED_FLAGS]),
        "## JSON",
        CONVENTIONS,
    )


def _page(name, command):
    declared = DECLARED.get(name) or DECLARED.get(name.partition(" ")[0])
    is_method = declared in METHODS.values() and not declared.cases
    own = [item for item in command.params if item.opts[0] not in SHARED_FLAGS]
    in_python = {item.name for item in declared.parameters} if is_method else set()
    rows = [
        (*_option(item), *[f"`{item.name}`" if item.name in in_python else ""][:is_method]) for item in own
    ]
    shared = ", ".join(f"`{item.opts[0]}`" for item in command.params if item not in own)
    return _joined(
        f"# reldb {name}",
        *map(_paragraph, inspect.cleandoc(command.help).split("\n\n")),
        *_other_ways(name, declared),
        "## Options",
        _table(("Option", "Default", "Meaning", "Python")[: 3 + is_method], rows),
        f"Also the [shared options](README.md#shared-options) {shared}.",
        "## JSON",
        "The [conventions](README.md#json) of all documents apply.",
        *_result_tables(_results_of(name, declared)),
    )


def _paragraph(part):
    if not part.startswith("\b"):
        return part
    lines = part.splitlines()[1:]
    if lines[0].startswith("Example"):
        return "\n".join(["```sh", *(line.strip() for line in lines[1:]), "```"])
    return "\n".join(["```text", *lines, "```"])


def _other_ways(name, declared):
    if declared in METHODS.values():
        route = f" The service has `{'POST' if declared.cases else 'GET'} /api/v1/{name.replace(' ', '/')}`."
        yield f"In Python it is `db.{declared.name}`.{route if declared.has_route else ''}"
        if not declared.cases:
            yield from (f"```pycon\n{example}\n```" for example in declared.help.doctests)


def _option(item):
    choices = (
        get_args(annotation) if get_origin(annotation := item.type_descriptor.annotation) is Literal else ()
    )
    value = "|".join(choices) if choices else "" if getattr(item, "is_flag", False) else item.metavar
    spelt = (
        [value]
        if item.param_type_name == "argument"
        else ["/".join([*item.opts, *item.secondary_opts]), value]
    )
    default = (
        "required" if item.required else "" if item.default is None or item.default is False else item.default
    )
    return f"`{' '.join(filter(None, spelt))}`", str(default), item.help


def _results_of(name, declared):
    if declared is None:
        return UNDECLARED_RESULTS[name]
    classes = result_classes(declared)
    if declared.cases:
        return [dict(zip(declared.cases.summaries, classes, strict=True))[name.partition(" ")[2]]]
    return classes


def _result_tables(classes):
    """A table for each object, the document's own first."""
    schemas = Schemas("")
    selection = schemas.of(Selection)["$ref"]
    order = [schemas.of(result)["$ref"] for result in classes]
    if len(order) > 1:
        yield f"The document is {' or '.join(_type({'$ref': name}, schemas, order) for name in order)}."
    for name in order:  # grows as the tables refer to other objects
        schema = schemas.named[name]
        rows = [
            (
                f"`{key}`",
                "object" if item.get("$ref") == selection else _type(item, schemas, order),
                item.get("description", ""),
            )
            for key, item in schema["properties"].items()
            if key != "warnings"
        ]
        yield from (
            f"### {schema['title']}",
            schema.get("description", ""),
            _table(("Key", "Type", "Meaning"), rows),
        )


def _type(schema, schemas, order):
    def of(inner):
        return _type(inner, schemas, order)

    if name := schema.get("$ref"):
        order += [] if name in order else [name]
        return f"[{schemas.named[name]['title']}](#{schemas.named[name]['title'].lower()})"
    if "anyOf" in schema:
        return " or ".join(dict.fromkeys(map(of, schema["anyOf"])))
    if "enum" in schema:
        return ", ".join(f"`{value}`" for value in schema["enum"])
    if "items" in schema:
        return f"list of {of(schema['items'])}"
    if "additionalProperties" in schema:
        return f"by name: {of(schema['additionalProperties'])}"
    kind = schema.get("title") or schema.get("format") or schema.get("type", "any")
    return kind[0] if isinstance(kind, list) else kind


def _table(headers, rows):
    lines = [
        " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in row) for row in (headers, *rows)
    ]
    head, *body = (f"| {line} |" for line in lines)
    return "\n".join([head, "|---" * len(headers) + "|", *body]) if rows else ""


def _joined(*parts):
    return "\n\n".join(filter(None, (GENERATED, *parts))) + "\n"


if __name__ == "__main__":
    written = pages()
    for old in HERE.glob("*.md"):
        old.unlink()
    for file, content in written.items():
        (HERE / file).write_text(content, "utf-8", newline="\n")
