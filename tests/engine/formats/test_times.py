from datetime import UTC, datetime

import pytest

from hubbub.formats.times import AmbiguousDateError, TimeReader

EVENING = datetime(2024, 3, 25, 21, 5, tzinfo=UTC)


@pytest.mark.parametrize(
    "written",
    [
        "2024-03-25T21:05:00Z",
        "2024-03-25t21:05:00z",
        "2024-03-25 22:05+01:00",
        "2024-03-25 21:05:00 UTC",
        "2024-03-25 16:05:00 -0500",
        "2024-3-25 21:05",
        "2024/03/25 21:05:00",
        "2024年3月25日 21:05",
        "2024/03/25 午後9:05",
        "2024/03/25 9:05:00 午後",
        "2024/3/25 晚上9:05",
        "2024/3/25 下午21:05",
        "2024. 3. 25. 오후 9:05",
        "2024-03-25 PM 9:05",
        "25/3/24, 9:05 p.\u00a0m.",
        "25/3/2024 9:05 μ.μ.",
        "25/3/2024 9:05 م",
        "25.3.2024 klo 21.05",
        "25/03/24 21.05.00",
        "20240325210500",
        "20240325T210500Z",
        "Mon Mar 25 21:05:00 +0000 2024",
        "Mon Mar 25 14:05:00 PDT 2024",
        "Mon, 25 Mar 2024 21:05:00 GMT",
        "Mon Mar 25 2024 22:05:00 GMT+0100 (Central European Standard Time)",
        "Monday, March 25th, 2024 at 9:05 p.m.",
        "Mar 25, 2024 · 9:05 PM UTC",
        "9:05 PM - 25 Mar 2024",
        "25-Mar-24 21:05",
        "25. März 2024 um 21:05 Uhr",
        "25 de marzo de 2024, 21:05",
        {"$date": {"$numberLong": "1711400700000"}},
        "3/25/2024 9:05:00 PM",
        "3/25/24 21:05",
        "25/03/2024 21:05",
        "25.03.2024 21:05",
        " 1711400700 ",
        1711400700,
        1711400700.0,
        "1711400700000",
        1711400700000000,
        1711400700000000000,
        "45376.878472222",
        {"$date": "2024-03-25T21:05:00Z"},
    ],
)
def test_spellings_of_one_time(written):
    assert TimeReader().read(written) == EVENING


@pytest.mark.parametrize(
    "written",
    ["soon", "21:05", "2024-02-30", "25/25/2024", "1.7114E+12", "2024-03-25 25:61", True, [1], -5, 1e400],
)
def test_what_is_no_time_is_refused(written):
    with pytest.raises(ValueError, match=r"is not a date|was rounded by a spreadsheet"):
        TimeReader().read(written)


@pytest.mark.parametrize("written", ["2024/03/25 午前9:05", "25/3/24 9:05 a. m.", "2024/3/25 م 9:05"])
def test_a_morning_stays_one(written):
    assert TimeReader().read(written) == EVENING.replace(hour=9)


def test_the_order_of_day_and_month_is_learnt_never_guessed():
    times = TimeReader()
    assert times.read("04/04/2024").month == 4
    with pytest.raises(AmbiguousDateError):
        times.read("03/04/2024")
    times.read("13/04/2024")
    assert times.read("03/04/2024").month == 4
    with pytest.raises(ValueError, match="in the order dmy"):
        times.read("04/13/2024")


def test_a_zone_applies_only_to_times_that_name_none():
    times = TimeReader(zone="Europe/Berlin")
    written = ["2024-03-25 22:05", "25.03.2024 22:05", "2024-03-25T21:05Z", 1711400700]
    assert {times.read(time) for time in written} == {EVENING}
