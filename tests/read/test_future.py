import datetime as dt

import pytest

from reldb.errors import ReldbError

# Each kind's header, and its row with {} for the date.
EVENTS = [
    ("failures", "act,date", "A,{}"),
    ("failures", "act,date,installed", "A,2020-01-01,{}"),
    ("certificates", "certificate,manufacturer,made", "C,M,{}"),
    ("welds", "weld,inspected", "W,{}"),
    ("thickness", "segment,date,point,nominal_mm,measured_mm", "S,{},1,8,7"),
    ("exposure", "year,length_km", "{},10"),
    ("pressure", "time,segment,pressure_mpa", "{} 10:00,S,5"),
    ("pressure", "date,time,segment,pressure_mpa", "{},10:00,S,5"),
    ("pressure", "time,segment,pressure_mpa", "{}T10:00+14:00,S,5"),
]


@pytest.mark.parametrize(("kind", "header", "row"), EVENTS)
@pytest.mark.parametrize("options", [{}, {"timezone": "Asia/Tokyo"}])
def test_an_event_in_the_future_is_a_bad_row(read, kind, header, row, options):
    today = dt.datetime.now(dt.UTC).date()
    days = ["2020-01-01", today, f"{today.year + 2}-01-01", f"01.01.{today.year + 30}"]
    staged = read(kind, "\n".join([header, *map(row.format, days)]), **options)
    assert staged["source_row"] == [2, 3]
    assert ["future" in problem["message"] for problem in staged.problems] == [True, True]


def test_bare_years(read):
    year = dt.date.today().year
    assert read("exposure", f"year,length_km\n{year},1\n{year + 2},1\n")["year"] == [year]


def test_days_ahead_are_the_future_but_the_earliest_time_zone_is_not(read):
    now = dt.datetime.now(dt.UTC)
    rows = "".join(f"{now + dt.timedelta(hours=hours):%F %T},S,5\n" for hours in (14, 25))
    assert read("pressure", "time,segment,pressure_mpa\n" + rows)["source_row"] == [2]


def test_a_date_for_every_row_is_checked_too(read):
    with pytest.raises(ReldbError, match=r"2099.*future"):
        read("welds", "weld,segment\nW,S\n", set={"inspected": "2099-01-01"})


def test_planned_dates_are_no_events(read):
    staged = read("segments", "segment,length_km,commissioned,retired\nS,1,2090-01-01,2099-01-01\n")
    assert staged["retired"] == [dt.date(2099, 1, 1)]
