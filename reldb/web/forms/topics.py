"""The declared pages, each with its form filled in from its analysis's options."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from reldb.declaration import Control, Declaration, Page, Parameter, ReportLink
from reldb.web.forms.parameters import DECLARED, Question, offered
from reldb.wording import is_worded

_SEGMENTS_TAB = ("/segments", "web.tab.summary")


@dataclass(frozen=True)
class Offer:
    """The parameters of a page's report. It `departs` if the page has options that the report does not take."""

    query: Mapping[str, str | list[str]]
    departs: bool


def offer_of(report: ReportLink, chosen: Mapping[str, list[str]]) -> Offer | None:
    if report.needs and report.needs not in chosen:
        return None
    taken = {report.renamed.get(name, name): chosen[name] for name in report.takes if name in chosen}
    return Offer({"kind": report.kind, **taken}, departs=len(taken) < len(chosen))


@dataclass(frozen=True)
class Topic:
    """A page, and the analysis that it shows."""

    page: Page
    analysis: Declaration

    def key(self, use: str = "page") -> str:
        """Its wording as a `page`, in the `overview`, or as a `question`."""
        return f"{self.analysis.topic}.{use}.{self.page.name}"

    @cached_property
    def options(self) -> dict[str, Parameter]:
        return offered(self.analysis.name)

    @cached_property
    def controls(self) -> tuple[Control, ...]:
        page = self.page
        listed = [Control(item) if isinstance(item, str) else item for item in page.form]
        taken = {"where", *page.fixed, *page.for_all_segments, *page.without, *(item.name for item in listed)}
        others = (Control(name, folded=bool(listed)) for name in self.options if name not in taken)
        return tuple(map(self._completed, (*listed, *others)))

    def _completed(self, control: Control) -> Control:
        if control.name == "segment" and not control.stored_in:
            control = replace(control, stored_in=self.page.needs[-1:])
        if (option := self.options.get(control.name)) is None or control.choices:
            return control
        default = option.default if option.choices and not option.required else control.default
        choices = ("true",) if option.text_type is bool else option.choices
        return replace(
            control, choices=choices, default=default, required=control.required or option.required
        )

    def missing(self, counts: Mapping[str, int]) -> list[str]:
        if self.page.instead and counts[self.page.instead]:
            return []
        return [kind for kind in self.page.needs if not counts[kind]]

    def question(self, query: Mapping[str, list[str]]) -> Question:
        fixed = {**self.page.fixed, **({} if "segment" in query else self.page.for_all_segments)}
        return Question(self.analysis.name, {**with_where(self.analysis.name, query), **fixed})

    def offer(self, query: Mapping[str, list[str]]) -> Offer | None:
        if (report := self.page.report) is None:
            return None
        usual = {control.name for control in self.controls if query.get(control.name) == [control.default]}
        chosen = {name: values for name, values in query.items() if name not in usual}
        return offer_of(report, with_where(self.analysis.name, chosen) if "where" in report.takes else chosen)


def with_where(method: str, query: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """In a page's URL, any name that is no option of the method is a field to select by."""
    options = offered(method)
    pairs = [f"{name}={value}" for name, values in query.items() if name not in options for value in values]
    where = [*query.get("where", ()), *pairs]
    return {name: values for name, values in query.items() if name in options} | (
        {"where": where} if where else {}
    )


TOPICS = sorted(
    (Topic(page, declared) for declared in DECLARED.values() for page in declared.pages),
    key=lambda topic: topic.page.order,
)
TOPIC_NAMED = {topic.page.name: topic for topic in TOPICS}
OVERVIEW = sorted(
    (topic for topic in TOPICS if topic.page.overview), key=lambda topic: topic.page.overview or ()
)


def tabs_of(area: str) -> list[tuple[str, str]]:
    """Each tab's path and wording."""
    tabs = [(topic.page.path, topic.key()) for topic in TOPICS if topic.page.area == area]
    return [_SEGMENTS_TAB, *tabs] if area == "segments" else tabs


def tab_after_loading(kind: str) -> tuple[str, str]:
    tabs = ((topic.page.path, topic.key()) for topic in TOPICS if kind in topic.page.after_loading)
    return next(tabs, _SEGMENTS_TAB)


def menu() -> list[tuple[str, str]]:
    """Each area's first path and its wording. An area without wording of its own takes its first tab's."""
    firsts = {area: tabs_of(area)[0] for area in (topic.page.area for topic in TOPICS)}
    areas = [
        (path, key if is_worded(key := f"web.nav.{area}") else tab) for area, (path, tab) in firsts.items()
    ]
    return areas + [
        (f"/{name}", f"{item.topic}.page.{name}") for name, item in DECLARED.items() if item.cases
    ]
