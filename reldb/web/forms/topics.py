"""The analysis pages, as data: what each asks, and what its form offers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reldb.web.forms.controls import DATES, Control, filters, rare
from reldb.web.forms.parameters import Question, parameters


@dataclass(frozen=True)
class Offer:
    """The parameters of a page's report. It `departs` if the page has options that the report does not take."""

    query: Mapping[str, str | list[str]]
    departs: bool


@dataclass(frozen=True)
class Report:
    """A kind of report, and the parameters of a page that carry over to it."""

    kind: str
    takes: tuple[str, ...]

    def offer(self, chosen: Mapping[str, list[str]]) -> Offer | None:
        if self.kind == "segment" and "segment" not in chosen:
            return None
        taken = {
            "target_q" if name == "target" else name: chosen[name] for name in self.takes if name in chosen
        }
        return Offer({"kind": self.kind, **taken}, departs=len(taken) < len(chosen))


@dataclass(frozen=True, kw_only=True)
class Topic:
    """`name` is its wording. It takes records of all the `needs`, or those that serve `instead`."""

    path: str
    name: str
    analysis: str
    needs: tuple[str, ...]
    instead: str | None = None
    controls: tuple[Control, ...]
    fixed: Mapping[str, str] = field(default_factory=dict)
    report: Report | None = None

    @property
    def area(self) -> str:
        return self.path.split("/")[1]

    def missing(self, counts: Mapping[str, int]) -> list[str]:
        return (
            [] if self.instead and counts[self.instead] else [kind for kind in self.needs if not counts[kind]]
        )

    def question(self, query: Mapping[str, list[str]]) -> Question:
        ranked = {"by": "segment"} if self.analysis == "pof" and "segment" not in query else {}
        return Question(self.analysis, {**with_where(self.analysis, query), **self.fixed, **ranked})

    def offer(self, query: Mapping[str, list[str]]) -> Offer | None:
        if self.report is None:
            return None
        usual = {control.name for control in self.controls if query.get(control.name) == [control.default]}
        chosen = {name: values for name, values in query.items() if name not in usual}
        return self.report.offer(
            with_where(self.analysis, chosen) if "where" in self.report.takes else chosen
        )


def with_where(method: str, query: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """In a page's URL, any name that is no option of the method is a field to select by."""
    options = {info.alias or name for name, info in parameters(method).model_fields.items()}
    pairs = [f"{name}={value}" for name, values in query.items() if name not in options for value in values]
    where = [*query.get("where", ()), *pairs]
    return {name: values for name, values in query.items() if name in options} | (
        {"where": where} if where else {}
    )


def _segment(kind: str, *, required: bool = False) -> Control:
    return Control("segment", (kind,), required=required)


_PIPE = ("pipeline", "system", "location", "operator", "product", "manufacturer", "grade")
_RATES_BY = (
    *("cause", "mode", "facility", "segment", "operator", "system", "location", "manufacturer", "grade"),
    *("diameter", "wall", "age", "year", "register"),
)
_MILLS_BY = ("manufacturer", "year", "specification", "grade", "heat")
_PROPERTIES = (
    *("yield_mpa", "tensile_mpa", "elongation_pct", "reduction_pct"),
    *("impact_energy_j", "impact_toughness_jcm2", "carbon_equivalent_pct"),
)
_CERTIFICATES = (
    *filters("certificates", "manufacturer", "grade", "specification", "outer_diameter_mm", "wall_mm"),
    *DATES,
)
_LOADING = (
    Control("strength", choices=("yield", "tensile"), default="yield"),
    Control("load", choices=("time", "daily-peak", "yearly-peak"), default="time"),
    *DATES,
    Control("target"),
    Control("wall_mm", worded_as="wall"),
    Control("pressure_mpa", worded_as="pressure"),
    rare("bandwidth_stress_mpa", "bandwidth-stress"),
    rare("bandwidth_strength_mpa", "bandwidth-strength"),
)
_MILLS_REPORT = Report("mills", ("where", "from", "to"))
SEGMENT_REPORT = Report("segment", ("segment", "from", "to", "target"))
SEGMENT = Control("segment", ("segments",))
SEGMENT_FILTERS = filters("segments", *_PIPE, "category")

TOPICS = (
    Topic(
        path="/failures",
        name="rates",
        analysis="rates",
        needs=("failures",),
        controls=(
            Control("by", choices=_RATES_BY, default="cause", times=2),
            *DATES,
            Control("register", ("failures",), is_filter=True, blank="web.not-chosen"),
            *filters("failures", "cause", "mode", "facility"),
            *filters("segments", "segment"),
            *filters("failures segments", *_PIPE),
            rare("exposure", choices=("segments", "records")),
        ),
        report=Report("failures", ("where", "from", "to", "by")),
    ),
    Topic(
        path="/failures/survival",
        name="survival",
        analysis="survival",
        needs=("segments", "failures"),
        instead="lifetimes",
        controls=(
            Control("population", ("lifetimes",), blank="web.option.population.segments"),
            Control("at"),
            Control("further"),
            *DATES,
            rare("step"),
            rare("shape"),
        ),
    ),
    Topic(
        path="/mills",
        name="compare",
        analysis="compare",
        needs=("certificates",),
        controls=(
            Control("by", choices=_MILLS_BY, default="manufacturer"),
            Control("property", choices=(*_PROPERTIES, "yield_ratio"), default="yield_mpa"),
            *_CERTIFICATES,
            *filters("certificates", "impact_temperature_c"),
            Control("minimum"),
            Control("maximum"),
        ),
        fixed={"kind": "certificates"},
        report=_MILLS_REPORT,
    ),
    Topic(
        path="/mills/distribution",
        name="fit",
        analysis="fit",
        needs=("certificates",),
        controls=(
            Control(
                "field",
                choices=tuple(f"certificates.{name}" for name in _PROPERTIES),
                default="certificates.yield_mpa",
            ),
            Control("by", choices=_MILLS_BY[:-1]),
            *_CERTIFICATES,
            rare("bandwidth"),
            rare("adaptive", choices=("true",)),
            rare("subgroup"),
        ),
        report=_MILLS_REPORT,
    ),
    Topic(
        path="/mills/probability",
        name="pof-by-mill",
        analysis="pof",
        needs=("segments", "certificates", "pressure"),
        controls=(_segment("pressure", required=True), *filters("certificates", "grade"), *_LOADING),
        fixed={"by": "manufacturer"},
        # Here the dates choose readings, and in the report certificates.
        report=Report("mills", ("where", "segment", "target")),
    ),
    Topic(
        path="/segments/life",
        name="life",
        analysis="life",
        needs=("segments", "thickness"),
        controls=(
            _segment("thickness"),
            Control("gamma"),
            Control("confidence"),
            DATES[1],
            *map(rare, ("elements", "pressure_mpa", "yield_mpa")),
            rare("design_factor", "design-factor"),
        ),
        report=SEGMENT_REPORT,
    ),
    Topic(
        path="/segments/probability",
        name="pof",
        analysis="pof",
        needs=("segments", "certificates", "pressure"),
        controls=(_segment("pressure"), *filters("certificates", "manufacturer", "grade"), *_LOADING),
        report=SEGMENT_REPORT,
    ),
    Topic(
        path="/segments/welds",
        name="welds",
        analysis="compare",
        needs=("welds",),
        controls=(
            _segment("welds"),
            Control("by", choices=("segment", "defect_type", "year"), default="segment"),
            *DATES,
        ),
        fixed={"kind": "welds"},
        report=SEGMENT_REPORT,
    ),
    Topic(
        path="/segments/cycles",
        name="cycles",
        analysis="cycles",
        needs=("pressure",),
        controls=(
            _segment("pressure", required=True),
            *filters("pressure", "sensor"),
            *DATES,
            Control("min_range_mpa"),
            rare("max_gap_h", "max-gap"),
        ),
        report=SEGMENT_REPORT,
    ),
    Topic(
        path="/segments/curvature",
        name="curvature",
        analysis="curvature",
        needs=("curvature",),
        controls=(_segment("curvature", required=True),),
    ),
)
TOPIC_NAMED = {topic.name: topic for topic in TOPICS}


def tabs_of(area: str) -> list[tuple[str, str]]:
    """Each tab's path and name."""
    tabs = [(topic.path, topic.name) for topic in TOPICS if topic.area == area]
    return [("/segments", "summary"), *tabs] if area == "segments" else tabs
