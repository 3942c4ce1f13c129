"""Each refusal and bad-row message, from a real bad file, in each language."""

import gzip
import io
import json
import pickle
import re
import zipfile

import openpyxl
import pytest

from reldb.errors import ReldbError
from reldb.read.files import read_numbers
from reldb.read.formats import limits
from reldb.read.values.units import quantity
from reldb.resources import load_toml
from reldb.wording import Language, Text


def workbook(*rows, sheets=("A",)):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def archive():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr("a.csv", "1")
    return file.getvalue()


def certificate(version="0.5"):
    return json.dumps({"RefSchemaUrl": f"/v{version}.0", "Certificate": {"CommercialTransaction": {}}})


SEGMENTS = "segment,length_km\nA,5\n"
SHEET = (["segment", "length_km"], ["A", 5])
SIZES = "segment,length_km,outer_diameter_mm,wall_mm\nA,5,219,8\nB,5,219,8\n"
ACTS = "act,date\nA,2021-03-25\n"
LOG = "time,pressure_mpa\n2021-03-25 10:00,5\n"
SPLIT_LOG = "date,time,pressure_mpa\n2021-03-25,10:00,5\n"
CER = "INCIDENT NUMBER,INCIDENT TYPES,REPORTED DATE,COMPANY\nI1,Fire,03/25/2021,A\n"
S1 = {"set": {"segment": "S1"}}

# By the key that it must give: the kind, the file and the options.
BAD_FILES = {
    "read-file.empty": ("segments", "", {}),
    "read-file.binary": ("segments", bytes(range(256)), {}),
    "read-file.pdf": ("segments", "%PDF-1.4", {}),
    "read-file.web-page": ("segments", "<html>", {}),
    "read-file.zip": ("segments", archive(), {}),
    "read-file.damaged-gzip": ("segments", gzip.compress(SEGMENTS.encode())[:-9], {}),
    "read-file.damaged-parquet": ("segments", "PAR1 and no more", {}),
    "read-file.damaged-workbook": ("segments", b"PK\x03\x04", {}),
    "read-file.no-sheet": ("segments", workbook(*SHEET), {"sheet": "B"}),
    "read-file.several-sheets": ("segments", workbook(*SHEET, sheets="AB"), {}),
    "read-file.no-encoding": ("segments", SEGMENTS, {"encoding": "x9"}),
    "read-file.unknown-encoding": ("segments", SEGMENTS.encode() + b"\x81\x98\xb3\xb4\xb9\xba,1", {}),
    "read-file.undecodable": ("segments", SEGMENTS.encode() + b"\xff,1\n", {"encoding": "utf-8"}),
    "read-file.too-wide": ("segments", "a," * 4001, {}),
    "read-file.long-cell": ("segments", SEGMENTS + "x" * 100_001, {}),
    "read-file.json-too-deep": ("certificates", "[" * 51, {}),
    "read-file.invalid-json": ("certificates", '{"a"', {}),
    "read-file.not-a-certificate": ("certificates", "{}", {}),
    "read-file.certificate-version": ("certificates", certificate("0.1"), {}),
    "read-file.wrong-kind.certificate": ("segments", certificate(), {}),
    "read-file.wrong-kind": ("segments", CER, {}),
    "registers.cut-off": ("failures", CER + "I2,Fire,03/25/2", {}),
    "read-file.long-register-row": ("failures", CER + "I2,Fire,03/25/2021,A,B\n", {}),
    "read-file.phmsa-other-form": ("failures", "OPERATOR_ID,PREPARER_NAME\n1,A\n", {}),
    "read-file.phmsa-other-report": (
        "exposure",
        "REPORT_YEAR,REPORT_NUMBER,OPERATOR_ID,SUPPLEMENTAL_NUMBER\n",
        {},
    ),
    "read-file.bad-rows.more": ("segments", "segment,length_km\n" + "A,x\n" * 1021, {}),
    "read-columns.missing": ("segments", "a,b\n1,2\n", {}),
    "read-columns.no-header": ("segments", "1,2\n", {}),
    "read-columns.required": ("thickness", "segment,date\nA,2021-03-25\n", {}),
    "read-columns.required.set": ("lifetimes", "time\n5\n", {}),
    "read-columns.no-range": ("segments", SEGMENTS, {"plausible": {"grade": "1,2"}}),
    "read-columns.bad-range": ("segments", SEGMENTS, {"plausible": {"wall": "1"}}),
    "read-columns.widen": ("segments", SIZES + "C,5,3500,8\n", {}),
    "read-cells.optional": ("segments", SIZES + "C,5,219,x\n", {}),
    "read-columns.no-pressure": ("pressure", "time,a\n2021-03-25 10:00,5\n", S1),
    "read-columns.map-option": ("segments", SEGMENTS, {"map": {"wall": "t"}}),
    "read-columns.several": ("segments", "segment,Length (km),Length [km]\nA,5,6\n", {}),
    "read-columns.several-pressures": (
        "pressure",
        'time,"P1, bar","P2, bar"\n2021-03-25 10:00,5,6\n',
        {"set": {"segment": "S1", "sensor": "A"}},
    ),
    "read-columns.no-unit.optional": ("segments", "segment,length_km,wall\nA,5,8\n", {}),
    "read-columns.wrong-unit": ("segments", "segment,length_km,wall_mm\nA,5,0.25\nB,5,0.375\n", {}),
    "read-columns.unitless-field": ("segments", SEGMENTS, {"unit": {"grade": "mm"}}),
    "read-columns.cost-unit": ("failures", ACTS, {"unit": {"cost": "k"}}),
    "read-columns.cost-multiple": ("failures", "act,date,Cost ($M)\nA,2021-03-25,5\n", {}),
    "read-columns.mixed-time-units": ("lifetimes", "population,time (h),entry (days)\nA,50,1\n", {}),
    "read-columns.ambiguous-number": ("segments", 'segment,length_km\nA,"1,250"\n', {}),
    "read-columns.mixed-date-orders": ("failures", "act,date\nA,25/03/2021\nB,03/25/2021\n", {}),
    "read-columns.no-zone.cure": ("pressure", LOG, {"timezone": "x9", **S1}),
    "read-cells.long-row": ("segments", SEGMENTS + "B,5,7\n", {}),
    "read-cells.short-row": ("pressure", SPLIT_LOG + "2021-03-25,10:01\n", S1),
    "read-cells.cut-off": (
        "pressure",
        "time,pressure_mpa\n" + "2021-03-25 10:01,55\n" * 3 + "2021-03-25 10:02,5",
        S1,
    ),
    "read-cells.no-interval-end": ("lifetimes", "population,time,failed\nA,5,Interval\n", {}),
    "read-cells.left-censored": ("lifetimes", "population,time,time_to,failed\nA,5,6,Left\n", {}),
    "read-file.second-header": ("segments", SEGMENTS + "length_km,segment\n", {}),
    "read-cells.required": ("segments", SEGMENTS + "B,\n", {}),
    "read-cells.required.set": ("segments", SEGMENTS, {"set": {"segment": ""}}),
    "read-cells.ditto": ("segments", SEGMENTS + "то же,5\n", {}),
    "read-cells.not-yes-or-no": ("lifetimes", "population,time,failed\nA,5,1\nA,6,x9\n", {}),
    "read-cells.unknown-word": ("failures", ACTS, {"set": {"location": "x9"}}),
    "read-cells.not-a-number": ("segments", SEGMENTS + "B,x\n", {}),
    "read-cells.not-whole": ("lifetimes", "population,time,count\nA,5,1.5\n", {}),
    "read-cells.no-unit": ("segments", SEGMENTS, {"set": {"wall": "8"}}),
    "read-cells.other-unit": ("segments", SEGMENTS + "B,5 MPa\n", {}),
    "read-cells.implausible": ("segments", SEGMENTS + "B,-5\n", {}),
    "read-cells.implausible.unit": ("segments", SIZES + "C,5,219,0.375\n", {}),
    "read-cells.wall-too-thick": ("segments", SIZES + "C,5,57,30.5\n", {}),
    "read-cells.no-size": (
        "thickness",
        "date,point,element,measured_mm\n2021-03-25,1,89x4,3\n2021-03-25,2,x,3\n",
        S1,
    ),
    "read-cells.not-a-date": ("failures", ACTS + "B,x\n", {}),
    "read-cells.no-such-date": ("failures", ACTS + "B,2021-02-30\n", {}),
    "read-cells.implausible-year": ("failures", ACTS + "B,1021-03-25\n", {}),
    "read-cells.ambiguous-day": ("failures", "act,date\nA,03/04/2021\n", {}),
    "read-cells.ambiguous-year": ("failures", "act,date\nA,03-04-21\n", {}),
    "read-cells.time-only": ("pressure", LOG + "10:01,5\n", S1),
    "read-cells.date-and-time": ("pressure", SPLIT_LOG + ",10:01,5\n", S1),
    "read-cells.not-a-time": ("pressure", SPLIT_LOG + "2021-03-25,x,5\n", S1),
    "read-cells.skipped-time": ("pressure", LOG + "2021-03-28 03:30,5\n", {"timezone": "Europe/Kyiv", **S1}),
    "read-cells.not-a-pressure-unit": (
        "pressure",
        "time,pressure,unit\n2021-03-25 10:00,5,bar\n2021-03-25 10:01,5,°C\n",
        S1,
    ),
    "read-cells.not-a-pressure-tag": (
        "pressure",
        "time,tag,pressure_mpa\n2021-03-25 10:00,PT-101,5\n2021-03-25 10:00,TT-101,5\n",
        S1,
    ),
    "store.conflicting-row": ("segments", SEGMENTS + "A,6\n", {}),
    "ingest.not-a-log": ("segments", SEGMENTS, {"summaries_only": True}),
    "ingest.profile.suffix": ("segments", SEGMENTS, {"save_profile": "p.txt"}),
    "ingest.profile.missing": ("segments", SEGMENTS, {"profile": "p.toml"}),
}
# The limit that is lowered to 1, and a file that then exceeds it.
LARGE_FILES = {
    "read-file.long-line": ("ROW_BYTES", "x" * 20_000),
    "read-file.large-sheet": ("SHEET_CELLS", workbook(*SHEET)),
    "read-file.large-workbook": ("UNPACKED_WORKBOOK_BYTES", workbook(*SHEET)),
    "read-file.large-gzip": ("UNPACKED_GZIP_BYTES", gzip.compress(b"0" * 3_000_000)),
    "read-file.json-too-large": ("JSON_BYTES", certificate()),
}
# The file, and the columns asked for.
BAD_COLUMNS = {
    "read-file.cannot-open": (None, []),
    "read-columns.on-several-sheets": (workbook(["y"], [1], sheets="AB"), ["y"]),
    "read-columns.short-name": ("y (mm),y (in)\n1,2\n", ["y"]),
    "read-columns.not-found": ("y\n1\n", ["z"]),
    "read-columns.no-numbers": ("y\na\n", []),
    "read-columns.several-numeric": ("y,z\n1,2\n", []),
    "read-columns.bad-cells": ("n,y\n1,1\n2,x\n", ["y"]),
}
BAD_PROFILES = {
    "ingest.profile.too-large": "#" * 100_001,
    "ingest.profile.not-toml": "=",
    "ingest.profile.other-kind": 'kind = "welds"',
    "ingest.profile.unknown-key": 'sheets = "A"',
    "ingest.profile.not-a-table": 'map = "A"',
    "ingest.profile.not-text": "[sheet]",
    "ingest.profile.no-choice": 'dates = "DMY"',
}
# The quantity, and the unit that it is wanted in.
BAD_QUANTITIES = {
    "units.unknown": ("5 x9", "mm"),
    "units.inconvertible": ("5 MPa", "mm"),
    "units.missing": ("5", "mm"),
    "units.unwanted": ("5 mm", ""),
    "units.not-a-quantity": ("x", "mm"),
    "units.ambiguous": ("1,250 mm", "mm"),
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    """write(content) makes a file in the current folder and returns its name."""
    monkeypatch.chdir(tmp_path)

    def run(content, name="f.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return run


def keys_in(value):
    if isinstance(value, Text):
        return {value.key} | keys_in(list(value.values.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list | tuple) else set()


def assert_refused(key, function, *arguments, **options):
    with pytest.raises(ReldbError) as caught:
        function(*arguments, **options)
    # A Dask worker sends its refusal pickled.
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert key in keys_in(refusal.text) and "errors.verbatim" not in keys_in(refusal.text)
    assert str(refusal) == str(caught.value)
    for code in ("ru", "uk"):
        message = Language(code).text(refusal.text)
        assert re.search("[а-я]{3}", message)
        assert not re.search(r"\b(the|is|has|or(?! directory)|It|row) ", message)


@pytest.mark.parametrize("key", BAD_FILES)
def test_a_bad_file_is_refused_in_each_language(db, write, key):
    kind, content, options = BAD_FILES[key]
    assert_refused(key, db.ingest, kind, write(content), **options)


@pytest.mark.parametrize("key", LARGE_FILES)
def test_a_file_over_a_limit_is_refused_in_each_language(db, write, monkeypatch, key):
    limit, content = LARGE_FILES[key]
    monkeypatch.setattr(limits, limit, 1)
    assert_refused(key, db.ingest, "certificates", write(content))


@pytest.mark.parametrize("key", BAD_COLUMNS)
def test_bad_columns_of_numbers_are_refused_in_each_language(write, tmp_path, key):
    content, columns = BAD_COLUMNS[key]
    assert_refused(key, read_numbers, tmp_path / (write(content) if content else "absent.csv"), columns)


@pytest.mark.parametrize("key", BAD_PROFILES)
def test_a_bad_profile_is_refused_in_each_language(db, write, key):
    assert_refused(key, db.ingest, "segments", write(SEGMENTS), profile=write(BAD_PROFILES[key], "p.toml"))


@pytest.mark.parametrize("key", BAD_QUANTITIES)
def test_a_bad_quantity_is_refused_in_each_language(key):
    assert_refused(key, quantity, *BAD_QUANTITIES[key])


def test_bad_paths_are_refused_in_each_language(db, write, tmp_path):
    assert_refused("ingest.no-files", db.ingest, "segments")
    assert_refused("ingest.no-file", db.ingest, "segments", "absent.csv")
    assert_refused("ingest.empty-folder", db.ingest, "segments", tmp_path)
    assert_refused("ingest.partly-loaded", db.ingest, "segments", write(SEGMENTS), write("", "g.csv"))


def test_every_message_about_a_cell_has_a_case():
    parts = {"problem", "problem.empty", "indented", "or", "ambiguous-number"}
    assert {
        f"read-cells.{key}" for key in load_toml("reports", "wording/read-cells.toml").keys() - parts
    } <= BAD_FILES.keys()


BAD_ROWS = "Участок;Длина, км\nА;5\nБ;пять\nВ;\n"
NOT_A_NUMBER = "This is not a number. Correct it."
EMPTY = "It is empty, and length_km is required. Fill it in."


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        (
            "en",
            f"""Error: f.csv has 2 bad rows, so nothing was loaded from it.
            row 3, column 'Длина, км', value 'пять': {NOT_A_NUMBER}
            row 4, column 'Длина, км': {EMPTY}
            Correct the file, or add --skip-bad to load the good rows.""",
        ),
        (
            "ru",
            """Ошибка: В файле f.csv 2 строки с ошибками, поэтому из него ничего не загружено.
            строка 3, столбец 'Длина, км', значение 'пять':
            Это не число. Исправьте значение.
            строка 4, столбец 'Длина, км': Ячейка пуста, а поле length_km обязательно. Заполните её.
            Исправьте файл или укажите --skip-bad, чтобы загрузить строки без ошибок.""",
        ),
        (
            "uk",
            """Помилка: У файлі f.csv 2 рядки з помилками, тому з нього нічого не завантажено.
            рядок 3, стовпець 'Длина, км', значення 'пять':
            Це не число. Виправте значення.
            рядок 4, стовпець 'Длина, км': Комірка порожня, а поле length_km обов’язкове. Заповніть її.
            Виправте файл або вкажіть --skip-bad, щоб завантажити рядки без помилок.""",
        ),
    ],
)
def test_bad_rows_are_named_by_file_row_column_and_cure(cli, write, lang, expected):
    done = cli("ingest", "segments", write(BAD_ROWS), "--lang", lang)
    assert (done.exit_code, done.stderr.split()) == (1, expected.split())


def test_skipped_rows_are_translated_in_the_terminal_only(cli, db, write):
    shown = cli("ingest", "segments", write(BAD_ROWS), "--dry-run", "--lang", "ru").stdout
    assert "Это не число." in shown and "This is" not in shown
    (file,) = cli.json("ingest", "segments", "f.csv", "--skip-bad", "--lang", "ru")["files"]
    assert file["problems"] == [
        {"row": 3, "column": "Длина, км", "value": "пять", "message": NOT_A_NUMBER},
        {"row": 4, "column": "Длина, км", "value": "", "message": EMPTY},
    ]
    stored = db.export("segments", rejected=True).rows
    assert [row["problem"] for row in stored] == [f"Длина, км: {NOT_A_NUMBER}", f"Длина, км: {EMPTY}"]


def test_a_refusal_is_english_with_json(cli, write):
    done = cli("ingest", "segments", write(""), "--json", "--lang", "ru")
    assert "f.csv: It is empty." in done.output


def test_listed_rows_are_translated_however_many_messages_differ(db, write):
    rows = "".join(f"S{n},5,57,{30 + n / 1000}\n" for n in range(5_100))
    (file,) = db.ingest("segments", write(SIZES + rows), skip_bad=True).files
    assert Language("ru").text(file.problems[-1].text).startswith("Стенка 30,019 мм невозможна")
    assert "A wall of 35.099 mm" in db.export("segments", rejected=True).rows[-1]["problem"]
