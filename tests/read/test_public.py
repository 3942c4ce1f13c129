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


@pytest.mark.parametrize("kind", ["failures", "exposure", "segments"])
@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("RPTID,OPERATOR_ID,NAME,IDATE,PNAME,PTEL", "before 2010"),
        ("rptid,opid,name,idate,narrative", "before 2010"),
        ("YR,RPTID,OPID,NAME,PHONE", "before 2010"),
        ("REPORT_ID,OPERATOR_CODE,INCIDENT_DATE,NON_EMPLOYEE_FATALITIES", "before 2010"),
        ("REPORT_ID,OPERATOR_ID,ACCIDENT_DATE,TOTAL_PRPTY_DAMAGE", "before 2010"),
        ("Annual Report for Year,Operator ID,Miles of main", "before 2010"),
        (f"{COMMON},UNINTENTIONAL_RELEASE,ON_OFF_SHORE,FACILITY_NUM_VAPORIZERS", "LNG"),
        ("DATAFILE_AS_OF,REPORT_YEAR,REPORT_NUMBER,OPERATOR_ID,PREPARERS_NAME", "annual report"),
        ("OPERATOR_ID,DATE_OF_FAILURE,PREPARER_EMAIL", "personal details"),
        (COMMON, "personal details"),
        ("Report Submission Source,Report Number,Contact Name", "personal details"),
    ],
)
def test_phmsa_forms_that_are_not_read_are_refused(read, kind, header, reason):
    row = ",".join("1" * len(header.split(",")))
    with pytest.raises(ReldbError, match=f"PHMSA.*{reason}"):
        read(kind, "Title\n" * 12 + f"{header}\n{row}\n", map={"operator": header.split(",")[1]})


@pytest.mark.parametrize("header", ["Report ID,Operator ID,Preparer", "Report number,Operator ID,Narrative"])
def test_an_own_file_with_similar_headers_is_read(read, header):
    staged = read("failures", f"{header},Date\nA1,7,x,2020-03-04\n", map={"act": header.split(",")[0]})
    assert (staged["act"], staged.layout.profile) == (["A1"], None)


GAS = (
    "REPORT_NUMBER,LOCAL_DATETIME,OPERATOR_ID,NAME,"
    "UNINTENTIONAL_RELEASE,PIPELINE_FUNCTION,CAUSE,CAUSE_DETAILS,NARRATIVE"
)
GAS_ROW = "1,3/4/2020,7,Gas Co,9,TRANSMISSION SYSTEM,CORROSION FAILURE,,Ask Ann"


def test_a_narrative_may_spill_into_more_cells(read):
    staged = read("failures", f"{GAS}\n{GAS_ROW}, or Ann's son, today\n")
    assert staged["cause"] == ["corrosion"]
    assert "Ann" not in repr(staged)


@pytest.mark.parametrize("cell", ["Gas Co", "SYSTEM"])
def test_a_shifted_row_is_refused(read, cell):
    with pytest.raises(ReldbError, match="Row 2 has more cells"):
        read("failures", f"{GAS}\n{GAS_ROW.replace(cell, cell + ', Ann')}\n")


def test_a_narrative_on_a_line_of_its_own_is_a_bad_row_without_its_text(read):
    staged = read("failures", f"{GAS}\n{GAS_ROW}\nAnn saw it, Ann said\n")
    assert ({row for row, *_ in staged.faults}, staged["act"]) == ({3}, ["1"])
    assert "Ann" not in repr(staged)


def test_a_second_header_must_be_the_same(read):
    assert read("failures", f"{GAS}\n{GAS_ROW}\n{GAS}\n")["act"] == ["1"]
    with pytest.raises(ReldbError, match="Row 3 is a second header"):
        read("failures", f"{GAS}\n{GAS_ROW}\n{GAS.replace('NAME', 'PREPARER_NAME')}\n")


@pytest.mark.parametrize(
    ("written", "detail", "cause"),
    [
        ("OTHER INCIDENT CAUSE", "UNKNOWN", "unknown"),
        ("OTHER ACCIDENT CAUSE", "UNKNOWN", "unknown"),
        ("UNKNOWN", "", "unknown"),
        ("OTHER INCIDENT CAUSE", "MISCELLANEOUS", "other"),
        ("CORROSION FAILURE", "UNKNOWN", "corrosion"),
        ("PIPE, WELD, OR JOINT FAILURE", "", "material"),
    ],
)
def test_phmsa_causes(read, written, detail, cause):
    staged = read("failures", f'{GAS}\n1,3/4/2020,7,Co,9,TRANSMISSION SYSTEM,"{written}",{detail},\n')
    assert (staged["cause"], staged["cause_text"]) == ([cause], [written])


def test_raw_files_take_storage_as_belowground_from_2017(read):
    rows = [("12/31/16 23:00", "BELOW"), ("1/1/17 0:10", "BELOW"), ("2018-05-01", "ABOVE")]
    lines = [f"{n},{day},7,9,TRANSMISSION SYSTEM,{part}GROUND STORAGE" for n, (day, part) in enumerate(rows)]
    header = "REPORT_NUMBER,LOCAL_DATETIME,OPERATOR_ID,UNINTENTIONAL_RELEASE,PIPELINE_FUNCTION,SYSTEM_PART_INVOLVED"
    systems = read("failures", "\n".join([header, *lines]))["system"]
    assert systems == ["gas-transmission", "gas-storage", "gas-transmission"]


def test_without_its_flag_the_real_gas_file_gives_the_same_systems(read, shared_data):
    sheet = pd.read_excel(shared_data / "phmsa/gas-incidents-2010-2024.xlsx", sheet_name=1, engine="calamine")
    staged = read("failures", sheet.drop(columns="SYSTEM_TYPE").to_csv(index=False))
    flags = {"GT": "gas-transmission", "GG": "gas-gathering", "UN": "gas-storage"}
    assert staged["system"] == list(sheet["SYSTEM_TYPE"].str[:2].map(flags))
    assert staged["cause"].count("unknown") == 33


CER = "Incident Number,Incident Types,Reported Date,Company"


def test_cer_volumes_and_external_interference(read):
    columns = (
        "Approximate Volume Released (m3),Released volume (m3),What happened category,Detailed what happened"
    )
    rows = [("Not Provided,0", "Third Party"), ("0,0", "Company Contractor"), ("Not Provided,4", "Lightning")]
    lines = [
        f"I{n},Release of Substance,3/21/2015,Co,{volumes},External Interference,{detail}"
        for n, (volumes, detail) in enumerate(rows)
    ]
    staged = read("failures", "\n".join([f"{CER},{columns}", *lines]))
    assert (staged["released_m3"], staged["cause"]) == ([None, 0, 4], ["third-party", "other", "other"])


def test_the_real_cer_file_has_no_zero_volume_and_six_releases_by_third_parties(read, shared_data):
    rows = pd.DataFrame(read("failures", shared_data / "cer/pipeline-incidents-comprehensive-data.csv").rows)
    assert (rows["released_m3"].count(), (rows["released_m3"] > 0).sum()) == (592, 592)
    releases = rows[(rows["mode"] != "none") & (rows["cause_text"] == "External Interference")]
    assert Counter(releases["cause"]) == {"third-party": 6, "other": 65}


def impact(heat, temperature, *singles, mean=None):
    test = {"C42": [{"Value": value, "Unit": "J"} for value in singles], "C43": {"Value": mean, "Unit": "J"}}
    return {"C00": heat, "C03": temperature, "NotchedBarImpactTest": test}


def results(staged):
    names = ("heat", "impact_energy_j", "impact_temperature_c", "carbon_pct")
    return [(row["yield_mpa"] is not None, *(row[name] for name in names)) for row in staged.rows]


def test_en10168_keeps_each_test_once(read):
    inspections = [
        *(
            tensile("H1", 50) | {"C03": "300 Celsius"},
            tensile("H1", 51),
            tensile("H2", 60),
            analysis("H1", "0.1"),
        ),
        impact("H1", "+20 Celsius", 1, 2, mean=150),
        impact("H2", "−40 °C", 16, 18, 20),
        impact("H2", "-4 °F", 30),
        impact("H3", "0 C", 0),
    ]
    assert results(read("certificates", certificate(inspections))) == [
        (True, "H1", 150, 20, 0.1),
        (True, "H1", None, None, 0.1),
        (True, "H2", 18, -40, None),
        (False, "H2", 30, pytest.approx(-20), None),
        (False, "H3", 0, 0, None),
    ]


def test_en10168_an_impact_test_takes_no_other_tests_temperature(read):
    inspections = [tensile("H", 50) | impact("H", None, 90), impact("Charpy", "-40", 18)]
    assert results(read("certificates", certificate(inspections))) == [
        (True, "H", 90, None, None),
        (False, "H", 18, -40, None),
    ]


@pytest.mark.parametrize(
    ("written", "celsius"), [("-20", -20), ("-20°C", -20), ("- 20 °С", -20), ("RT", None)]
)
def test_en10168_temperatures(read, written, celsius):
    inspections = [impact("H", written, 18), impact("H", "0 °C", 40)]
    staged = read("certificates", certificate(inspections))
    assert (staged["impact_energy_j"], staged["impact_temperature_c"]) == ([18, 40], [celsius, 0])


def test_a_report_number_in_exponent_form_needs_all_its_digits(read):
    staged = read("failures", f"{GAS}\n2.0200001E+07{GAS_ROW[1:]}\n2.02E+07{GAS_ROW[1:]}\n")
    assert (staged["act"], [row for row, *_ in staged.faults]) == (["20200001"], [3])
