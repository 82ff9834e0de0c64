"""Times of day and durations as people type them. Both become minutes."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from bsslrp.formats.tables.grid import as_text
from bsslrp.formats.tables.workbook import Cell, TwoDecimals

DAY = 1440.0
MINUTES = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}

_NUMBER = r"\d{1,15}(?:[.,]\d+)?(?:e-\d+)?"
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SPOKEN = re.compile(
    rf"(?:({_NUMBER}) ?(?:h|hrs?|hours?|horas?) ?)?(?:({_NUMBER}) ?(?:m|mins?|minutes?|minutos?|')\.? ?)?"
    rf"(?:({_NUMBER}) ?(?:s|secs?|seconds?))?"
)
_TIME = re.compile(
    r"(\d{1,3})(?:(?:[:.,]| ?h ?)([0-5]\d)(?::([0-5]\d))?)? ?"
    r"(?:([ap])\.? ?(?:m\.?)?|(h|hrs?|hs|uhr|o'clock))?"
)
_ISO_DURATION = re.compile(
    rf"p(?:0d)?t(?=\d)(?:({_NUMBER})h)?(?:({_NUMBER})m)?(?:({_NUMBER})s)?",
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|ene|abr|ago|dic)[a-z]*\.?"
_DATES = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[./]\d\d?[./](?:\d{4}|\d\d)|\d\d?-\d\d?-\d{4}"
    rf"|\d\d?[ -]{_MONTH}[ -](?:\d{{4}}|\d\d(?!:))|{_MONTH} \d\d?,? \d{{4}}"
)
_DATE_FORMS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%b %d %Y")
_DATE = re.compile(rf"({_DATES})(?:,? |t)(?=\d)")
_WHOLE_DATE = re.compile(rf"(?:[a-z]{{2,9}}[.,]? )??({_DATES})(?:(?:,? |t)\d\d?:\d\d.*)?")
# Without a date, a minus after a time begins the end of a window and not an offset.
_OFFSET = re.compile(
    r"(?<=\d)(?:z| ?utc| ?\+\d\d(?::?\d\d)?)(?![\w:])|(?:(?<=t\d\d:\d\d:\d\d)|(?<=\.\d{3})"
    r"|(?<=\d \d\d:\d\d:\d\d))-\d\d:?\d\d(?![\d:-])"
)
_FRACTION = re.compile(r"(?<=\d:\d\d:\d\d)\.\d+")
_ALL_WEEK = re.compile(r"(?:mo(?:n|nday)? ?- ?su(?:n|nday)?|daily|every day|lun? ?- ?dom?):? ")
_WEEKDAY = re.compile(r"(?:mo|tu|we|th|fr|sa|su|lu|mi|ju|vi)[a-z]*\b")
_DASH = re.compile(
    r"\s*(?:(?<=:\d\d)/(?=\d\d?:)|[-\u2010-\u2015\u2212~]|\.\."
    r"|\b(?:to|until|till|hasta|and|y)\b| a (?=\d))\s*"
)
_FROM = re.compile(r"(?:from|after|between|desde|de|entre|>=?) ?(?=\d|noon)")
_UNTIL = re.compile(r"(?:before|by|antes de(?: las)?|<=?) ?(?=\d|noon)")
_WORDS = {"noon": "12:00", "midday": "12:00", "mediodía": "12:00", "midnight": "0:00", "medianoche": "0:00"}
_ALWAYS = (
    *("any", "anytime", "any time", "all day", "always", "always open", "inf"),
    *("24h", "24 h", "24/7", "24x7", "24-7", "24 hours", "24 horas", "open 24 hours"),
)


def duration_minutes(text: str) -> float | None:
    """The minutes in text such as `0:25`, `1:30:00`, `10 min`, `1h 30m` or `PT90M`, if it is such."""
    text = re.sub(r"(\dh ?[0-5]\d)$", r"\1m", text.strip().lower()).removeprefix("0 days ")
    found = _CLOCK.fullmatch(text) or _SPOKEN.fullmatch(text) or _ISO_DURATION.fullmatch(text)
    if not text or not found:
        return None
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
    return hours * 60 + minutes + seconds / 60


def clock_text(minutes: float) -> str:
    return f"{int(minutes) // 60}:{int(minutes) % 60:02}"


def split_date(cell: Cell) -> tuple[str, list[str]]:
    """A cell's text in lower case and without dates and time zones, and those dates."""
    text = f"{cell:.2f}" if isinstance(cell, TwoDecimals) and cell <= 24 else as_text(cell)
    text = " ".join(text.lower().split())
    return _FRACTION.sub("", _DATE.sub("", _OFFSET.sub("", text))), _DATE.findall(text)


def offsets_in(cell: Cell) -> list[str]:
    """The time zones that a cell names, as in +0100."""
    found = (offset.strip().replace(":", "") for offset in _OFFSET.findall(str(cell).lower()))
    return ["+0000" if offset.isalpha() else offset.ljust(5, "0") for offset in found]


def date_of(cell: Cell) -> str | None:
    """The date in a cell that holds one, with or without a time."""
    found = _WHOLE_DATE.fullmatch(cell.lower()) if isinstance(cell, str) and len(cell) < 60 else None
    return str(cell)[found.start(1) : found.end(1)] if found else None


def days_between(first: str, last: str) -> int | None:
    """From one date to another, if both have one form. Of two orders of day and month, the nearer counts."""
    texts = [" ".join(re.findall(r"\d+|\b[a-z]{3}", text.lower())) for text in (first, last)]
    found = [0] if texts[0] == texts[1] else []
    for form in () if found else _DATE_FORMS:
        with suppress(ValueError):
            found.append((datetime.strptime(texts[1], form) - datetime.strptime(texts[0], form)).days)
    return min(found, key=abs, default=None)


def is_span(cell: Cell) -> bool:
    """Whether a cell holds a whole window, and not one end of it."""
    try:
        return any(ends_of(split_date(cell)[0]))
    except ValueError:
        return False


def looks_like_time(cell: Cell) -> bool:
    """Whether a cell holds a time of day in a form that nothing else has."""
    return isinstance(cell, str) and bool(
        re.search(r"(\b|\dt)\d\d?(:[0-5]\d(?!\d)| ?[ap]\.?m\b)", cell.lower())
    )


def ends_of(text: str) -> tuple[str, str]:
    """The two times in a span such as `8:00 - 9:30`. One of them may be empty."""
    text = text[found.end() :] if (found := _ALL_WEEK.match(text)) else text
    if not text or text in _ALWAYS:
        return "", ""
    if _WEEKDAY.match(text) and not text.startswith(("from", "mid")):
        raise ValueError("gives hours by weekday, but a row has the same on every day; write 8:00 - 17:00")
    if found := _UNTIL.match(text):
        return "", text[found.end() :]
    opening = _FROM.match(text)
    parts = _DASH.split(text[opening.end() :] if opening else text)
    if len(parts) > 2:
        raise ValueError("holds several time windows, but bsslrp takes one for each row")
    if len(parts) == 1 and not opening:
        raise ValueError("is not a span of time; write it as 8:00 - 9:30, before 9:30 or after 8:00")
    start, end = (*parts, "")[:2]
    first, last = _TIME.fullmatch(start), _TIME.fullmatch(end)
    if not first or not last or first[4] or max(int(first[1]), int(last[1])) > 24:
        return start, end
    if last[4] and int(first[1]) <= 12:  # in "2-4 pm" both are afternoon hours, but not in "9-5 pm"
        is_same_half = int(first[1]) % 12 <= int(last[1]) % 12
        return f"{start} {last[4] if is_same_half else 'p' if last[4] == 'a' else 'a'}m", end
    if 5 <= int(first[1]) <= int(last[1]):
        return start + ":00" * start.isdigit(), end + ":00" * end.isdigit()
    return start, end


@dataclass(frozen=True)
class Clock:
    """Reads the times of one table. What a bare number means depends on all of them."""

    bare: str  # "minutes", "digits" as in 0830, "dotted" as in 8.30, or "doubtful"

    @classmethod
    def deduced(cls, texts: Iterable[str]) -> "Clock":
        given = {text.replace(",", ".") for text in texts if text and text not in _ALWAYS}
        numbers = {text for text in given if re.fullmatch(_NUMBER, text) and float(text)}
        large = {text for text in numbers if float(text) > 24}
        has_clocks = any(not re.fullmatch(_NUMBER, text) for text in given)
        if not large:
            fractions = {text.partition(".")[2] for text in numbers}
            may_be_hours = fractions & {"25", "50"} and fractions <= {"", "00", "25", "50", "75"}
            return cls("doubtful" if may_be_hours else "dotted")
        if all(re.fullmatch(r"([01]?\d|2[0-4])[0-5]\d", text) for text in large):
            if any(len(text) == 4 and text[0] == "0" for text in large):
                return cls("digits")
            are_quarters = all(int(text) >= 500 and int(text) % 100 % 15 == 0 for text in large)
            is_last_minute = "2359" in large
            if has_clocks or is_last_minute or (are_quarters and any(int(text) % 15 for text in large)):
                return cls("doubtful")
        is_mixed = numbers != large and (
            has_clocks or any(re.fullmatch(r"\d+\.\d0", text) for text in numbers - large)
        )
        return cls("doubtful" if is_mixed else "minutes")

    def read(self, text: str, unit: str | None) -> float | None:
        """Minutes since midnight, or None for no limit. `unit` is that of the heading."""
        text = _WORDS.get(text, text)
        if not text or text in _ALWAYS:
            return None
        if re.fullmatch(_NUMBER, text):
            value = self._bare(text.replace(",", "."), unit)
            if value is not None:
                return value
        if not (found := _TIME.fullmatch(text)) or (found[4] and not 1 <= int(found[1]) <= 12):
            raise ValueError("is not a time of day; write it as 8:00, 14:30 or 2:30 pm")
        hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
        return hours * 60 + int(found[2] or 0) + int(found[3] or 0) / 60

    def _bare(self, text: str, unit: str | None) -> float | None:
        """The minutes that a number means, or None if it is a clock time with a dot."""
        value = float(text)
        if (
            unit in ("minutes", "seconds")
            or value == 0
            or (unit == "hours" and value % 1 == 0 and value <= 48)
        ):
            return value * MINUTES.get(unit or "", 1)
        if self.bare == "dotted" and value >= 1 and re.fullmatch(r"\d+\.[0-5]\d", text):
            return None
        if self.bare == "digits" and value > 24:
            return math.floor(value / 100) * 60 + value % 100
        if self.bare == "minutes" and unit != "hours":
            return value
        raise ValueError(
            "is ambiguous: it could be a time of day or minutes since midnight. Write times as 8:30, "
            "or put (min) in the heading"
        )
