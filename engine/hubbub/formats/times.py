"""Times as networks, programs and spreadsheets spell them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hubbub.formats.values import dig, shortened

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (32_874, 73_051)  # The years 1990 to 2099.
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_MONTHS = {
    name[:size]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for size in (3, 4, None)
    if name[:size] != "jui"  # Juin or juillet.
}
# CST and IST are left out, since each names several zones.
_ZONE_HOURS = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "awst": 8, "nzst": 12, "nzdt": 13},
    **{"hkt": 8, "sgt": 8, "pht": 8, "myt": 8, "ict": 7, "wib": 7, "pkt": 5, "trt": 3, "west": 1},
    **{"wat": 1, "sast": 2, "eat": 3, "brt": -3, "akdt": -8, "akst": -9, "hst": -10},
    **{"edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_MAX_LENGTH = 100
_NUMBER = re.compile(r"\d+([.,]\d*)?(e\+?\d+)?")
_COMPACT = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?")
_ISO = re.compile(r"\d{8}[t ].*|\d{4}-\d\d-\d\dt\d\d:[\d:.,]+(z|[+-][\d:]+)?")
# AM and PM, also as Spanish, Chinese, Japanese, Korean, Greek and Arabic write them. In lower case.
AM_OR_PM = r"(?:[ap]\.?\s?m\b\.?|午[前後]|[上中下]午|[早晚]上|[凌清]晨|傍晚|오[전후]|[πμ]\.?μ\.?|[صم]\b)"
_AFTERNOON = ("p", "午後", "中午", "下午", "晚上", "傍晚", "오후", "μ", "م")
_CLOCK = re.compile(
    # Before the clock, Arabic's letter for PM belongs to the year, where it means AD.
    rf"(?:(?<![a-z])(?!م)(?P<half_before>{AM_OR_PM}) ?)?"
    r"(?<![\d:])t?(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]m\b(?! \d\d?:)))"
    rf" ?(?P<half_after>{AM_OR_PM})?"
    r"(?: ?(?:utc|gmt)? ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?![\d/.-]))?"
)
# A time of day such as 21.05 looks like a date, so it is recognised only after one.
_DOTTED_CLOCK = re.compile(r"(\d+[./-]\d+[./-]\d+,? )(?:klo |kl\. )?(\d\d?\.\d\d(?:\.\d\d)?)")
_FILLER = re.compile(
    r"\(.*\)|\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|at|of|de|um|uhr)\b|(?<=\d)(?:st|nd|rd|th)\b"
)
_OFFSET = re.compile(r"(?:utc|gmt)?(?P<sign>[+-])(?P<hours>0?\d|1[0-4]):?(?P<minutes>00|30|45)?")
_DOTNET_DATE = re.compile(r"/date\((\d+)(?:[+-]\d{4})?\)/")
_PART = re.compile(r"\d+|[a-zäçéû]+")


class ZonedTime(NamedTuple):
    """A time as it was written, and the zone that another column gives for it."""

    written: object
    zone: str


class AmbiguousDateError(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(f"in {shortened(text)} either the day or the month could come first")


class _RoundedError(ValueError):
    """A number such as 1.7114E+12, which has lost its minutes."""


class TimeReader:
    """Reads the times of one input, and learns from them whether its days or months come first."""

    def __init__(self, order: str | None = None, zone: str | None = None) -> None:
        self.order = order
        self.has_assumed_zone = False
        self._zone = ZoneInfo(zone) if zone else None
        self._has_spreadsheet_days: bool | None = None

    def read(self, value: object, zone: tzinfo | None = None) -> datetime:
        """`zone` is for a time that names none. Raises a ValueError that says what is wrong."""
        if isinstance(value, str) and value[4:5] == "-":
            try:
                time = datetime.fromisoformat(value)
            except ValueError:
                pass
            else:
                return time if time.tzinfo else self._in_zone(time, zone)
        if isinstance(value, ZonedTime):
            return self.read(value.written, None if self._zone else zone_of(value.zone[:50]))
        if isinstance(value, dict) and "$date" in value:  # As MongoDB exports it.
            value = dig(value, "$date", "$numberLong") or value["$date"]
        text = str(value).strip() if isinstance(value, str | int | float) else type(value).__name__
        try:
            return self._read_text(text, zone)
        except AmbiguousDateError:
            raise
        except _RoundedError:
            problem = "was rounded by a spreadsheet; export it again with that column as text"
            raise ValueError(f"time: {shortened(text)} {problem}") from None
        except (ValueError, OverflowError):
            order = f", in the order {self.order}" if self.order and text[:1].isdigit() else ""
            raise ValueError(
                f"time: {shortened(text)} is not a date{order}; write it as 2026-03-02T09:15:00Z"
            ) from None

    def _in_zone(self, time: datetime, zone: tzinfo | None) -> datetime:
        if zone is None:
            self.has_assumed_zone = True
        return datetime.combine(time, time.time(), zone or self._zone or UTC)

    def _read_text(self, written: str, zone: tzinfo | None) -> datetime:
        if len(written) > _MAX_LENGTH:
            raise ValueError
        text = " ".join(written.lower().split())
        if _COMPACT.fullmatch(text):
            time = datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}")
        elif _NUMBER.fullmatch(text):
            time = self._from_number(text.replace(",", "."))
        elif _ISO.fullmatch(text):
            time = datetime.fromisoformat(text.upper())
        elif stamp := _DOTNET_DATE.fullmatch(text):
            time = self._from_number(stamp[1])
        else:
            time = self._from_words(text, written, has_zone=bool(zone or self._zone))
        return time if time.tzinfo else self._in_zone(time, zone)

    def _from_number(self, text: str) -> datetime:
        number = float(text)
        if "e" in text and text.index("e") < 11:
            raise _RoundedError
        if self._has_spreadsheet_days is None:
            self._has_spreadsheet_days = _SPREADSHEET_DAYS[0] <= number < _SPREADSHEET_DAYS[1]
        if self._has_spreadsheet_days and number < _SPREADSHEET_DAYS[1]:
            return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
        # Seconds, milliseconds, microseconds or nanoseconds: the first that gives a year before 5138.
        scale = next((scale for scale in (1, 10**3, 10**6) if number < 1e11 * scale), 10**9)
        if text.isdigit():
            return _EPOCH + timedelta(microseconds=int(text) * 10**6 // scale)
        return _EPOCH + timedelta(seconds=number / scale)

    def _from_words(self, text: str, written: str, *, has_zone: bool) -> datetime:
        since_midnight, zone = timedelta(), None
        if dotted := _DOTTED_CLOCK.fullmatch(text):
            text = dotted[1] + dotted[2].replace(".", ":")
        if clock := _CLOCK.search(text):
            since_midnight, zone = _clock_time(clock), _clock_zone(clock)
            text = f"{text[: clock.start()]} {text[clock.end() :]}"
        parts = _PART.findall(_FILLER.sub(" ", text))
        for name in [part for part in parts if part in _ZONE_HOURS]:
            zone = zone or timezone(timedelta(hours=_ZONE_HOURS[name]))
            parts.remove(name)
        # If the caller gave a zone, an unknown zone's name at the end is ignored.
        while len(parts) > 3 and parts[-1].isalpha() and has_zone:
            parts.pop()
        year, month, day = self._date(parts, written)
        if year < 100:
            year += 2000 if year < 70 else 1900
        return datetime(year, month, day, tzinfo=zone) + since_midnight

    def _date(self, parts: list[str], written: str) -> tuple[int, int, int]:
        first, second, third = parts
        if len(first) == 4 and first.isdigit():
            return int(first), _MONTHS.get(second) or int(second), int(third)
        if first in _MONTHS:
            return int(third), _MONTHS[first], int(second)
        if second in _MONTHS:
            return int(third), _MONTHS[second], int(first)
        one, two, year = int(first), int(second), int(third)
        if self.order == "ymd":
            return one, two, year
        if self.order is None and one != two:
            if not 1 <= min(one, two) <= 12 or max(one, two) > 31:
                raise ValueError
            if max(one, two) <= 12:
                raise AmbiguousDateError(written)
            self.order = "dmy" if one > 12 else "mdy"
        return (year, one, two) if self.order == "mdy" else (year, two, one)


@lru_cache(maxsize=256)
def zone_of(name: str) -> tzinfo | None:
    """The zone that is written as `+0530`, `CET` or `Europe/Oslo`."""
    if offset := _OFFSET.fullmatch(name.lower()):
        return _clock_zone(offset)
    if name.lower() in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name.lower()]))
    try:
        return ZoneInfo(name) if "/" in name else None
    except (KeyError, ValueError, OSError):
        return None


def _clock_time(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if half := clock["half_before"] or clock["half_after"]:
        is_afternoon = half.startswith(_AFTERNOON)
        if hour > (23 if is_afternoon else 12):
            raise ValueError
        hour = hour % 12 + 12 * is_afternoon
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _clock_zone(clock: re.Match[str]) -> timezone | None:
    if not clock["sign"]:
        return None
    offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
    return timezone(offset if clock["sign"] == "+" else -offset)
