import datetime as dt
import math

import numpy as np
import pytest
from pytest import approx

from reldb.errors import ReldbError

HERE = {"where": {"segment": "S"}}
YIELDS = np.random.default_rng(0).normal(420, 18, 40).round(1)


def used(result, key):
    return next(item for item in result.inputs if item.key == key)


def log(hours, pressures, temperatures):
    return [
        {
            "time": dt.datetime(2024, 1, 1) + dt.timedelta(hours=hour),
            "segment": "S",
            "pressure_mpa": p,
            "temperature_c": t,
        }
        for hour, p, t in zip(hours, pressures, temperatures, strict=True)
    ]


@pytest.fixture
def segment(load):
    load("segments", "segment,length_km,manufacturer,grade,tie_in_temperature_c\nS,10,North,X52,5\n")


def test_a_segment_stands_for_its_mill_and_grade(load, calc, segment):
    mills = [("North", "X52", value) for value in YIELDS] + [("South", "X70", 520), ("South", "X70", 530)]
    names = ("certificate", "manufacturer", "grade", "yield_mpa")
    load("certificates", [dict(zip(names, (f"C{n}", *row), strict=True)) for n, row in enumerate(mills)])
    stored = calc("section", yield_strength={"from": "certificates.yield_mpa", **HERE})
    assert stored.q == approx(calc("section", yield_strength={"values": YIELDS, "unit": "MPa"}).q)
    assert used(stored, "yield_strength").count == 40
    pooled = calc("soil", yield_strength={"from": "certificates.yield"})
    assert "mixed-records" in [warning.code for warning in pooled.warnings]
    least = calc("crack", yield_strength={"from": "certificates.yield_mpa", "take": "min", **HERE})
    assert least.given("yield_strength") == YIELDS.min()
    assert calc(
        "tolerance",
        mean=None,
        sd=None,
        unit=None,
        law="normal",
        sample={"from": "certificates.yield_mpa", **HERE},
    ).mean == approx(YIELDS.mean())


def test_defect_areas_sum_each_welds_unrepaired_defects_and_count_clean_welds(load, calc):
    load(
        "welds",
        "weld,segment,length_mm,depth_mm,repaired\n1,S,50,2,no\n1,S,30,1,\n2,S,90,3,yes\n3,S,,,\n4,S,20,1,no\n",
    )
    area = used(calc("section", defect_area={"from": "welds.defect_area", **HERE}), "defect_area")
    assert (area.count, area.value) == (4, approx((130 + 20) / 4 / (math.pi * 1009 * 11)))


def test_the_wall_comes_from_the_latest_survey(load, calc):
    surveys = {"2015-06-01": [11, 11.1, 10.9], "2024-06-01": [10.6, 10.2, 10.4]}
    rows = [
        {"segment": "S", "date": date, "point": f"P{point}", "nominal_mm": 11, "measured_mm": wall}
        for date, walls in surveys.items()
        for point, wall in enumerate(walls)
    ]
    load("thickness", rows)
    wall = used(calc("section", wall={"from": "thickness.measured_mm", **HERE}), "wall")
    assert (wall.value, wall.sd) == approx((10.4, 0.2))


def test_a_log_is_weighted_by_time_and_its_temperature_counts_from_the_tie_in(load, calc, segment):
    load("pressure", log([0, 1, 2, 10], [4, 5, 6, 5], [20, 30, 45, 30]))
    loads = {
        "pressure": {"from": "pressure.pressure_mpa", **HERE},
        "temperature_difference": {"from": "pressure.temperature_c", **HERE},
    }
    listed = {
        "pressure": {"values": [4, 5, *[6] * 8, 5], "unit": "MPa"},
        "temperature_difference": {"values": [15, 25, *[40] * 8, 25], "unit": "K"},
    }
    steel = {"mean": "540 MPa", "sd": "30 MPa"}
    stored, paired = (calc("wall", tensile_strength=steel, **given) for given in (loads, listed))
    assert (stored.q, stored.required_wall_mm) == approx((paired.q, paired.required_wall_mm))
    loads["temperature_difference"]["tie_in_temperature"] = "50 °F"
    assert calc("section", **loads).given("temperature_difference") == approx(385 / 11 - 5)


def test_a_long_log_keeps_its_scatter_in_the_wall_check(load, calc, segment):
    rng = np.random.default_rng(1)
    pressures = rng.normal(5, 0.4, 600).round(3)
    warming = (30 + 20 * (pressures - 5) + rng.normal(0, 3, 600)).round(1)
    load("pressure", log(range(600), pressures, warming + 5))
    stored = calc(
        "wall",
        tensile_strength="540 MPa",
        pressure={"from": "pressure.pressure_mpa"},
        temperature_difference={"from": "pressure.temperature_c"},
    )
    hoop = 1.1 * pressures * 798 / 22
    axial = 0.3 * hoop - 1.2e-5 * 206_000 * warming
    mises = np.sqrt(hoop**2 - hoop * axial + axial**2)
    assert vars(stored.stresses["mises"]) == approx(
        {"mean_mpa": mises.mean(), "sd_mpa": mises.std()}, rel=1e-4
    )


def test_a_logs_cycles_do_the_damage_of_the_same_cycles_stated(load, calc):
    load("pressure", log(range(0, 12 * 201, 12), [3, 5.5] * 100 + [3], [20] * 201))
    counted = calc("crack", cycles={"from": "pressure", **HERE}, cycles_per_year=None, pressure_range=None)
    assert counted.years == approx(calc("crack", cycles_per_year=365.25).years)
    assert "log-exceeds-maximum" in [warning.code for warning in counted.warnings]


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"yield_strength": {"from": "certificates.yield_mpa"}}, "yield_strength: No certificates"),
        ({"yield_strength": {"from": "certificates.yeld_mpa"}}, "yield_strength.from: .*yield_mpa"),
        ({"wall": {"from": "pressure.pressure_mpa"}}, "wall: 'MPa' cannot be converted to mm"),
        (
            {"temperature_difference": {"from": "pressure.temperature_c"}},
            "tie_in_temperature: segment 'S' has none",
        ),
    ],
)
def test_a_source_that_cannot_serve_is_refused_by_name(load, calc, changes, says):
    load("pressure", log([0, 1], [4, 5], [20, 30]))
    with pytest.raises(ReldbError, match=says):
        calc("section", **changes)


def test_a_section_takes_the_correlation_of_loads_from_one_log(load, calc, segment):
    scores = np.random.default_rng(2).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 1000)
    load("pressure", log(range(1000), (6.2 + 0.35 * scores[:, 0]).round(3), (40 + 6 * scores[:, 1]).round(1)))
    loads = {
        "pressure": {"from": "pressure.pressure_mpa", "law": "normal"},
        "temperature_difference": {"from": "pressure.temperature_c", "law": "normal"},
    }
    together = calc("section", **loads)
    assert together.given("load_correlation") == approx(np.corrcoef(scores.T)[0, 1], abs=0.01)
    assert together.q > 2 * calc("section", **loads, load_correlation=0).q
