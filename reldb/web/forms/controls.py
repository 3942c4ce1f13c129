"""The fields of a page's form: options of its analysis, and filters that offer what is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from reldb.kinds import all_kinds
from reldb.store.records import Store, open_store
from reldb.web.security.context import RequestContext
from reldb.wording import Language

_LONGEST_MENU = 60
_MOST_SUGGESTED = 5000


@dataclass(frozen=True)
class Control:
    """One URL parameter. With `stored_in` it offers those kinds' values, and with `choices` these.

    `default` stands in when the URL has none; a `required` one then takes the first stored value.
    `blank` words the choice of none, and `worded_as` an option that has the name of a field.
    A `folded` one is seldom needed, and is out of sight until it has a value.
    """

    name: str
    stored_in: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    default: str | None = None
    required: bool = False
    is_filter: bool = False
    times: int = 1
    blank: str = "web.all"
    worded_as: str | None = None
    folded: bool = False


@dataclass(frozen=True)
class Input:
    """A control with one of its values, ready for the template."""

    name: str
    label: str
    value: str
    shape: Literal["menu", "text", "number", "day"]
    choices: Sequence[tuple[str, str]] = ()
    blank: str | None = None
    folded: bool = False


DATES = (Control("from"), Control("to"))


def filters(kinds: str, *names: str) -> tuple[Control, ...]:
    return tuple(Control(name, tuple(kinds.split()), is_filter=True) for name in names)


def rare(name: str, worded_as: str | None = None, choices: tuple[str, ...] = ()) -> Control:
    return Control(name, choices=choices, worded_as=worded_as, folded=True)


def stored_values(context: RequestContext, control: Control) -> list[str]:
    return _stored(context, [control])[control.name]


def _stored(context: RequestContext, controls: Sequence[Control]) -> dict[str, list[str]]:
    """In one look-up, since opening the database takes longer than reading the values."""
    wanted = tuple((control.name, control.stored_in) for control in controls if control.stored_in)
    return context.look_up(("distinct", wanted), partial(_all_distinct, context.service.db.path, wanted))


def inputs_for(
    context: RequestContext, controls: Sequence[Control], query: Mapping[str, list[str]]
) -> list[Input]:
    """Whatever else the URL selects is shown too, so that it neither acts unseen nor gets lost."""
    say, known = context.say, {control.name for control in controls}
    inputs, offered = [], _stored(context, controls)
    for control in (*controls, *(Control(name, is_filter=True) for name in query if name not in known)):
        values = query.get(control.name, [])
        stored = offered.get(control.name, [])
        # One register is already a choice, since the operator's own acts have none.
        fewest = 2 if control.is_filter and control.name != "register" else 1
        if not values and control.stored_in and len(stored) < fewest:
            continue  # nothing to choose between
        values = values + [""] * (control.times - len(values))
        first = [replace(_input(control, values[0], stored, say), folded=control.folded and not values[0])]
        also = say("web.or" if control.is_filter else "web.and")
        inputs += first + [replace(_input(control, value, stored, say), label=also) for value in values[1:]]
    return inputs


def in_words(inputs: Sequence[Input]) -> list[tuple[str, str]]:
    """The label and the value of each that has one."""
    return [(item.label, dict(item.choices).get(item.value, item.value)) for item in inputs if item.value]


def _label(name: str, say: Language) -> str:
    """Of an option (`by`) or its value (`by.age`). What has no wording of its own is a field."""
    try:
        return say(f"web.option.{name}")
    except KeyError:
        return say.field(name.rpartition(".")[2])


def _input(control: Control, value: str, stored: list[str], say: Language) -> Input:
    name, label = control.name, _label(control.worded_as or control.name, say)
    if control in DATES:
        return Input(name, label, value, "day")
    if control.choices:
        choices = {choice: _label(f"{name}.{choice}", say) for choice in control.choices}
    else:
        choices = {choice: say.term(name, choice) for choice in stored[:_MOST_SUGGESTED]}
    if not choices or len(choices) > _LONGEST_MENU:
        shape: Literal["text", "number"] = "text" if control.is_filter or control.stored_in else "number"
        return Input(name, label, value, shape, list(choices.items()))
    if value:
        choices.setdefault(value, value)
    fixed = control.required or (control.default and value)
    blank = None if fixed else "—" if control.choices else say(control.blank)
    return Input(name, label, value, "menu", list(choices.items()), blank)


def _all_distinct(path: Path, wanted: Sequence[tuple[str, Sequence[str]]]) -> dict[str, list[str]]:
    with open_store(path) as store:
        return {name: _distinct(store, kinds, name) for name, kinds in wanted}


def _distinct(store: Store, kinds: Sequence[str], name: str) -> list[str]:
    found = {
        value for kind in kinds if name in all_kinds()[kind].fields for value in store.distinct(kind, name)
    }
    return [f"{value:.10g}" if isinstance(value, float) else str(value) for value in sorted(found)]
