"""Chooses the columns of a post's time."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from hubbub.formats.layouts.names import ENDS_WITH_NAME, LATER_EVENT_TIME, UNNAMED
from hubbub.formats.layouts.sample import MIN_AGREEMENT, Sample
from hubbub.formats.times import AM_OR_PM, TimeReader, zone_of

TIME_OF_DAY = re.compile(
    rf"\s*(?:{AM_OR_PM}\s?)?\d\d?:\d\d[\d:.,]*\s*{AM_OR_PM}?\s*([a-z]{{1,4}}|[+-][\d:]+)?\s*",
    re.IGNORECASE,
)
_SHORT_DATE = re.compile(r"\d\d[/-]\d\d[/-]\d\d(?!\d)")
_NAMED_ZONE = re.compile(r"\(([^()]+)\)|[_ ](utc|gmt)$", re.IGNORECASE)
_ROWS_TRIED = 20
_MAX_DISTINCT_SHARE_OF_THREAD_TIME = 0.5
_YEARS = range(1990, 2060)
# No real zone has this offset, so a time that comes back with it was written without a zone.
_NO_ZONE = timezone(timedelta(seconds=1))
_QUARTER_HOUR, _WIDEST_OFFSET = 900, 14 * 3600
_DURATION_WORDS = frozenset({"duration", "length", "watch", "read", "reading"})
_ABOUT_THE_AUTHOR = re.compile(r"user|account|author|profile|join|birth|page|channel|owner|sender")


class _Dates(NamedTuple):
    """A column that holds times. Each row has one reading, or two if the day and month could be swapped."""

    rank: int
    at: int
    readings: list[list[datetime]]
    is_absolute: bool
    is_date_only: bool


def time_columns(sample: Sample) -> dict[str, list[int]]:
    """`time`, and any `date` and `clock` that are to be joined, and any `zone`."""
    found = sorted(filter(None, (_dates_in(sample, at) for at in range(len(sample.names)))))
    listed = [at for at in sample.named("time") if sample.names[at].ranks["time"] < ENDS_WITH_NAME]
    if not found or (listed and found[0].rank >= LATER_EVENT_TIME):
        # A column with a time's name is taken whatever it holds, so that rejections give the cause.
        return {"time": listed[:1]}
    best = found[0]
    if not best.is_date_only and sample.distinct_share(best.at) <= _MAX_DISTINCT_SHARE_OF_THREAD_TIME:
        # A time that many rows share is that of their thread or their search.
        varied = (
            each for each in found if each.rank < UNNAMED and sample.distinct_share(each.at) >= MIN_AGREEMENT
        )
        best = next(varied, best)
    if not best.is_absolute or best.is_date_only:
        equivalents = [
            each for each in found[1:] if each.rank < LATER_EVENT_TIME and _is_same_time(best, each)
        ]
        best = min([best, *equivalents], key=lambda each: (each.is_date_only, not each.is_absolute))
    others = [each.at for each in found if each is not best and each.rank < UNNAMED and not each.is_date_only]
    columns = {"time": [best.at, *others, *(at for at in listed if not sample.values(at))]}
    if best.is_date_only and (clocks := _clock_columns(sample)):
        columns |= {"date": [best.at], "clock": clocks[:1]}
    if not best.is_absolute:
        zones = [
            at for at in sample.named("zone") if sample.texts(at) and all(map(zone_of, sample.texts(at)))
        ]
        columns["zone"] = zones[:1]
    return columns


def zone_in_name(label: str) -> str | None:
    """As in `Date (GMT+02:00)` or `created_utc`."""
    match = _NAMED_ZONE.search(label[-100:])
    zone = match and (match[1] or match[2]).replace(" ", "")
    return zone if zone and zone_of(zone) else None


def year_comes_first(texts: list[str]) -> bool | None:
    """For dates such as 24/03/14: True if they span far less time read year first, and None if unclear."""
    if not texts or not all(map(_SHORT_DATE.match, texts)):
        return False
    spans = {order: _span(texts, order) for order in ("ymd", "dmy", "mdy")}
    year_first = spans.pop("ymd")
    others = [span for span in spans.values() if span is not None]
    if year_first is None or any(10 * span < year_first for span in others):
        return False
    return True if all(10 * year_first < span for span in others) else None


def _span(texts: list[str], order: str) -> timedelta | None:
    with suppress(ValueError):
        times = [TimeReader(order).read(text[:8]) for text in texts]
        return max(times) - min(times)
    return None


def _dates_in(sample: Sample, at: int) -> _Dates | None:
    name = sample.names[at]
    rank = name.ranks.get("time", UNNAMED if name.describes_the_post else LATER_EVENT_TIME + 1)
    is_unnamed = "time" not in name.ranks or rank == LATER_EVENT_TIME
    if rank > LATER_EVENT_TIME and (_ABOUT_THE_AUTHOR.search(name.key) or "source" not in name.words):
        return None
    rows = sample.columns[at]
    values = sample.values(at)[:_ROWS_TRIED]
    # Any long number can be read as a time, so numbers count only under a name that says so.
    if not values or (is_unnamed and str(values[0]).replace(".", "", 1).isdigit()):
        return None
    readings = [_readings(value) for value in values]
    times = [each[0] for each in readings if each]
    if len(times) < (0.5 if rank < ENDS_WITH_NAME else MIN_AGREEMENT) * len(values):
        return None
    unread = iter(readings)
    return _Dates(
        rank,
        at,
        [[] if value is None else next(unread, []) for value in rows],
        is_absolute=all(time.tzinfo is not _NO_ZONE for time in times)
        or bool(zone_in_name(sample.labels[at])),
        is_date_only=not any(time.hour or time.minute or time.second for time in times),
    )


def _readings(value: object) -> list[datetime]:
    if isinstance(value, str) and not (len(value) <= 100 and any(map(str.isdigit, value))):
        return []
    times = []
    for order in ("dmy", "mdy", "ymd"):
        with suppress(ValueError):
            times.append(TimeReader(order).read(value, _NO_ZONE))
    return [time for time in dict.fromkeys(times) if time.year in _YEARS]


def _is_same_time(local: _Dates, other: _Dates) -> bool:
    """Whether two columns differ only as one moment does in two zones, or a moment and its day."""

    def agree(one: datetime, two: datetime) -> bool:
        gap = abs((one.replace(tzinfo=UTC) - two.replace(tzinfo=UTC)).total_seconds())
        if local.is_date_only:
            return gap <= 86_400 + _WIDEST_OFFSET
        return gap <= _WIDEST_OFFSET + 60 and (gap + 60) % _QUARTER_HOUR <= 120

    rows = [(ones, twos) for ones, twos in zip(local.readings, other.readings, strict=True) if ones and twos]
    agreeing = sum(any(agree(one, two) for one in ones for two in twos) for ones, twos in rows)
    return bool(rows) and agreeing >= MIN_AGREEMENT * len(rows)


def _clock_columns(sample: Sample) -> list[int]:
    return [
        at
        for at, name in enumerate(sample.names)
        if ("clock" in name.ranks or (name.words & {"time", "hour", "hrs"} and name.describes_the_post))
        and name.words.isdisjoint(_DURATION_WORDS)
        and any(TIME_OF_DAY.fullmatch(text[:40]) for text in sample.texts(at))
    ]
