"""Headers and cells in the words of the people who keep these records."""

import datetime as dt

import pytest

from reldb.errors import ReldbError
from reldb.kinds import kind_named
from reldb.read.layout.headers import match_header


@pytest.mark.parametrize(
    ("kind", "header", "field"),
    [
        ("segments", "Наименование участка", "segment"),
        ("segments", "Наруж. диаметр газопровода, мм", "outer_diameter_mm"),
        ("segments", "Диаметр (внутр.), мм", None),
        ("segments", "Толщина (изоляция), мм", None),
        ("segments", "Year (last repair)", None),
        ("failures", "Дата и время возникновения отказа", "date"),
        ("certificates", "U.T.S. (MPa)", "tensile_mpa"),
        ("certificates", "Массовая доля углерода, %", "carbon_pct"),
        ("certificates", "Date (dd.mm.yyyy)", "made"),
        ("thickness", "Элемент трубопровода", "element"),
        ("thickness", "Sотб, мм", "reject_mm"),
    ],
)
def test_what_a_header_names(kind, header, field):
    match = match_header(kind_named(kind), (header,))
    assert (match and match.field) == field


def failure(read, header, cell, **options):
    return read("failures", f"act;date;{header}\n1;2020-01-01;{cell}\n", **options)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Простій, год", "2", "downtime_h", 2),
        ("Простій", "2 год.", "downtime_h", 2),
        ("Простой, ч", "36:30", "downtime_h", 36.5),
        ("Простой", "2 ч 30 мин", "downtime_h", 2.5),
        ("Downtime, min", "1:30:00", "downtime_h", 1.5),
        ("Cost (k$)", "1.5", "cost", 1500),
        ("Cost (USD '000)", "1.5", "cost", 1500),
        ("Cost ($MM)", "1.5", "cost", 1.5e6),
        ("Ущерб, млрд руб.", "1,5", "cost", 1.5e9),
        ("Ущерб, руб.", "15 тыс.", "cost", 15_000),
        ("NPS (in)", "12", "outer_diameter_mm", 323.85),
    ],
)
def test_units_and_multiples(read, header, cell, field, value):
    assert failure(read, header, cell)[field] == [value]


def test_m_dollars_may_be_thousands_or_millions(read):
    with pytest.raises(ReldbError, match="--unit cost=1000 or"):
        failure(read, "Cost (M$)", "1.5")
    assert failure(read, "Cost (M$)", "1.5", unit={"cost": "1000"})["cost"] == [1500]


@pytest.mark.parametrize(("header", "unit"), [("Напрацювання, год", "h"), ("Срок службы, год", "years")])
def test_one_word_is_an_hour_in_ukrainian_and_a_year_in_russian(read, header, unit):
    assert read("lifetimes", f"population;{header}\nA;5\n")["unit"] == [unit]


def test_magnified_chemistry_and_a_temperature_in_the_header(read):
    row = read("certificates", "Cert;Mill;Cr x100;S, % ×1000;KCV-40, Дж/см2\n1;A;7;12;80\n").rows[0]
    expected = {
        "chromium_pct": 0.07,
        "sulphur_pct": 0.012,
        "impact_toughness_jcm2": 80,
        "impact_temperature_c": -40,
    }
    assert expected.items() <= row.items()


def test_several_impact_tests_are_kept_unread(read):
    staged = read("certificates", "Cert;Mill;KCU-60, Дж/см2;KCV-20, Дж/см2\n1;A;60;80\n")
    assert (staged["impact_toughness_jcm2"], staged.codes) == ([None], {"column-not-read"})


def test_the_actual_strength_under_a_header_of_three_rows(read):
    text = "Сертификат;Завод;Свойства;\n;;Предел текучести, МПа;\n;;норма;факт\n1;А;355;402\n"
    staged = read("certificates", text)
    assert (staged["yield_mpa"], staged.problems) == ([402], [])


def test_subtotals_are_skipped_and_names_like_them_are_not(read):
    names = ["Среднее - Верхнее", "Max 2", "Total Creek", "North Total", "Subtotal South", "Север Итог"]
    staged = read("segments", "segment;length_km\n" + "".join(f"{name};1\n" for name in names))
    assert (staged["segment"], staged.layout.skipped_rows) == (names[:3], (5, 6, 7))


def test_records_above_a_better_header_are_reported(read):
    staged = read("segments", "Segment,Wall (mm)\nA,1\n\nSegment,Length (km),Wall (mm)\nB,2,8\n")
    assert (staged["segment"], staged.codes) == (["B"], {"skipped-rows"})


def test_a_ditto_mark_is_no_name(read):
    staged = read("certificates", 'Cert;Mill\n1;ВТЗ\n2;-"-\n3;То же\n4;-//-\n')
    assert (staged["manufacturer"], [row for row, _, _ in staged.faults]) == (["ВТЗ"], [3, 4, 5])


@pytest.mark.parametrize("name", ["1,23457E+11", "2003-10-12", "12.окт"])
def test_names_that_a_spreadsheet_spoilt_are_reported(read, name):
    assert read("welds", f"weld;segment\n{name};A\n").codes == {"mangled-identifier"}


def test_a_wall_that_fills_its_pipe(read):
    staged = read("segments", "segment;length_km;OD, mm;Wall, mm\nA;1;12;8\nB;1;;8\nC;1;325;8\n")
    assert (staged["segment"], staged.faults) == (["B", "C"], [(2, "Wall, mm", "8")])


def test_points_before_three_digits_in_a_file_with_semicolons_are_reported(read):
    assert read("segments", "Участок;Длина, м\nA;1.250\nB;800\n").codes == {"point-as-decimal"}


@pytest.mark.parametrize(
    "text", ["act,Date (mm/dd/yyyy)\n1,3/4/2021", "act,Date,Repair date\n1,3/4/2021,3/20/2021"]
)
def test_a_header_or_another_column_settles_the_order_of_dates(read, text):
    assert read("failures", text)["date"] == [dt.date(2021, 3, 4)]


def test_a_first_record_that_spells_units_is_a_record(read):
    assert read("welds", "Weld,Repaired\nT,N\nB,Y\n")["weld"] == ["T", "B"]


def test_a_size_in_the_title_is_no_unit_of_the_columns(read):
    with pytest.raises(ReldbError, match="no unit"):
        read("segments", "Газопровод 530 мм\nУчасток;Длина\nA;12500\n")


def test_a_second_figure_in_brackets_under_two_units(read):
    staged = read("certificates", "Cert;Mill;Предел текучести, Н/мм² (кгс/мм²)\n1;A;400 (41)\n")
    assert staged["yield_mpa"] == [400]


def test_values_only_in_a_second_unit_are_reported(read):
    start = "Cert;Mill;Yield, MPa;Yield, ksi\n1;A;400;58\n"
    assert read("certificates", start).codes == set()
    assert read("certificates", start + "2;A;;58\n").codes == {"column-not-read"}
