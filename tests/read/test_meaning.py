"""What a column or a word means: IDs, lists of classes, quality and censoring."""

import pytest

from reldb.errors import ReldbError
from reldb.kinds import kind_named
from reldb.read.values.vocabulary import classify


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("OWNER_OPERATOR_ID", "222", "operator", None),
        ("CompanyID", "A7", "operator", None),
        ("Код організації", "222", "operator", None),
        ("Operator No.", "222", "operator_id", "222"),
        ("Operator name", "222", "operator", "222"),
        ("MANUFACTURER_ID", "M7", "manufacturer", None),
        ("Код завода", "17", "manufacturer", None),
        ("Идентификатор продукта", "P7", "product", None),
        ("Material No", "100234", "grade", None),
        ("Grade code", "X52", "grade", "X52"),
        ("Cause ID", "3", "cause", None),
        ("Cause code", "CORROSION", "cause", "corrosion"),
        ("Component ID", "77", "element", None),
        ("Segment ID", "77", "segment", "77"),
    ],
)
def test_an_id_is_no_name(read, header, cell, field, value):
    assert read("failures", f"act;date;{header}\n1;2020-01-01;{cell}\n")[field] == [value]


def test_a_name_is_preferred_to_a_number_and_an_id_can_be_mapped(read):
    assert read("segments", "segment,length_km,Line No,Line name\nA,1,L1,North\n")["pipeline"] == ["North"]
    assert read("welds", "Weld No,Defect No\n1,7\n")["defect_type"] == [None]
    with pytest.raises(ReldbError, match="no column for manufacturer"):
        read("certificates", "Cert,Mill ID\n1,7\n")
    assert read("certificates", "Cert,Mill ID\n1,7\n", map={"manufacturer": "Mill ID"})["manufacturer"] == [
        "7"
    ]


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [
        ("cause", "Material/weld/equip failure", None),
        ("cause", "MAT'L/WELD/EQUIP", None),
        ("cause", "Corrosion and excavation damage", None),
        ("cause", "Corrosion of pipe and weld defect", None),
        ("cause", "Construction / operation", None),
        ("cause", "Заводской брак сварки, коррозия", None),
        ("cause", "Брак сварки и металла", None),
        ("cause", "Корозія та обл.", None),
        ("cause", "Material failure of pipe or weld", "material"),
        ("cause", "Corrosion of pipe and weld", "corrosion"),
        ("cause", "Corrosion, pitting", "corrosion"),
        ("cause", "Equipment, other", "equipment"),
        ("cause", "Excavation damage by operator error", "third-party"),
        ("system", "Gas transmission and gathering", None),
        ("facility", "Line/station", None),
        ("mode", "Leak, pinhole", "leak"),
    ],
)
def test_a_list_of_classes_is_none_of_them(field, cell, value):
    assert classify(kind_named("failures").fields[field], cell) == value


def readings(read, header, good, bad):
    text = f"Time;PT-101, kPa;{header}\n2024-01-01 00:00;5000;{good}\n2024-01-01 01:00;0;{bad}\n"
    return read("pressure", text, set={"segment": "S1"})["pressure_mpa"]


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("QualityDesc", "Good", "Bad"),
        ("QUALITY_FLAG", "OK", "No Data"),
        ("Data Quality", "Good", "BadCommunicationError"),
        ("StatusText", "Good", "Not good"),
        ("PT-101 Quality", "192", "0"),
        ("IsGood", "True", "False"),
        ("Признак качества", "Норма", "Недостоверно"),
        ("Ознака якості", "Добра", "Погана"),
        ("Quality;QualityDetail;QualityDesc", "0;192;Good", "1;24;Bad"),
        ("Status;Quality Description", "OK;Good", "OK;Bad"),
    ],
)
def test_a_reading_of_bad_quality_is_a_gap(read, header, good, bad):
    assert readings(read, header, good, bad) == [5, None]


@pytest.mark.parametrize("header", ["Pump status", "TT-101 Quality", "Gas quality analyser"])
def test_the_state_of_something_else_is_no_quality(read, header):
    assert readings(read, header, "OK", "Fault") == [5, 0]


def lives(staged):
    return [(row["time"], row["time_to"], row["failed"]) for row in staged.rows]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("event", ["Left", "Interval", "Right", "Failed"]),
        ("Status", ["left-censored", "Interval censored", "RIGHT_CENSORED", "Exact"]),
        ("censored", ["left", "interval", "right", "uncensored"]),
        ("Тип цензурирования", ["слева", "интервальное", "цензурировано справа", "точное"]),
        ("Цензурування", ["зліва", "інтервальне", "праворуч", "точне"]),
    ],
)
@pytest.mark.parametrize(("left", "right"), [("2;2", "6;6"), (";2", "6;Inf"), ("0;2", "6;"), ("2;", "6;")])
def test_censoring_words(read, header, words, left, right):
    rows = "".join(
        f"A;{times};{word}\n" for times, word in zip([left, "2;4", right, "5;"], words, strict=True)
    )
    staged = read("lifetimes", f"population;time;time_to;{header}\n{rows}")
    end = 6 if right == "6;6" else None
    assert lives(staged) == [(0, 2, True), (2, 4, True), (6, end, False), (5, None, True)]


def test_left_censoring_with_one_column_of_times_far_down(read):
    staged = read(
        "lifetimes", "population,time,entry,event\n" + "A,5,,1\n" * 2500 + "A,3,,Left\nA,3,1,Left\n"
    )
    assert lives(staged)[-3:] == [(5, None, True), (0, 3, True), (1, 3, True)]
