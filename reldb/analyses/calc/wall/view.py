from collections.abc import Iterable, Iterator

import numpy as np

from reldb.analyses.calc.view import fill, heading, inputs_table, rounded_up
from reldb.analyses.calc.wall.result import WallResult
from reldb.render.blocks import Block, Formula, Paragraph, Table, finding
from reldb.render.plots import Axes, plot
from reldb.stats.laws import Law
from reldb.wording import Language


def view(result: WallResult, say: Language) -> Iterable[Block]:
    yield heading(result, say)
    state = "none" if result.required_wall_mm is None else "enough" if result.wall_sufficient else "thin"
    yield finding(
        say(f"wall.finding.{state}", required=rounded_up(result.required_wall_mm), wall=result.wall_mm)
    )
    judged = "q" if result.permitted_q is None else "within" if result.q <= result.permitted_q else "above"
    yield finding(say(f"wall.finding.{judged}", q=result.q, permitted=say.short(result.permitted_q)))
    # Where the published formula gives the opposite verdict, its explanation is shown as a finding.
    disputed = result.permitted_q is not None and result.q <= result.permitted_q < result.published.q
    yield Paragraph(say("wall.published-why", q=result.published.q), "finding" if disputed else "note")
    spreads = {"resistance": result.resistance, **result.stresses, "published": result.published.resistance}
    yield Table.of(
        say("wall.stresses", governing=say(f"wall.row.{result.governing_stress}").lower()),
        spreads,
        ("", lambda name: say(f"wall.row.{name}")),
        (say("wall.column.mean"), lambda name: say.fixed(spreads[name].mean_mpa, 1)),
        (say("section.column.sd"), lambda name: say.fixed(spreads[name].sd_mpa, 1)),
    )
    yield plot(say("wall.figure"), _draw, result, say)
    yield inputs_table(result.inputs, say)
    yield from _working(result, say)


def _draw(axes: Axes, result: WallResult, say: Language) -> None:
    curves = {
        result.governing_stress: result.stresses[result.governing_stress],
        "resistance": result.resistance,
    }
    for name, spread in curves.items():
        label = say(f"wall.row.{name}")
        if spread.sd_mpa:
            stresses = spread.mean_mpa + spread.sd_mpa * np.linspace(-4.5, 4.5, 200)
            axes.plot(stresses, Law("normal", spread.mean_mpa, spread.sd_mpa).pdf(stresses), label=label)
        else:
            axes.plot([spread.mean_mpa] * 2, [0, 1], transform=axes.get_xaxis_transform(), label=label)
    axes.set(xlabel=say("section.column.stress"), ylabel=say("wall.axis.density"))
    axes.set_ylim(bottom=0)
    axes.legend()


def _working(result: WallResult, say: Language) -> Iterator[Formula]:
    given = result.given
    resistance, hoop = result.resistance.mean_mpa, result.stresses["hoop"].mean_mpa
    load, outer = (given("load_factor"), given("pressure")), given("outer_diameter")
    factors = map(given, ("tensile_strength", "service_factor", "material_factor", "importance_factor"))
    yield Formula(
        say("wall.row.resistance"),
        "R1 = Rm m/(k1 kn)",
        fill("{} × {}/({} × {}) = {}", say, *factors, resistance, unit="MPa"),
    )
    wall, axial = result.wall_mm, result.axial_stress_mpa
    yield Formula(
        say("wall.row.hoop"),
        "σh = n p (D − 2t)/(2t)",
        fill("{} × {} × ({} − 2 × {})/(2 × {}) = {}", say, *load, outer, wall, wall, hoop, unit="MPa"),
    )
    thermal = map(given, ("expansion", "modulus", "temperature_difference"))
    yield Formula(
        say("wall.step.axial"),
        "σa = μ σh − α E ΔT",
        fill("{} × {} − {} × {} × {} = {}", say, given("poisson_ratio"), hoop, *thermal, axial, unit="MPa"),
    )
    if axial < 0:
        ratio = min(-axial / resistance, 1)
        yield Formula(
            say("wall.step.biaxial"),
            fill("ψ = √(1 − {} (|σa|/R1)²) − {} |σa|/R1", say, 0.75, 0.5),
            fill("√(1 − {} × {}²) − {} × {} = {}", say, 0.75, ratio, 0.5, ratio, result.biaxial_factor),
        )
    numbers = *load, outer, result.biaxial_factor, resistance, *load, result.required_wall_mm
    yield Formula(
        say("wall.step.required"),
        "t = n p D/(2 (ψ R1 + n p))",
        fill("{} × {} × {}/(2 × ({} × {} + {} × {})) = {}", say, *numbers, unit="mm"),
    )
    stress = result.stresses[result.governing_stress]
    checks = {
        "q": (result.resistance, result.q),
        "published": (result.published.resistance, result.published.q),
    }
    for name, (spread, q) in checks.items():
        moments = spread.mean_mpa, stress.mean_mpa, spread.sd_mpa, stress.sd_mpa
        yield Formula(
            say(f"wall.step.{name}"),
            "q = Φ(−(R − σ)/√(s(R)² + s(σ)²));  R = " + ("R1" if name == "q" else "ψ(σh) R1"),
            fill("Φ(−({} − {})/√({}² + {}²)) ", say, *moments) + say.format("= {:p}", q),
        )
