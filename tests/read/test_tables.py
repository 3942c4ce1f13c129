"""Headers, units, words, and the rows that are no records."""

import pytest

from reldb.errors import ReldbError
from reldb.kinds import all_kinds, kind_named
from reldb.read.layout.headers import match_header
from reldb.read.values.vocabulary import classify
from reldb.wording import LANGUAGES, Language


@pytest.mark.parametrize(
    ("kind", "header", "field", "unit"),
    [
        ("certificates", "YIELD STRENGTH Rp0.2 [N/mm²]", "yield_mpa", "N/mm²"),
        ("certificates", "Предел текучести σт, Н/мм² (кгс/мм²)", "yield_mpa", "Н/мм²"),
        ("certificates", "Тимчасовий опір розриву, МПа", "tensile_mpa", "МПа"),
        ("certificates", "yield_ksi", "yield_mpa", "ksi"),
        ("certificates", "Ударная вязкость KCV, Дж/см2", "impact_toughness_jcm2", "Дж/см2"),
        ("certificates", "Wall thickness in mm", "wall_mm", "mm"),
        ("certificates", "HeatNo", "heat", None),
        ("certificates", "Номер трубы", "pipe", None),
        ("certificates", "%C", "carbon_pct", "%"),
        ("certificates", "Yield (min), MPa", None, None),
        ("certificates", "Yield/Tensile", None, None),
        ("certificates", "S (mm)", None, None),
        ("segments", "Протяжність, тис. км", "length_km", "тис. км"),
        ("segments", "MAOP (psig)", "max_pressure_mpa", "psig"),
        ("segments", "Inner diameter, mm", None, None),
        ("segments", "Ду, мм", None, None),
        ("segments", "NPS", "outer_diameter_mm", "NPS"),
        ("segments", "Год ввода в эксплуатацию", "commissioned", None),
        ("failures", "Operator ID", "operator_id", None),
        ("failures", "Cost (thousand USD)", "cost", "1000"),
        ("failures", "Cost ($000)", "cost", "1000"),
        ("failures", "Milepost", "km", "mi"),
        ("certificates", "CE (Pcm)", None, None),
        ("pressure", "Давление (абс.), МПа", "pressure_mpa", "МПа абс"),
        ("pressure", "Temp °F", "temperature_c", "°F"),
        ("pressure", "Pressure, 10^5 Pa", None, None),
        ("curvature", "Horizontal Per M", "horizontal_per_m", "Per M"),
        ("thickness", "Фактическая толщина стенки, мм", "measured_mm", "мм"),
        ("thickness", "Толщина стенки отбраковочная, мм", "reject_mm", "мм"),
    ],
)
def test_headers(kind, header, field, unit):
    match = match_header(kind_named(kind), (header,))
    assert ((match.field, match.unit) if match else (None, None)) == (field, unit)


@pytest.mark.parametrize("kind", all_kinds().values(), ids=all_kinds())
def test_each_field_is_known_by_its_name_and_by_its_labels(kind):
    misread = []
    for field in kind.fields.values():
        labels = (
            [] if field.name.endswith("_text") else [Language(code).field(field.name) for code in LANGUAGES]
        )
        for header in (field.name, field.name.upper(), *labels):
            match = match_header(kind, (header,))
            if not match or match.field != field.name or (field.unit and not match.unit):
                misread.append((header, field.name))
    # In a list of failures, «Объект» is more often the pipeline than the kind of facility.
    assert [header for header, _ in misread if header not in ("Объект", "Об’єкт")] == []


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [
        ("cause", "Наружная коррозия", "corrosion"),
        ("cause", "Коррозия сварного шва", "corrosion"),
        ("cause", "Брак СМР", "construction"),
        ("cause", "Заводской дефект сварного шва", "material"),
        ("cause", "Дії третіх осіб", "third-party"),
        ("cause", "Third Party.", "third-party"),
        ("cause", "Не установлена", "unknown"),
        ("cause", "Not corrosion", None),
        ("cause", "Corrosion and equipment failure", None),
        ("mode", "Свищ", "leak"),
        ("mode", "Розрив", "rupture"),
        ("phase", "Гидроиспытания", "test"),
    ],
)
def test_vocabularies(field, cell, value):
    assert classify(kind_named("failures").fields[field], cell) == value


def test_an_unknown_cause_is_kept_and_reported(read):
    staged = read("failures", "act,date,cause,location\nA,2020-01-01,Beavers,Near the river\n")
    assert (staged["cause"], staged["cause_text"], staged["location"]) == (["other"], ["Beavers"], [None])
    assert staged.extras == [{"location (source)": "Near the river"}]
    assert "unknown-cause" in staged.codes


def test_a_failure_journal(read):
    header = "№ акта;Дата отказа;Место отказа, км;Диаметр и толщина стенки, мм;Потери газа, тыс. м3;Ущерб, тыс. руб."
    (row,) = read("failures", f"{header}\n12/21;5 марта 2021 г.;125+300;1420х15,7;1 200,5;450\n").rows
    expected = {
        "km": 125.3,
        "outer_diameter_mm": 1420,
        "wall_mm": 15.7,
        "released_m3": 1_200_500,
        "cost": 450_000,
    }
    assert expected.items() <= row.items()


def test_welds_in_three_languages(read):
    text = "Стык;Вид дефекта;Глубина, мм;Ремонт\n1;Непровар корня;1,5;да\n"
    text += "2;без дефектів;—;ні\n3;Arc strike;н/д;\n4;;;\n"
    staged = read("welds", text)
    assert staged["defect_type"] == ["lack of penetration", None, "Arc strike", None]
    assert (staged["depth_mm"], staged["repaired"]) == ([1.5, None, None, None], [True, False, None, None])


def test_a_printed_form(read):
    header = "№ сертификата;Завод;Прочность, МПа;;Удлинение\n;;σт;σв;%\n1;2;3;4;5\n"
    body = f"001;ЧТПЗ;400;550;22\n\nСтраница 2\n{header}002;ЧТПЗ;410;560;23\n"
    body += "Итого;;810;1110;\nНачальник ОТК;;;Иванов;\n"
    staged = read("certificates", f"Реестр;;;;\nЗавод:;ЧТПЗ;;;\n\n{header}{body}")
    assert (staged["certificate"], staged["tensile_mpa"]) == (["001", "002"], [550, 560])
    assert (staged["source_row"], staged.problems) == ([7, 13], [])
    assert staged.layout.skipped_rows == (1, 2, 9, 10, 11, 12, 14, 15)


def test_specified_values_are_not_taken_for_measured_ones(read):
    text = "Cert,Mill,Specified,,Actual,\n,,Yield (MPa),Tensile (MPa),Yield (MPa),Tensile (MPa)\n1,A,360,460,401,555\n"
    staged = read("certificates", text)
    assert (staged["yield_mpa"], staged["tensile_mpa"]) == ([401], [555])


def test_a_total_is_no_segment_but_total_may_be_an_operator(read):
    assert read("segments", "No,segment,length_km\n1,A,1\n2,B,2\n3,Total,3\n")["segment"] == ["A", "B"]
    staged = read("exposure", "operator,year,length_km\nTotal,2020,5\nShell,2020,6\nTotal,,11\n")
    assert (staged["operator"], staged.codes) == (["Total", "Shell"], {"skipped-rows", "total-as-name"})


def test_each_fault_names_its_row_column_and_value(read):
    staged = read("segments", "segment,length_km,wall_mm\nA,1,8\n\nB,x,0.375\n,2,8\nC\nD,1,9\n")
    assert staged["segment"] == ["A", "D"]
    assert staged.faults == [
        (4, "length_km", "x"),
        (4, "wall_mm", "0.375"),
        (5, "segment", ""),
        (6, "length_km", ""),
    ]
    assert "looks like in" in staged.problems[1]["message"]
    assert staged.problems[0]["cells"] == '{"segment": "B", "length_km": "x", "wall_mm": "0.375"}'


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Cert,Mill,Yield\n1,A,400\n", {}, "no unit.*--unit yield_mpa=MPa"),
        ("Cert,Mill,yield_mpa\n1,A,40\n2,A,41\n", {}, "looks like kgf/mm2"),
        ("Cert,yield_mpa\n1,400\n", {}, "--set manufacturer="),
        ("Cert,Mill,ReH (MPa),Rp0.2 (MPa)\n1,A,400,390\n", {}, "could each be yield_mpa.*--map"),
        ("Cert,Mill,Strenght\n1,A,400\n", {"map": {"yield": "Strength"}}, "Did you mean 'Strenght'"),
        ("Cert,Mill,Yield\n1,A,400\n", {"unit": {"yield": "mm"}}, "cannot be converted"),
        ("Cert,Mill\n1,A\n", {"set": {"made": "soon"}}, "--set made=soon"),
        ("foo,bar\n1,2\n", {}, "no header"),
    ],
)
def test_refusals_name_the_cure(read, text, options, message):
    with pytest.raises(ReldbError, match=message):
        read("certificates", text, **options)


def test_any_layout_through_options(read):
    staged = read(
        "certificates",
        "a,b,Tensile,mill\n7.0,40,x,Old\n",
        map={"certificate": "a", "yield": "b", "tensile": ""},
        unit={"yield": "kgf/mm2"},
        set={"manufacturer": "New", "wall": "0.5 in", "outer_diameter_mm": "720"},
    )
    expected = {
        "certificate": "7",
        "yield_mpa": 392.266,
        "manufacturer": "New",
        "wall_mm": 12.7,
        "outer_diameter_mm": 720,
    }
    assert expected.items() <= staged.rows[0].items()
    assert staged.extras == [{"Tensile": "x", "mill": "Old"}]


def test_nominal_pipe_sizes_match_asme_b36_10(read):
    staged = read("segments", "segment,length_km,NPS\nA,1,12\nB,1,1-1/2\nC,1,24\n")
    assert staged["outer_diameter_mm"] == [323.85, 48.26, 609.6]


def test_a_typed_survey(read):
    elements = [
        "Труба 89х4",
        "Отвод 90° Ø 89 x 6,0",
        *["Переход 114х4,5-89х4"] * 2,
        *["Переход 219x10/159x8"] * 4,
    ]
    text = "№ точки;Элемент;Замер, мм\n" + "".join(f"{n};{name};3,5\n" for n, name in enumerate(elements))
    options = {"set": {"segment": "P", "date": "01.02.2011"}}
    staged = read("thickness", text, **options)
    assert staged["outer_diameter_mm"] == [89, 89, 114, 89, 219, 159, 219, 159]
    assert (staged["nominal_mm"], staged.codes) == ([4, 6, 4.5, 4, 10, 8, 10, 8], set())
    assert read("thickness", text + "9;Переход 114х4,5-89х4;3\n", **options).codes == {"first-size"}


@pytest.mark.parametrize(
    ("column", "cells"),
    [("Censored", "0 1"), ("Status", "F S"), ("Failed", "T F"), ("Отказ", "+ -"), ("Відмова", "так ні")],
)
def test_which_units_failed(read, column, cells):
    failed, working = cells.split()
    staged = read("lifetimes", f"Group;Наработка, ч;{column}\nA;5;{failed}\nA;9;{working}\n")
    assert (staged["failed"], staged["unit"], staged["count"]) == ([True, False], ["h", "h"], [1, 1])


def test_assumed_failures_are_reported(read):
    assert read("lifetimes", "population,time,failed\nA,5,x\nA,9,\n").codes == {"all-failed"}
    assert read("lifetimes", "population,time,outcome\nA,5,ok\n").codes == {"all-failed"}
