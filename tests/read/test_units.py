import pytest
from hypothesis import given
from hypothesis import strategies as st

from reldb.errors import ReldbError
from reldb.read.values.units import convert, find_unit, parse_quantity, quantity


@pytest.mark.parametrize(
    ("written", "target", "expected"),
    [
        ("94 kgf/cm2", "MPa", 9.218251),
        ("94 кгс/см²", "MPa", 9.218251),
        ("94 кг/см2", "MPa", 9.218251),
        ("40,5 кгс/мм2", "MPa", 397.169325),
        ("355 H/мм²", "MPa", 355),
        ("355 N/mm^2", "MPa", 355),
        ("7,5 MПа", "bar", 75),
        ("52 KSI", "MPa", 358.5273792),
        ("100 psig", "kPa", 689.4757293),
        ("2 bara", "MPa", 0.098675),
        ("1 МПа (абс.)", "MPa", 0.898675),
        ("210 GPa", "MPa", 210_000),
        ("2e-5 1/cm", "1/m", 0.002),
        ("0.002/m", "1/km", 2),
        ("3 kN*m2", "N*mm2", 3e9),
        ("3 кН·м²", "N*m2", 3000),
        ("3 kN m", "J", 3000),
        ("5 N/cm3", "MPa/m", 5),
        ("1000 cm3", "l", 1),
        ("1 ksi*in^0.5", "MPa√m", 1.0988435),
        ("1 MPa*sqrt(m)", "N/mm^1.5", 31.6227766),
        ("1.2e-5 1/°C", "1/K", 1.2e-5),
        ("212 °F", "°C", 100),
        ("−40 ℃", "deg F", -40),
        ("0 °С", "K", 273.15),
        ("1 234,5 м", "km", 1.2345),
        ('0.375"', "mm", 9.525),
        ("1 mile", "km", 1.609344),
        ("1 кгс·м/см2", "J/cm2", 9.80665),
        ("1 ft-lb", "J", 1.35581795),
        ("2 тыс. м3", "m3", 2000),
        ("0.1 мм/год", "mm/year", 0.1),
        ("5 %", "", 0.05),
    ],
)
def test_conversions_match_their_definitions(written, target, expected):
    assert quantity(written, target) == pytest.approx(expected, rel=1e-7)


def test_a_temperature_difference_has_no_offset():
    assert convert(9, "°F", "K", difference=True) == pytest.approx(5)
    assert convert(40, "K", "°C", difference=True) == 40


@pytest.mark.parametrize("written", ["5 mm", "5", "5 parsecs", "MPa", "1,234 MPa", "1e999 MPa", "5 MPa/"])
def test_a_wrong_or_ambiguous_quantity_is_refused(written):
    with pytest.raises(ReldbError):
        quantity(written, "MPa")


@given(
    st.floats(-1e6, 1e6),
    st.sampled_from([["MPa", "psi", "кгс/см2", "bara", "ksi"], ["°C", "°F", "K"], ["mm", "in", "mi", "км"]]),
    st.randoms(),
)
def test_converting_there_and_back_returns_the_value(value, family, random):
    unit, target = random.sample(family, 2)
    assert convert(convert(value, unit, target), target, unit) == pytest.approx(value, abs=1e-7)
    assert parse_quantity(f"{value!r} {unit}") == (value, unit)


@given(st.text(max_size=12))
def test_any_text_is_a_unit_or_none(written):
    unit = find_unit(written)
    assert unit is None or unit.size > 0
