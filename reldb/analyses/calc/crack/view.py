from collections.abc import Iterable, Iterator

import numpy as np

from reldb.analyses.calc.crack.result import CrackResult
from reldb.analyses.calc.view import fill, heading, inputs_table, measure, rounded_down
from reldb.render.blocks import Block, Facts, Formula, Paragraph, finding
from reldb.render.plots import Axes, legend_below, mark_y, plot, plot_points
from reldb.wording import Language


def view(result: CrackResult, say: Language) -> Iterable[Block]:
    yield heading(result, say)
    yield from map(finding, _findings(result, say))

    def depth(value: float, mode: str) -> str:
        return f"{measure(rounded_down(value), 'mm', say, 3)} ({say(f'crack.mode.{mode}')})"

    def years(value: float | None) -> str:
        return say("crack.unlimited") if value is None else say.number(rounded_down(value), 3)

    facts = {
        "crack.row.critical": depth(result.critical_depth_mm, result.critical_mode),
        "crack.row.allowable": depth(result.allowable_depth_mm, result.allowable_mode),
        "crack.row.years": years(result.years),
        "crack.row.years-allowable": years(result.years_to_allowable),
        "crack.row.failure": measure(rounded_down(result.failure_pressure_mpa), "MPa", say, 3),
        "crack.row.permitted": measure(rounded_down(result.permitted_pressure_mpa), "MPa", say, 3),
    }
    yield Facts.of(say, facts)
    if result.published and result.published.critical_mode != "range":
        yield Paragraph(say("crack.published-why", depth=result.published.critical_depth_mm), "note")
    yield Paragraph(say("crack.constant-length"), "note")
    yield plot(say("crack.figure.pressure"), _draw_pressure, result, say)
    if result.growth:
        yield plot(say("crack.figure.growth"), _draw_growth, result, say)
    yield inputs_table(result.inputs, say)
    yield from _working(result, say)


def _findings(result: CrackResult, say: Language) -> Iterator[str]:
    values = {
        "critical": rounded_down(result.critical_depth_mm),
        "allowable": rounded_down(result.allowable_depth_mm),
        "length": result.pipe.length,
        "pressure": result.max_pressure_mpa,
        "depth": result.crack_depth_mm or rounded_down(result.start_depth_mm),
        "years": result.years and rounded_down(result.years),
        "permitted": rounded_down(result.permitted_pressure_mpa),
        "required": result.required_years,
    }
    capped = "-range" if result.critical_mode == "range" else ""
    yield say(f"crack.finding.depths{capped}", **values)
    if result.start_depth_mm:
        life = "unlimited" if result.years is None else f"years{capped}" if result.years else "spent"
        yield say(f"crack.finding.{life}", **values)
    if result.crack_depth_mm is not None:
        within = result.crack_depth_mm <= result.allowable_depth_mm
        yield say(f"crack.finding.{'within' if within else 'beyond'}", **values)
    if result.required_years is not None:
        lasts = result.years is None or result.years >= result.required_years
        yield say(f"crack.finding.{'lasts' if lasts else 'falls-short' + capped}", **values)


def _draw_pressure(axes: Axes, result: CrackResult, say: Language) -> None:
    pipe = result.pipe
    depths = np.linspace(0.002, 1, 300) * pipe.deepest
    axes.plot(depths, pipe.collapse_pressure(depths), label=say("crack.mode.collapse"))
    axes.plot(depths, pipe.fracture_pressure(depths), label=say("crack.mode.fracture"))
    factored = result.max_pressure_mpa * result.given("safety_factor")
    mark_y(axes, result.max_pressure_mpa, "-.", say("crack.legend.maximum"))
    mark_y(axes, factored, ":", say("crack.legend.factored"))
    if result.crack_depth_mm is not None:
        point = result.crack_depth_mm, result.failure_pressure_mpa
        plot_points(axes, *point, "o", color="black", label=say("crack.legend.crack"))
    axes.set(xlabel=say("crack.axis.depth"), ylabel=say("crack.axis.pressure"))
    axes.set_ylim(0, 1.25 * max(factored, pipe.flow_stress / pipe.hoop_per_pressure))
    legend_below(axes)


def _draw_growth(axes: Axes, result: CrackResult, say: Language) -> None:
    axes.plot([step.years for step in result.growth], [step.depth_mm for step in result.growth])
    mark_y(axes, result.critical_depth_mm, "-.", say("crack.row.critical"))
    mark_y(axes, result.allowable_depth_mm, ":", say("crack.row.allowable"))
    axes.set(xlabel=say("crack.axis.years"), ylabel=say("crack.axis.depth"))
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")


def _limit_step(name: str, depth: float, pressure: float, result: CrackResult, say: Language) -> Formula:
    pipe, at = result.pipe, np.array(depth)
    hoop = pipe.hoop_per_pressure
    collapse = pipe.flow_stress, depth, pipe.wall, depth, pipe.wall, pipe.bulging
    collapse_stress = float(pipe.collapse_pressure(at)) * hoop
    fracture = pipe.toughness, float(pipe.shape(at)), depth / 1000, float(pipe.fracture_pressure(at)) * hoop
    return Formula(
        say(f"crack.row.{name}"),
        "σh = p (D − 2t)/(2t) ≤ min(σf (1 − a/t)/(1 − a/(t M)); Kc/(Y √(π a)))",
        fill("σh = {} × {} = {};  ", say, pressure, hoop, pressure * hoop)
        + fill("{} × (1 − {}/{})/(1 − {}/({} × {})) = {};  ", say, *collapse, collapse_stress)
        + fill("{}/({} × √(π × {})) = {}", say, *fracture, unit="MPa"),
    )


def _working(result: CrackResult, say: Language) -> Iterator[Formula]:
    pipe, given, factor = result.pipe, result.given, result.given("safety_factor")
    strengths = given("yield_strength"), given("tensile_strength")
    yield Formula(
        say("crack.step.flow"),
        "σf = (Re + Rm)/2",
        fill("({} + {})/2 = {}", say, *strengths, pipe.flow_stress, unit="MPa"),
    )
    sizes = pipe.length, pipe.outer_diameter, pipe.wall
    z = pipe.length**2 / (pipe.outer_diameter * pipe.wall)
    yield Formula(
        say("crack.step.bulging"),
        fill("z = L²/(D t);  M = √(1 + {} z − {} z²)", say, 0.6275, 0.003375)
        if z <= 50
        else fill("z = L²/(D t);  M = {} + {} z", say, 3.3, 0.032),
        fill("z = {}²/({} × {}) = {};  M = {}", say, *sizes, z, pipe.bulging),
    )
    yield _limit_step("critical", result.critical_depth_mm, result.max_pressure_mpa, result, say)
    yield _limit_step("allowable", result.allowable_depth_mm, factor * result.max_pressure_mpa, result, say)
    yield _limit_step("failure", result.start_depth_mm, result.failure_pressure_mpa, result, say)
    yield Formula(
        say("crack.row.permitted"),
        "p = pf/k",
        fill(
            "{}/{} = {}", say, result.failure_pressure_mpa, factor, result.permitted_pressure_mpa, unit="MPa"
        ),
    )
    if result.growth:
        ends = result.start_depth_mm / 1000, result.critical_depth_mm / 1000
        hoop_range = result.equivalent_range_mpa * pipe.hoop_per_pressure
        law = result.cycles_per_year, given("paris_coefficient"), hoop_range, given("paris_exponent")
        yield Formula(
            say("crack.row.years"),
            "T = ∫ da/(n C (Y Δσh √(π a))^m)",
            fill("∫[{}; {}] da/({} × {} × (Y × {} × √(π a))^{}) = {}", say, *ends, *law, result.years),
        )
