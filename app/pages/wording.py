"""Numbers, times and counts as a person reads them."""

from datetime import UTC, datetime

from markupsafe import Markup


def number(value: float | int | str | None) -> str:
    """A value exactly as it was proposed or typed, without a float's noise. Labels pass through."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"  # adding zero turns -0 into 0
    return str(value)


def count(amount: int, singular: str, plural: str = "") -> str:
    return f"{amount:,} {singular if amount == 1 else plural or singular + 's'}"


def chance(probability: float) -> str:
    """A probability that never claims certainty."""
    percent = round(100 * probability)
    return "under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent}%"


def when(moment: datetime) -> Markup:
    """A time in UTC, which the page's script turns into the reader's own."""
    moment = moment.astimezone(UTC)
    return Markup('<time datetime="{}">{}</time>').format(
        moment.isoformat(timespec="seconds"), f"{moment.day} {moment:%b %Y, %H:%M} UTC"
    )
