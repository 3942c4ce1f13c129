import pickle
import re

import pytest

import reldb
from reldb.selection import Selection
from reldb.store.records import open_store
from reldb.store.service.tokens import revoke_token
from reldb.wording import Language

LOG = "time,segment,sensor,pressure_mpa\n2024-01-01 00:00:00,A,in,4\n2024-01-01 00:10:30,A,in,{}\n"


def refusal(attempt):
    """Its English, Russian and Ukrainian, after pickling as for a Dask worker."""
    with pytest.raises(reldb.ReldbError) as caught:
        attempt()
    error = pickle.loads(pickle.dumps(caught.value))
    assert type(error) is caught.type
    return [Language(code).text(error.text) for code in ("en", "ru", "uk")]


@pytest.fixture
def stored(db, load):
    load("segments", [{"segment": "A", "length_km": 5}])
    load("failures", [{"act": "1", "date": "2020-01-01", "cause": "corrosion"}])
    return db


def require(db, kind, *where, **dates):
    with open_store(db.path) as store:
        store.require(kind, Selection.of(where, **dates))


@pytest.mark.parametrize(
    ("selection", "english"),
    [
        (Selection(), ""),
        (
            Selection.of({"cause": ["", "other", ""], "km": "1234", "act": []}),
            "cause= or other or , km=1234, act=",
        ),
        (Selection.of({"grade": "{K52}"}, "2019", "2020"), "grade={K52}, from 2019-01-01, to 2020-12-31"),
        (Selection.of(end="2020"), "to 2020-12-31"),
    ],
)
def test_a_selection_in_english(selection, english):
    assert str(selection) == english


def test_a_condition_with_no_value_is_a_refusal(stored):
    with pytest.raises(reldb.ReldbError):
        stored.fit("failures.cost", where={"act": []})


def test_a_selection_is_worded_in_the_readers_language(stored):
    english, russian, ukrainian = refusal(
        lambda: require(stored, "failures", "cause=corrosion", "cause=other", start="2021", end="2022")
    )
    assert english == (
        "No failures record matches cause=corrosion or other, from 2021-01-01, to 2022-12-31. "
        "Widen --where, --from or --to."
    )
    assert "cause=corrosion или other, с 01.01.2021, по 31.12.2022." in russian
    assert "cause=corrosion або other, з 01.01.2021, по 31.12.2022." in ukrainian


def test_an_overlap_is_worded_whole_inside_its_files_name(load):
    load("pressure", LOG.format(5), summaries_only=True)
    english, russian, ukrainian = refusal(lambda: load("pressure", LOG.format(6)))
    assert (
        "pressure-2.csv: Its log of segment 'A', sensor 'in' overlaps import 1 (pressure-1.csv), "
        "first from 2024-01-01 00:00:00 to 2024-01-01 00:10:30, so"
    ) in english
    assert "pressure-2.csv: Журнал участка 'A' (датчик 'in')" in russian and "с загрузкой 1 (" in russian
    assert (
        "pressure-2.csv: Журнал ділянки 'A' (датчик 'in')" in ukrainian
        and "із завантаженням 1 (" in ukrainian
    )


@pytest.mark.parametrize(
    ("kind", "rows", "ending"),
    [
        ("segments", "segment,length_km\nA,1\nA,2\n", "segment."),
        ("failures", "act,date\nA,2020-01-01\nA,2020-01-02\n", "act or register (for example its year)."),
    ],
)
def test_a_conflicting_row_is_translated_and_stored_in_english(db, load, kind, rows, ending):
    message = f"Row 2 gives the same record other values. Keep one of the two, or give each its own {ending}"
    english, russian, ukrainian = refusal(lambda: load(kind, rows))
    assert message in english
    assert "В строке 2 у той же записи" in russian and "У рядку 2 той самий запис" in ukrainian
    load(kind, rows, skip_bad=True)
    assert db.sql("SELECT message FROM rejected_rows").rows == ({"message": message},)


@pytest.mark.parametrize(
    ("attempt", "beginnings"),
    [
        (
            lambda db: db.undo(1234),
            ("There is no import 1234.", "Загрузки 1234 нет.", "Завантаження 1234 немає."),
        ),
        (
            lambda db: require(db, "welds"),
            ("No welds records are", "В базе нет записей", "У базі немає записів"),
        ),
        (
            lambda db: require(db, "failures", "segment=A"),
            ("Segment 'A' has no", "У участка 'A'", "Ділянка 'A'"),
        ),
        (
            lambda db: db.export("failures", where=["km={x}"]),
            ("--where km={x}: write", "--where km={x}: укажите", "--where km={x}: укажіть"),
        ),
        (
            lambda db: db.export("failures", where=["date=x"]),
            ("--where date 'x' is not", "--where date 'x' — не", "--where date 'x' — не"),
        ),
        (
            lambda db: db.export("failures", rejected=True, end="2020"),
            ("Rejected rows", "У отклонённых строк", "Відхилені рядки"),
        ),
        (
            lambda db: db.alias("cause", "a", "b"),
            ("The field 'cause'", "Для поля 'cause'", "Для поля 'cause'"),
        ),
        (
            lambda db: revoke_token(db.path, "Ann"),
            ("No token in force", "Действующего токена", "Чинного токена"),
        ),
    ],
)
def test_refusals_in_three_languages(stored, attempt, beginnings):
    messages = refusal(lambda: attempt(stored))
    assert all(map(str.startswith, messages, beginnings)), messages
    assert not re.search(r"\b(the|is|are|has|or|Choose)\b", messages[1] + messages[2])
