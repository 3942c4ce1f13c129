"""A declaration's docstring, as the help of its command and of its method.

A paragraph that begins with `$ ` is an example for the command line, and one that begins with `>>>` for Python.
"""

import inspect
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from reldb.declaration.options import Parameter

_WIDTH = 100


@dataclass(frozen=True)
class Help:
    paragraphs: tuple[str, ...]
    commands: tuple[str, ...]
    doctests: tuple[str, ...]

    @classmethod
    def of(cls, docstring: str | None) -> "Help":
        parts = inspect.cleandoc(docstring or "").split("\n\n")
        return cls(
            tuple(part for part in parts if not part.startswith(("$ ", ">>>"))),
            tuple(line[2:] for part in parts if part.startswith("$ ") for line in part.splitlines()),
            tuple(part for part in parts if part.startswith(">>>")),
        )

    @property
    def summary(self) -> str:
        return self.paragraphs[0]

    def for_python(self, parameters: Iterable[Parameter]) -> str:
        described = "\n".join(map(_described, parameters))
        sections = {
            "Parameters": described,
            "Examples": "\n\n".join(self.doctests),
        }
        titled = (f"{title}\n{'-' * len(title)}\n{body}" for title, body in sections.items() if body)
        return "\n\n".join([*self.paragraphs, *titled])


def _described(parameter: Parameter) -> str:
    flag = parameter.option.flag
    notes = [
        parameter.description,
        f"One of {', '.join(map(repr, parameter.choices))}." if parameter.choices else "",
        "" if parameter.required or parameter.default in (None, ()) else f"Default: {parameter.default!r}.",
    ]
    body = textwrap.indent(textwrap.fill(" ".join(filter(None, notes)), _WIDTH), "    ")
    return f"{parameter.name} ({flag})\n{body}" if flag else f"{parameter.name}\n{body}"
