import pytest

from reldb.store.loading.out_of_service import _status


def warning(result):
    return next((found.message for found in result.warnings if found.code == "out-of-service"), None)


def test_segments_that_still_count_are_named_until_they_are_retired(load):
    rows = "segment,length_km,retired,Status\nS1,10,,Operating\nS2,30,{0},Removed\nS3,5,{0},Abandoned\n"
    rows += "S4,7,2015-01-01,Removed\n"
    assert "'Status' shows 2 segments (35 km) as out of service (Removed, Abandoned): S2, S3." in warning(
        load("segments", rows.format(""))
    )
    assert warning(load("segments", rows.format("2099-01-01")))
    assert not warning(load("segments", rows.format("2020-01-01")))
    assert not warning(load("segments", "segment,length_km,Status\nS2,30,Removed\n"))


def test_rows_of_exposure(load):
    rows = "Год;Протяженность, км;Состояние\n2020;100;действующий\n2020;12,5;демонтирован\n"
    assert "1 row (12.5 km)" in warning(load("exposure", rows))


@pytest.mark.parametrize(
    ("header", "out", "others"),
    [
        (
            "PIPE_STATUS",
            "ABANDONED|Out of service|A - Abandoned|Discontinued",
            "Active|In service|To be removed",
        ),
        ("State", "Decommissioned|Not in operation|Temporarily idle", "Ohio|Not abandoned|Idaho"),
        (
            "Статус",
            "Выведен из эксплуатации|Ликвидирована|В консервации",
            "В эксплуатации|Выведен из ремонта",
        ),
        ("Технічний стан", "Демонтовано|Виведена з експлуатації|Недіючий", "Діючий|Підлягає демонтажу"),
        ("Coating condition", "", "Removed"),
        ("Станция", "", "Ликвидирована"),
    ],
)
def test_words_and_near_misses(header, out, others):
    cells = [*out.split("|"), *others.split("|")]
    assert "|".join(cell for cell in cells if _status({header: cell})) == out
