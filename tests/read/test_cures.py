"""The options that keep a doubtful file, and the advice that names them. Each cure is tried."""

import json
import re
import shlex

import openpyxl
import pytest

from reldb.errors import ReldbError
from reldb.web.forms.labels import PageLanguage
from reldb.wording import Language


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, name="f.csv"):
        (tmp_path / name).write_text(content, "utf-8")
        return name

    return run


def refusal(function, *arguments, **options):
    with pytest.raises(ReldbError) as caught:
        function(*arguments, **options)
    return caught.value


ACTS = "act,date,installed,Wall (mm),crew\nA1,2014-02-10,1970,8,x\nA2,2015-02-10,TBD,9,y\nA3,2016-02-10,1980,900,\n"


def test_blank_bad_empties_only_the_unreadable_cells_and_keeps_their_text(read):
    staged = read("failures", ACTS + "A4,soon,TBC,8,\nTotal,,many,25,\n", blank_bad=True)
    assert (staged["installed"], staged["wall_mm"]) == ([1970, None, 1980], [8, 9, None])
    assert staged.extras == [{"crew": "x"}, {"crew": "y", "installed (source)": "TBD"}, {"Wall (mm)": "900"}]
    assert (staged.faults, staged.layout.skipped_rows) == ([(5, "date", "soon")], (6,))
    blanked = [warning.message for warning in staged.layout.warnings if warning.code == "blanked"]
    assert len(blanked) == 2 and "1 unreadable cell in “installed” is left empty: 'TBD' (row 3)" in blanked[0]


def test_blank_bad_in_a_workbook_and_in_a_log(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Акт", "Дата", "Год укладки"], ["A1", "10.02.2014", "уточняется"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read("failures", tmp_path / "a.xlsx", blank_bad=True).extras == [{"Год укладки": "уточняется"}]
    log = "time,segment,pressure_mpa,temperature_c\n2024-01-01 00:00,S,5,warm\n2024-01-01 00:01,S,high,3\n"
    staged = read("pressure", log, blank_bad=True)
    assert (staged["pressure_mpa"], staged.faults) == ([5], [(3, "pressure_mpa", "high")])


@pytest.mark.parametrize(
    ("kind", "start", "name", "cell"),
    [
        ("lifetimes", "population,time,{}\nA,5,", "failed", "maybe"),
        ("lifetimes", "population,time,{}\nA,5,", "count", "several"),
        ("lifetimes", "population,time,{}\nA,5,", "time_to", "later"),
        ("lifetimes", "population,time,{}\nA,5,", "entry", "early"),
        ("segments", "segment,length_km,{}\nA,5,", "retired", "yes"),
        ("failures", "act,date,{}\nA,2020-01-01,test\nB,2020-01-01,", "phase", "x9"),
        ("exposure", "year,length_km,{}\n2020,5,onshore\n2021,5,", "location", "x9"),
        ("segments", "segment,{}\nA,", "length_km", "long"),
    ],
)
def test_a_cell_whose_emptiness_means_something_is_neither_blanked_nor_advised_to_be(
    read, kind, start, name, cell
):
    (problem,) = read(kind, start.format(name) + cell + "\n", blank_bad=True).problems
    assert problem["value"] == cell and "empty" not in problem["message"]


def test_a_refusal_names_blank_bad_only_where_it_helps(db, write):
    assert "--blank-bad" not in str(refusal(db.ingest, "segments", write("segment,length_km\nA,x\n")))
    assert "--blank-bad" in str(refusal(db.ingest, "failures", write(ACTS)))
    assert db.ingest("failures", "f.csv", blank_bad=True).added == 3


HOT = "Cert,Mill,Yield (MPa),Tensile (MPa)\n1,A,112,310\n2,A,98,305\n3,A,120,300\n"


@pytest.mark.parametrize("text", [HOT, HOT + "".join(f"{n},A,300,400\n" for n in range(4, 9))])
def test_the_range_that_a_refusal_names_loads_hot_tensile_tests(cli, db, write, text):
    message = cli("ingest", "certificates", write(text)).stderr
    assert '--plausible yield_mpa="90,1500"' in message
    assert cli.json("ingest", "certificates", "f.csv", "--plausible", "yield_mpa=90,1500")["added"] >= 3
    assert db.sql("SELECT min(yield_mpa) AS v FROM certificates").rows[0]["v"] == 98


def test_a_range_is_only_widened_and_only_as_far_as_physics_allows(read):
    staged = read("certificates", HOT + "4,A,900,950\n5,A,-5,300\n", plausible={"yield": "-100,200"})
    assert (staged["yield_mpa"], staged.faults) == ([112, 98, 120, 900], [(6, "Yield (MPa)", "-5")])
    assert "--plausible" not in staged.problems[0]["message"]


@pytest.mark.parametrize("limits", ["50", "200,50", "0,5,120", "a,b", "0,inf", "nan,5"])
def test_a_bad_range_is_refused(read, limits):
    assert "as in yield_mpa=140,1500" in str(refusal(read, "certificates", HOT, plausible={"yield": limits}))


def test_both_options_are_recorded_and_kept_in_a_profile(db, write):
    text = HOT + "4,A,100,torn\n"
    db.ingest(
        "certificates", write(text), plausible={"yield": (50, 1500)}, blank_bad=True, save_profile="p.toml"
    )
    (row,) = db.sql("SELECT options FROM imports").rows
    assert json.loads(row["options"]) == {"blank_bad": True, "plausible": {"yield": "50,1500"}}
    assert db.ingest("certificates", write(text.replace(",A,", ",B,"), "g.csv"), profile="p.toml").added == 4


SURVEY = (
    "No,Reading 1 ($A),Nominal,Reject,"
    + ",".join(f"x{n}" for n in range(20))
    + "\n1,7.5,8,4"
    + ",a" * 20
    + "\n"
)


def test_one_refusal_names_all_that_is_missing_and_its_command_works(cli, db, write):
    message = cli("ingest", "thickness", write(SURVEY, "my survey.csv"), "--dates", "dmy", "--dry-run").stderr
    for part in (
        "for segment",
        "for date",
        "for measured_mm",
        "'Nominal' has no unit",
        "'Reject' has no unit",
        "'x19'",
    ):
        assert part in message
    command = message.splitlines()[-1].replace("UNIT", "mm").replace("HEADER", '"Reading 1 (?A)"')
    command = command.replace("segment=VALUE", "segment=P1").replace("date=VALUE", "date=03/04/2020")
    assert command.startswith('  reldb ingest thickness "my survey.csv" --dates dmy --dry-run')
    (file,) = cli.json(*shlex.split(command)[1:])["files"]
    assert (file["preview"][0]["date"], file["preview"][0]["measured_mm"]) == ("2020-04-03", 7.5)


def test_the_command_keeps_the_options_given_and_guesses_no_unit(db, write):
    text = "Cert,Cost $A,Yield,Wall\n1,A,400,8\n"
    error = refusal(
        db.ingest, "certificates", write(text), map={"manufacturer": "Cost $A"}, set={"grade": "X 52"}
    )
    command = str(error).splitlines()[-1]
    assert (
        '--set grade="X 52" --map manufacturer="Cost ?A"' in command
        and f"--db {db.path}" in command.replace('"', "")
    )
    assert command.endswith("--unit wall_mm=UNIT --unit yield_mpa=MPa")
    for code in ("en", "ru", "uk"):
        assert command in Language(code).text(error.text)
        assert not re.search("--|reldb ingest", PageLanguage(code).text(error.text))
    options = {"map": {"manufacturer": "Cost ?A", "wall": ""}, "unit": {"yield": "MPa"}}
    assert "give --map wall_mm= to" in str(error) and db.ingest("certificates", "f.csv", **options).added == 1


def test_a_unit_that_is_given_is_not_asked_for(read):
    text, options = (
        "time,a,TT-1\n2024-01-01 00:00,55,3\n",
        {"set": {"segment": "S"}, "unit": {"pressure": "bar"}},
    )
    message = str(refusal(read, "pressure", text, **options))
    assert "--map pressure=" in message and "--unit" not in message
    assert read("pressure", text, map={"pressure": "a"}, **options)["pressure_mpa"] == [5.5]


def test_no_option_is_advised_that_would_not_work(read):
    assert "--set" not in str(refusal(read, "failures", "date,cause\n2020-01-01,corrosion\n"))
    assert "--set" not in str(refusal(read, "segments", "length_km\n5\n6\n"))
    in_cells = read("certificates", "Cert,Mill,Yield\n1,A,52 MPa\n2,A,54 MPa\n")
    assert len(in_cells.problems) == 2 and "--unit" not in in_cells.problems[0]["message"]
    sensors = "time,A (bar),B\n2024-01-01 00:00,55,5\n"
    assert "--unit" not in str(
        refusal(read, "pressure", sensors, set={"segment": "S"}, map={"pressure": "A*|B"})
    )
