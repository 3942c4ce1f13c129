import csv
import datetime as dt

import openpyxl
import pytest

import reldb
from reldb.kinds import all_kinds

TEXTS = [
    "=1+1",
    "+7 495",
    "-x",
    "@SUM(A1)",
    "''=quoted",
    'a,"b";=c\nd',
    "001",
    "12-10-3",
    "Ґанок №5",
    "<r>x</r>",
]
SAMPLES = {"number": 0.123456789012345, "integer": 7, "year": 1998, "boolean": "no", "date": "2021-03-04"}


def every_field(kind):
    rows = []
    for number, text in enumerate(TEXTS):
        row = {"=Note": text}
        for name, field in kind.fields.items():
            if field.vocabulary:
                row[name] = field.vocabulary[number % len(field.vocabulary)]
            elif field.type == "timestamp":
                row[name] = f"2021-03-04 05:06:0{number}" + ".250" * (number % 2)
            elif field.type == "number":
                low, high = max(field.plausible[0], 0), min(field.plausible[1], 2000)
                row[name] = low + (high - low) * SAMPLES["number"]
            else:
                row[name] = SAMPLES.get(field.type, text)
        rows.append(row | ({"outer_diameter_mm": 720} if "outer_diameter_mm" in row else {}))
    return rows


def values(db, kind):
    return [
        {
            key: pytest.approx(value, rel=1e-14) if isinstance(value, float) else value
            for key, value in row.items()
        }
        | {"source_row": None}
        for row in db.export(kind).rows
    ]


@pytest.mark.parametrize("kind", all_kinds())
def test_every_format_loads_back_unchanged(load, db, tmp_path, kind):
    assert load(kind, every_field(all_kinds()[kind])).added == len(TEXTS)
    for suffix in ("csv", "xlsx", "parquet"):
        db.export(kind, path := tmp_path / f"out.{suffix}")
        copy = reldb.Database(tmp_path / f"{suffix}.duckdb")
        copy.ingest(kind, path)
        assert [row | {"source_row": None} for row in copy.export(kind).rows] == values(db, kind), suffix
        assert db.ingest(kind, path, dry_run=True).unchanged == len(TEXTS)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_gap_marks_load_back(load, db, tmp_path, suffix):
    load(
        "pressure",
        "time,segment,pressure_mpa\n2024-01-01 00:00,S,5\n2024-01-01 01:00,S,Bad\n2024-01-01 02:00,S,6\n",
    )
    db.export("pressure", path := tmp_path / f"out.{suffix}")
    again = reldb.Database(tmp_path / "copy.duckdb").ingest("pressure", path)
    assert (again.added, again.gaps) == (2, 1)


def test_no_exported_cell_is_a_formula(load, db, tmp_path):
    load("failures", every_field(all_kinds()["failures"]))
    db.export("failures", tmp_path / "out.csv")
    db.export("failures", tmp_path / "out.xlsx")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells and not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for cell in row]
    assert {row["act"] for row in db.export("failures").rows} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_a_page_of_rows(load, db):
    load("segments", [{"segment": name, "length_km": 1} for name in "DCBA"])
    page = db.export("segments", limit=2, offset=1)
    assert (page.matched, page.to_frame()["segment"].tolist()) == (4, ["C", "B"])


def test_a_filled_template_loads(db, tmp_path):
    db.template("failures", path := tmp_path / "acts.xlsx", lang="ru")
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book.active[1]][:2] == ["act", "date"]
    book.active["A2"], book.active["B2"] = "001", dt.date(2021, 3, 4)
    book.save(path)
    db.ingest("failures", path)
    assert [(row["act"], row["date"]) for row in db.export("failures").rows] == [("001", dt.date(2021, 3, 4))]
    with pytest.raises(reldb.ReldbError, match="already exists"):
        db.template("failures", path)


@pytest.mark.parametrize("kind", all_kinds())
def test_an_unfilled_template_is_called_empty_and_its_guide_is_not_read(db, tmp_path, kind):
    for lang in ("en", "ru", "uk"):
        db.template(kind, path := tmp_path / f"{lang}.xlsx", lang=lang)
        with pytest.raises(reldb.ReldbError, match="no records"):
            db.ingest(kind, path)


def test_a_backup_is_whole_and_replaces_nothing(load, db, tmp_path):
    load("segments", [{"segment": "A", "length_km": 1}])
    load("segments", [{"segment": "A", "length_km": 2}])
    load("pressure", [{"time": "2024-01-01 00:00", "segment": "A", "pressure_mpa": 5}])
    copy = reldb.Database(db.backup().output)
    assert (copy.imports(), copy.status().counts) == (db.imports(), db.status().counts)
    copy.undo(2)
    assert copy.export("segments").rows[0]["length_km"] == 1
    with pytest.raises(reldb.ReldbError, match="already exists"):
        db.backup(copy.path)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM segments",
        "SELECT 1; DROP TABLE segments",
        "COPY segments TO 'stolen.csv'",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
        "INSTALL nothing",
        "FROM read_text('segments-1.csv')",
        "FROM 'segments-1.csv'",
        "FROM glob('*')",
        "SELEC 1",
    ],
)
def test_sql_only_reads_this_database(load, cli, db, tmp_path, query):
    load("segments", [{"segment": "A", "length_km": 1}])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli("sql", query).exit_code == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_sql_gives_json_for_any_type(load, cli):
    load("segments", [{"segment": "A", "length_km": 1}])
    query = "SELECT segment, 1.5 AS x, 2 AS x, INTERVAL 1 DAY AS span, [1] AS list, 'nan'::DOUBLE AS nan FROM segments"
    (row,) = cli.json("sql", query)["rows"]
    assert list(row.values()) == ["A", 1.5, 2, "1 day", [1], None]


def test_the_terminal_obeys_nothing_in_a_record(load, cli):
    load("segments", [{"segment": "[red]A\x1b[2J", "length_km": 1}])
    shown = cli("export", "segments").stdout
    assert "[red]A" in shown and "\x1b" not in shown
