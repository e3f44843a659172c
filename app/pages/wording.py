"""Numbers, times and counts as a person reads them."""

import re
from datetime import UTC, datetime

from markupsafe import Markup

from facetwise.app.studies import Ranked


def number(value: float | int | str | None) -> str:
    """A value as the shortest text that reads back the same. Labels pass through."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")  # adding zero turns -0 into 0
    return str(value)


def rounded(value: float | None) -> str:
    """A computed value, such as a mean, without digits that nobody measured."""
    return "" if value is None else number(float(f"{value:.7g}"))


def worked_out(value: float) -> str:
    """A formula's value, to four digits or to the cent, whichever is finer."""
    return number(round(value, 2) if abs(value) >= 100 else float(f"{value:.4g}"))


def sentence(message: object) -> str:
    text = str(message).strip()
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) or not text else ".")


def cause(error: str) -> str:
    """Why a step failed, without the words around it that the page says in its own way. Empty where none is told."""
    return sentence(re.sub(r"^The next question could not be worked out[:.] | ?No answer was lost\.$", "", error))


def count(amount: int, singular: str, plural: str = "") -> str:
    return f"{amount:,} {singular if amount == 1 else plural or singular + 's'}"


def chance(probability: float) -> str:
    """A probability that never claims certainty."""
    percent = round(100 * probability)
    return "under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent}%"


def record(place: Ranked) -> str:
    """A candidate's comparisons: "3 wins, 1 loss"."""
    tallies = ((place.wins, "win", "wins"), (place.ties, "tie", "ties"), (place.losses, "loss", "losses"))
    return ", ".join(count(*tally) for tally in tallies if tally[0]) or "no wins"


def when(moment: datetime) -> Markup:
    """A time in UTC, which the page's script turns into the reader's own."""
    moment = moment.astimezone(UTC)
    return Markup('<time datetime="{}">{}</time>').format(
        moment.isoformat(timespec="seconds"), f"{moment.day} {moment:%b %Y, %H:%M} UTC"
    )
