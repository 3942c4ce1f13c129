from collections.abc import Iterable, Iterator

import numpy as np

from reldb.analyses.calc.view import fill, heading, inputs_table, rounded_up
from reldb.analyses.calc.weld_toe import SHAPE_KEYS
from reldb.analyses.calc.weld_toe.result import WeldToeResult
from reldb.pipe.tolerance import least_toe_radius
from reldb.render.blocks import Block, Formula, Paragraph, Table, finding
from reldb.render.plots import Axes, plot
from reldb.wording import Language


def view(result: WeldToeResult, say: Language) -> Iterable[Block]:
    yield heading(result, say)
    kind = "none" if result.alpha_min < 1 else "radius" if result.governing_radius_mm else "any"
    cycles = round(result.given("cycles"))
    yield finding(
        say(
            f"weld-toe.finding.{kind}",
            cycles=cycles,
            reliability=result.reliability,
            radius=rounded_up(result.governing_radius_mm),
        )
    )
    if result.verdict:
        yield finding(say(f"weld-toe.verdict.{result.verdict}", radius=result.toe_radius_mm))
    both = result, result.published
    yield Table(
        say("weld-toe.table"),
        ["", say("weld-toe.first-order"), say("weld-toe.published")],
        [
            (say("weld-toe.alpha"), *[say.fixed(result.alpha, 2)] * 2),
            (say("weld-toe.alpha-min"), *(say.fixed(each.alpha_min, 2) for each in both)),
            (say("weld-toe.radius"), *(say.fixed(rounded_up(each.radius_min_mm), 2) for each in both)),
        ],
    )
    yield Paragraph(say("weld-toe.published-why"), "note")
    yield plot(say("weld-toe.figure"), _draw, result, say)
    yield inputs_table(result.inputs, say)
    yield from _working(result, say)


def _draw(axes: Axes, result: WeldToeResult, say: Language) -> None:
    cycles = result.given("cycles")
    offset, ovality, width = map(result.given, SHAPE_KEYS)
    ratios = np.geomspace(0.1, 10, 81)
    for name, alpha in (("first-order", result.alpha_min), ("published", result.published.alpha_min)):
        alphas = alpha * ratios ** (-result.given("exponent") / 2)
        radii = [
            least_toe_radius(offset, ovality, width, least) if least >= 1 else np.nan for least in alphas
        ]
        axes.plot(cycles * ratios, radii, label=say(f"weld-toe.{name}"))
    if result.toe_radius_mm is not None:
        axes.plot([cycles], [result.toe_radius_mm], "ko", label=say("calc.input.toe_radius"))
    axes.set_xlim(cycles / 10, cycles * 10)
    axes.set(xscale="log", xlabel=say("calc.input.cycles"), ylabel=say("weld-toe.radius"))
    axes.legend()


def _working(result: WeldToeResult, say: Language) -> Iterator[Formula]:
    keys = (
        "cycles",
        "exponent",
        "plasticity",
        "stress_concentration",
        "strain_safety_factor",
        "working_strain",
    )
    yield Formula(
        say("weld-toe.alpha"),
        "α = √(N^−m χ Kσ/(K ε))",
        fill("√({}^−{} × {} × {}/({} × {})) = {}", say, *map(result.given, keys), result.alpha),
    )
    covs = result.coefficients_of_variation
    start = result.alpha, result.quantile
    published = covs["plasticity"], covs["working_strain"], result.published.alpha_min
    yield Formula(
        f"{say('weld-toe.alpha-min')}: {say('weld-toe.first-order')}",
        "αmin = α (1 − u/2 √(Aχ² + AK² + Aε²))",
        fill("{} × (1 − {}/2 × √({}² + {}² + {}²)) = {}", say, *start, *covs.values(), result.alpha_min),
    )
    yield Formula(
        f"{say('weld-toe.alpha-min')}: {say('weld-toe.published')}",
        "αmin = α (1 − u √(Aχ² + Aε²))",
        fill("{} × (1 − {} × √({}² + {}²)) = {}", say, *start, *published),
    )
    offset, ovality, width = map(result.given, SHAPE_KEYS)
    least = min(result.alpha_min, result.published.alpha_min)
    numbers = 4.26, offset, 0.818, ovality, 0.0716, width, 0.725, least, 3.756, result.governing_radius_mm
    yield Formula(
        say("weld-toe.radius"),
        fill("r = max(0; ({} Δ + {} θ + {} b − {} − αmin)/{})", say, *numbers[::2]),
        fill("max(0; ({} × {} + {} × {} + {} × {} − {} − {})/{}) = {}", say, *numbers),
    )
