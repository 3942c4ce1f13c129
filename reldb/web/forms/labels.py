"""The pages' wording, in which a command-line option goes by the name of the form field that sets it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from reldb.wording import Language

# Options whose field is not worded as `web.option.NAME`.
_WORDED_AS = {
    "map": "ingest.field",
    "unit": "ingest.unit",
    "set": "web.preview.set",
    "skip-bad": "web.preview.skip-bad",
    "min-range": "web.option.min_range_mpa",
    "pressure": "fields.pressure_mpa",
    "yield": "fields.yield_mpa",
    **{name: f"web.read.{name}" for name in ("sheet", "encoding", "timezone", "dates", "decimal")},
    **{name: f"fields.{name}" for name in ("segment", "sensor", "population", "elements")},
}
# Sentences that would send a user to the terminal for what the page has a button for.
_REWORDED = {"ingest.rejected-rows": "web.loaded.rejected", "ingest.unmapped": "web.loaded.unmapped"}
_OPTION = re.compile(
    r"""`reldb\ (?P<page>rates)` | `[^`]*`
    | (?<![^\s(])--(?P<option>[a-z][a-z-]*)
      (?:\ (?P<field>[a-z_{}]+)=(?P<value>"[^"]*"|''|\S*[^\s.,;)])
        |\ (?P<choice>register|records|segments|daily-peak|dmy|mdy|comma|point)\b)?""",
    re.VERBOSE,
)


class PageLanguage(Language):
    """It rewrites a sentence before its values go in, so users' text stays as it is."""

    def __call__(self, key: str, /, **values: Any) -> str:
        return super().__call__(_REWORDED.get(key, key), **values)

    def vformat(self, format_string: str, args: Sequence[Any], kwargs: Mapping[Any, Any]) -> str:
        return super().vformat(self.with_labels(format_string), args, kwargs)

    def with_labels(self, sentence: str) -> str:
        """A command that has no page stays, and so does an option that no form has."""
        return _OPTION.sub(self._labelled, sentence) if "--" in sentence else sentence

    def _labelled(self, found: re.Match[str]) -> str:
        option, field, value, choice = found.group("option", "field", "value", "choice")
        if found["page"]:
            return self._quoted(self(f"web.tab.{found['page']}"))
        if option == "where" and field:
            return self._quoted(self.field(field))
        if not option or not (label := self._known(_WORDED_AS.get(option, f"web.option.{option}"))):
            return found[0]
        if choice:
            setting = self._known(f"web.option.{option}.{choice}") or self._known(f"web.read.{choice}")
            return self._quoted(f"{label}: {setting or self.field(choice)}")
        if field:
            setting = (
                value if option == "unit" else self("ingest.kept") if value == "''" else self.field(field)
            )
            return self._quoted(f"{label}: {setting}")
        return self._quoted(label)

    def _known(self, key: str) -> str | None:
        try:
            return self(key)
        except KeyError:
            return None

    def _quoted(self, label: str) -> str:
        return f"“{label}”" if self.code == "en" else f"«{label}»"
