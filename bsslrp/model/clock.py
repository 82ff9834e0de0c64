"""Minutes since midnight, as messages show them."""


def clock_time(minute: float) -> str:
    """The minute and the time on a clock, such as `minute 510 (8:30)`. Hours may pass 24."""
    hours, minutes = divmod(round(minute), 60)
    return f"minute {round(minute, 5):.8g} ({hours}:{minutes:02d})"
