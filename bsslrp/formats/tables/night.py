"""Hours on a clock begin again at midnight, but a night's work goes on."""

import math
import re
from collections.abc import Sequence

from bsslrp.formats.tables.clock import DAY, Clock, ends_of

Window = tuple[float, float]  # minutes since midnight

DAWN = 300
NOON = DAY / 2
_REST = 480  # minutes by day without any window, which show that the work is done at night
_CLEARLY = 3  # times longer than the pause across midnight


def across_midnight(earliest: float, latest: float, text: str) -> float:
    """The end of a window, on the next day unless it may be an afternoon hour, as in "9:00-5:00"."""
    is_morning = latest <= DAWN + 60 and (text.startswith("0") or "a" in text)
    return latest + DAY if latest < earliest and (latest + NOON <= earliest or is_morning) else latest


def window_of(text: str) -> Window:
    """A window that stands alone, as in a flag. A ValueError says what is wrong with it."""
    ends = ends_of(text.lower())
    first, last = (Clock.deduced(ends).read(end, None) for end in ends)
    earliest = first or 0.0
    latest = math.inf if last is None else across_midnight(earliest, last or DAY, ends[1])
    if latest < earliest:
        raise ValueError("ends before it begins")
    return earliest, latest


def minute_of(text: str) -> float:
    """A time that stands alone, as in a flag: on the clock, or as minutes since midnight."""
    is_on_the_clock = re.fullmatch(r"0\d{3}", text) or not re.fullmatch(r"[-+\d.e]+|inf", text)
    minute = Clock.deduced([text]).read(text, None) if is_on_the_clock else float(text)
    if minute is None:
        raise ValueError("is not a time of day")
    return minute


def after_midnight(windows: Sequence[Window]) -> list[int]:
    """The positions of the windows in the small hours, if all the others are on the evening before."""
    spans = {
        at: (earliest or latest, latest if latest < math.inf else earliest)
        for at, (earliest, latest) in enumerate(windows)
        if earliest > 0 or latest < DAY - 1
    }
    early = [at for at, (begins, _) in spans.items() if begins < NOON]
    late = [span for span in spans.values() if span[0] >= NOON]
    if not early or not late or any(begins >= DAY for begins, _ in late):
        return []
    by_day = min(begins for begins, _ in late) - max(spans[at][1] for at in early)
    by_night = DAY + min(spans[at][0] for at in early) - max(ends for _, ends in late)
    return early if by_day >= max(_REST, _CLEARLY * by_night) else []
