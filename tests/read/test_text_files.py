import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reldb.errors import ReldbError
from reldb.read.files import read_numbers
from reldb.read.formats import delimited, limits

RUSSIAN = "Участок;Длина, км;Марка стали\nСеверный;12,5;17Г1С\nЮжный;3;09Г2С\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "koi8-r"]
)
@pytest.mark.parametrize("case", [str, str.upper])
def test_cyrillic_in_every_encoding(read, encoding, case):
    staged = read("segments", case(RUSSIAN).encode(encoding))
    assert staged["segment"] == [case("Северный"), case("Южный")]
    assert staged["length_km"] == [12.5, 3]
    assert not staged.codes


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Société Générale", "cp1252"),
        ("Röhren", "cp1252"),
        ("17Г1С", "cp1251"),
        ("Київ", "koi8-u"),
        ("ЧТПЗ", "cp866"),
    ],
)
def test_one_word_far_down_settles_the_code_page(read, name, encoding):
    text = "segment,length_km\n" + "A,1\n" * 20_000 + f"{name},2\n"
    assert read("segments", text.encode(encoding))["segment"][-1] == name


@pytest.mark.parametrize(
    "name",
    [
        "CREW¿S ¿VALVE¿ AT 40°F 2½” OWNER’S",
        "¿VALVE¿",
        "2½¿ PIPE",
        "IT¿¿¿S 40¿¿F",
        "O´Brien",
        "„Rohr“",
        "ï¿½ 2½°",
    ],
)
def test_western_punctuation_is_cp1252(read, name):
    staged = read("segments", f"segment,length_km\n{name},2\n".encode("cp1252"))
    assert (staged.layout.encoding, staged["segment"]) == ("cp1252", [name])


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-u"])
@pytest.mark.parametrize("name", ["її лінія", "Їжакевича", "Стрий – 2°"])
def test_letters_that_are_western_punctuation_in_cp1252_stay_letters(read, name, encoding):
    content = f"segment,length_km\n{name},2\n".encode(encoding, "ignore")
    assert read("segments", content)["segment"] == [name.encode(encoding, "ignore").decode(encoding)]


def test_damaged_text_is_refused_by_line(read):
    with pytest.raises(ReldbError, match=r"Line 4 is not utf-8.*--encoding"):
        read("segments", RUSSIAN.encode() + b"Z\xe9;1;\n")


@pytest.mark.parametrize(
    "content",
    [
        "segment\tlength_km\r\nA\t1.5\r\nB\t2",
        "segment|length_km\rA|1.5\rB|2\r",
        "sep=;\nsegment;length_km\r\nA;1,5\nB;2\n\n\n;\n",
        'segment, length_km,\n "A", "1,5",\n B , 2,\n',
        gzip.compress(b"segment,length_km\nA,1.5\nB,2\n"),
    ],
)
def test_dialects(read, content):
    staged = read("segments", content)
    assert (staged["segment"], staged["length_km"], staged.problems) == (["A", "B"], [1.5, 2], [])


@given(st.lists(st.text('ab,";\n ', max_size=9).map(lambda text: f"<{text}>"), min_size=1, max_size=8))
@settings(max_examples=15)
def test_whatever_the_csv_module_writes_is_read_back(read, texts):
    file = io.StringIO()
    csv.writer(file).writerows([["segment", "length_km", "note"], *([text, 1, text] for text in texts)])
    staged = read("segments", file.getvalue())
    assert staged["segment"] == [extra["note"] for extra in staged.extras] == texts
    assert staged["source_row"] == list(range(2, len(texts) + 2))


def test_stray_quotes_swallow_no_row(read):
    staged = read("segments", 'segment,note,length_km\n"A,X52,1\n12" B,X60,2\nC,",3\nD,",4\n"E" LLC,X70,5\n')
    assert staged["segment"] == ['"A', '12" B', "C", "D", '"E" LLC']
    assert "uneven-rows" in read("segments", 'segment,length_km\n"A,1\nB 12",2\n').codes


def test_rows_keep_their_numbers_across_blocks(read, monkeypatch):
    monkeypatch.setattr(delimited, "_FIRST_BLOCK", 37)
    monkeypatch.setattr(delimited, "_BLOCK", 23)
    rows = [f'"Ы\r\n{n}";{n}' if n % 7 == 0 else "" if n % 11 == 0 else f"Ы{n};{n}" for n in range(2, 200)]
    staged = read("segments", "\r\n".join(["segment;length_km", *rows]))
    assert staged["length_km"] == staged["source_row"] == [n for n in range(2, 200) if n % 11 or n % 7 == 0]


def test_a_parallel_scan_numbers_its_rows(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("y,note\n" + f"1,{'x' * 60}\n" * 600_000 + "oops,x\n")
    with pytest.raises(ReldbError, match="row 600002, column 'y', value 'oops'"):
        read_numbers(path, ["y"])


def test_a_row_that_has_slipped_is_a_problem(read):
    start = "segment,length_km\n" + "A,1\n" * 2500
    assert read("segments", start + "B,1,5\nC,1,,,7\nD,2\n").faults == [
        (2502, "column 3", "5"),
        (2503, "column 3", "7"),
    ]
    assert "uneven-rows" in read("segments", "segment,length_km,elements\nA,1,\nB,1,5,\nC,2,\n").codes


def test_remarks_in_an_unnamed_column_are_kept(read):
    assert read("segments", "segment;length_km;\nA;1;check\nB;2;\n").extras == [{"column 3": "check"}, {}]


def test_the_formula_guard_is_removed(read):
    staged = read("segments", 'segment,length_km,note\n\'=A,1,\'+7\n\'\'B,1,\'x\n"=""001""",1,\n')
    assert staged["segment"] == ["=A", "'B", "001"]
    assert staged.extras == [{"note": "+7"}, {"note": "'x"}, {}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (gzip.compress(RUSSIAN.encode())[:-9], "gzip"),
        (b"a," * limits.COLUMNS + b"\n", "limit"),
        (
            b"segment,length_km\n" + b"A,1\n" * 3000 + b"x" * (limits.CELL_CHARACTERS + 1) + b",1\n",
            "Row 3002.*limit",
        ),
        (b"x" * (limits.ROW_BYTES + 2**20), "limit"),
        (b"[" * 100_000, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_or_past_a_limit_is_refused(read, content, cause):
    with pytest.raises(ReldbError, match=rf"table \[1\]\.csv: .*{cause}"):
        read("segments", content)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("y\n7,9\n8,1\n", ["y"]),
        ("Толщина, мм\n7,9\n8,1\n", ["Толщина"]),
        ("Толщина, мм\n7,9\n8,1\n", []),
        ("Труба;Толщина, мм\nA;7,9\nB;8,1\n", []),
        ("Report\n\nname,y\nA,7.9\nB,8.1\nTotal,16\n", ["Y"]),
        ("7.9\n8.1\n", []),
    ],
)
def test_plain_columns_of_numbers(tmp_path, text, columns):
    (tmp_path / "y.csv").write_text(text, encoding="utf-8")
    (values,) = read_numbers(tmp_path / "y.csv", columns).numbers.values()
    assert values.tolist() == [7.9, 8.1]


def test_numbers_and_labels_stay_aligned(tmp_path):
    (tmp_path / "y.csv").write_text("mill,a,b\nN,1,\n,n/a,4\n")
    found = read_numbers(tmp_path / "y.csv", ["a", "b"], labels=["mill"])
    np.testing.assert_equal(found.numbers, {"a": [1, np.nan], "b": [np.nan, 4]})
    assert found.labels["mill"].tolist() == ["N", None]
    with pytest.raises(ReldbError, match=r"several columns.*--column"):
        read_numbers(tmp_path / "y.csv", [])


def test_a_gzip_file_that_unpacks_beyond_reason_is_refused(read, monkeypatch):
    monkeypatch.setattr("reldb.read.formats.limits.UNPACKED_GZIP_BYTES", 1000)
    assert read("segments", gzip.compress(b"segment,length_km\n" + b"A,1\n" * 300)).rows
    with pytest.raises(ReldbError, match="unpacks"):
        read("segments", gzip.compress(b"0" * 3_000_000))


@pytest.mark.parametrize(("name", "encoding"), [("华菱", "gbk"), ("Σωληνουργεία", "cp1253")])
def test_one_word_in_a_foreign_code_page_is_reported(read, name, encoding):
    assert read("certificates", f"certificate,mill\n1,{name}\n".encode(encoding)).codes == {
        "encoding-guessed"
    }
