import datetime as dt
import json
from collections import Counter

import openpyxl
import pandas as pd
import pytest

from reldb.errors import ReldbError

COMMON = "REPORT_NUMBER,LOCAL_DATETIME,OPERATOR_ID,NARRATIVE,PIPE_WALL_THICKNESS,PIPE_DIAMETER,CAUSE"
ROWS = ["20200001,3/4/20 10:00,7,Ask Ann,250,12,EXCAVATION DAMAGE", "20200002,soon,7,Ask Ann,,,"]


def register(*columns, rows=ROWS):
    return "\n".join([",".join([COMMON, *columns]), *(row + ",1" * len(columns) for row in rows)])


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        (["UNINTENTIONAL_RELEASE", "ON_OFF_SHORE", "PIPELINE_FUNCTION"], "phmsa-gas-transmission"),
        (["UNINTENTIONAL_RELEASE", "ON_OFF_SHORE"], "phmsa-gas-gathering-r"),
        (["UNINTENTIONAL_RELEASE", "SYSTEM_PART_INVOLVED", "ACCIDENT_PSIG"], "phmsa-gas-distribution"),
        (["UNINTENTIONAL_RELEASE_BBLS", "ON_OFF_SHORE", "PIPELINE_FUNCTION"], "phmsa-liquid"),
    ],
)
def test_each_form_is_a_register_without_personal_details(read, columns, name):
    staged = read("failures", register(*columns))
    expected = {
        "register": name,
        "date": dt.date(2020, 3, 4),
        "cause": "third-party",
        "outer_diameter_mm": 323.85,
    }
    assert (expected | {"wall_mm": None}).items() <= staged.rows[0].items()
    assert "implausible-value" in staged.codes
    assert staged.faults == [(3, "LOCAL_DATETIME", "soon")]
    assert "Ann" not in repr(staged)


def test_personal_details_cannot_be_mapped_in(read):
    with pytest.raises(ReldbError, match="NARRATIVE"):
        read("failures", register("UNINTENTIONAL_RELEASE_BBLS"), map={"description": "NARRATIVE"})


def test_a_register_loaded_as_another_kind_is_refused(read):
    with pytest.raises(ReldbError, match="as failures, not exposure"):
        read("exposure", register("UNINTENTIONAL_RELEASE_BBLS"))


def test_mileage_saved_again_with_decimal_commas(read):
    header = (
        "REPORT_YEAR;REPORT_NUMBER;OPERATOR_ID;PARTDTONTOTAL;PARTDTOFFTOTAL;PARTDGONATOTAL;PARTDGONBTOTAL"
    )
    staged = read("exposure", f"Title\n{header}\n2020;1;7;1,125;0;0,5;1,5\nTotal;;;1,125\n")
    assert staged["system"] == ["gas-transmission", "gas-gathering"]
    assert staged["length_km"] == [1.810512, 3.218688]
    assert (staged["source_row"], staged.layout.skipped_rows) == ([3, 3], (1, 4))


def test_the_mileage_sheet_is_picked_from_the_annual_workbook(read, tmp_path):
    start = ["REPORT_YEAR", "REPORT_NUMBER", "SUPPLEMENTAL_NUMBER", "OPERATOR_ID"]
    workbook = openpyxl.Workbook()
    for name, columns in (
        ("H", ["PARTHON4LESS", "PARTHON6"]),
        ("A to D", ["PARTDTONTOTAL", "PARTDTOFFTOTAL"]),
    ):
        sheet = workbook.create_sheet(f"GT AR Part {name}")
        for row in (
            ["One operator can have many reports"],
            ["Sorted"],
            start + columns,
            [2020, 1, 2, 7, 10, 0],
        ):
            sheet.append(row)
    workbook.save(tmp_path / "annual.xlsx")
    staged = read("exposure", tmp_path / "annual.xlsx")
    assert (staged.layout.sheet, staged["length_km"]) == ("GT AR Part A to D", [16.09344])
    with pytest.raises(ReldbError, match="Part A to D"):
        read("exposure", tmp_path / "annual.xlsx", sheet="GT AR Part H")


def test_an_unknown_phmsa_form_is_refused_for_its_personal_details(read):
    with pytest.raises(ReldbError, match="personal details"):
        read("failures", register("PREPARER_NAME"), map={"date": "LOCAL_DATETIME"})


def test_gas_mileage_matches_the_totals_that_pandas_reads(read, shared_data):
    path = shared_data / "phmsa/gas-mileage/annual_gas_transmission_gathering_2022.csv"
    miles = pd.read_csv(path, skiprows=2)[["PARTDTTOTAL", "PARTDGTOTAL"]].sum()
    km = pd.DataFrame(read("exposure", path).rows).groupby("system").length_km.sum()
    assert [km["gas-transmission"], km["gas-gathering"]] == pytest.approx(list(miles * 1.609344), rel=1e-6)


@pytest.mark.parametrize(
    ("file", "field", "counts"),
    [
        (
            "phmsa/gas-incidents-2010-2024.xlsx",
            "system",
            {"gas-transmission": 1589, "gas-gathering": 149, "gas-storage": 22},
        ),
        ("phmsa/gas-gathering-incidents.txt", "facility", {"line": 70, "station": 34}),
        ("cer/pipeline-incidents-comprehensive-data.csv", "mode", {"none": 1180, "leak": 815, "rupture": 29}),
    ],
)
def test_real_registers(read, shared_data, file, field, counts):
    staged = read("failures", shared_data / file)
    assert (Counter(staged[field]), staged.problems) == (counts, [])
    assert "PERSONAL-DETAIL" not in repr(staged)


def certificate(inspection):
    return json.dumps(
        {
            "RefSchemaUrl": "https://example.com/en10168-schemas/v0.5.0/schema.json",
            "Certificate": {
                "CommercialTransaction": {"A01": {"Name": "Mill"}, "A03": "001"},
                "ProductDescription": {"B09": {"OuterDiameter": 24, "WallThickness": 0.5, "Unit": "in"}},
                "Inspection": inspection,
            },
        }
    )


def tensile(heat, ksi):
    return {"C00": heat, "TensileTest": {"C11": {"Value": ksi, "Unit": "ksi"}}}


def analysis(heat, carbon):
    return {"C00": heat, "ChemicalComposition": {"C71": {"Symbol": "C", "Actual": {"Value": carbon}}}}


def test_en10168_joins_each_tensile_test_to_its_own_heat(read):
    inspections = [analysis("H2", "0.2"), tensile("H1", 50), tensile("H2", 60), analysis("H1", "0.1")]
    staged = read("certificates", certificate(inspections))
    assert (staged["heat"], staged["carbon_pct"], staged["wall_mm"]) == (["H1", "H2"], [0.1, 0.2], [12.7] * 2)
    assert staged["yield_mpa"] == pytest.approx([344.738, 413.685], abs=1e-3)


@pytest.mark.parametrize("inspection", [None, [], tensile("H", 50), [7, "x"]])
def test_en10168_inspection_may_be_absent_an_object_or_a_list(read, inspection):
    assert read("certificates", certificate(inspection))["certificate"] == ["001"]


def test_a_wall_or_strength_that_no_line_pipe_has_is_left_empty(read):
    text = f"{COMMON},UNINTENTIONAL_RELEASE_BBLS,PIPE_SMYS\n1,3/4/20,7,,4.06,24,,1,60\n2,3/4/20,7,,0.5,0.5,,1,60000\n"
    staged = read("failures", text)
    assert (staged["wall_mm"], staged.extras) == ([None, None], [{}, {"PIPE_SMYS": "60000"}])
    assert [warning.code for warning in staged.layout.warnings] == ["implausible-value"] * 3
