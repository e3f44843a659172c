"""Numbers as people type them: decimal commas, grouped thousands, typographic signs, a unit after the digits."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.parsing.units import same_unit

# Not NFKC, which would turn 10² into 102.
_PLAIN = (
    {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "−–‐‑‒"), ord("-"))
    | dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" "))
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\0"))
    | {ord("’"): ord("'")}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<currency>[$€£]?) ?(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*\.?)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^)(?P<exponent>[-+]?[0-9]+))?\s*(?P<unit>[^-+0-9.,\s].*)?"
)
# Most numbers are of this kind, which leaves no doubt: three digits after the point might be thousands.
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_UNGROUPED = re.compile(r"[0-9]*(?P<mark>[.,]?)[0-9]*")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?P<group>[.,' ])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?P<mark>[.,])[0-9]*)?")
_SPREAD = re.compile(
    r"\(?(?P<value>[^±(]+?) ?"
    r"(?P<spread>\(?(?:±|\+/-|\+-|\+ / -|\(s\.?[de]\.?m? ?[=:]?|\((?=[0-9.,]+ ?%?\)))"
    r" ?[.,]?[0-9][0-9.,]*(?:e[-+]?[0-9]+)?)"
    r" ?(?P<unit>[^()]*?)\)?(?P<after> ?[^()]*?)(?P<count> ?\(n ?= ?[0-9]+\))?",
    re.IGNORECASE,
)
_LONGEST_WITH_SPREAD = 80
_LONGEST = 400


class Written(NamedTuple):
    """What a number's text says."""

    value: float
    unit: str = ""
    decimal_mark: str = ""
    group_mark: str = ""
    # Set when the text also reads as thousands: 1250 for "1,250", whose value is 1.25.
    as_thousands: float | None = None
    # The "± 1.3" of "45.2 ± 1.3", or the "(1.3)" of "45.2 (1.3)".
    spread: str = ""


def parse_number(text: str) -> Written | None:
    """None when the text is not a number. One that overflows has an infinite value."""
    if len(text) > _LONGEST:
        return None
    if match := _PLAIN_NUMBER.fullmatch(text):
        return Written(float(text), "", "." if match[1] else "")
    text = text.translate(_PLAIN).strip()
    if ("±" in text or "+" in text or "(" in text) and (written := _with_spread(text)):
        return written
    if not (match := _NUMBER.fullmatch(text)):
        return None
    digits, unit = match["digits"], match["currency"] + (match["unit"] or "")

    def value(group: str, mark: str) -> float:
        plain = digits.replace(group, "").replace(mark or ".", ".")
        return float(f"{match['sign']}{plain}e{match['exponent'] or 0}")

    grouped = _GROUPED.fullmatch(digits)
    if ungrouped := _UNGROUPED.fullmatch(digits):
        mark = ungrouped["mark"]
        as_thousands = value(mark, "") if grouped and not match["exponent"] else None
        return Written(value("", mark), unit, mark, "", as_thousands)
    if grouped and grouped["group"] != grouped["mark"]:
        group, mark = grouped["group"], grouped["mark"] or ""
        return Written(value(group, mark), unit, mark, group)
    return None


def _with_spread(text: str) -> Written | None:
    match = _SPREAD.fullmatch(text) if len(text) <= _LONGEST_WITH_SPREAD else None
    written = parse_number(match["value"]) if match else None
    if match is None or written is None:
        return None
    unit = written.unit or (match["unit"] + match["after"]).strip()
    return written._replace(unit=unit, spread=text[match.start("spread") :])


def write_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value).removesuffix(".0")


@lru_cache(maxsize=4096)
def decimals_of(number: float) -> int:
    """How many digits follow its decimal point."""
    return max(0, -int(Decimal(repr(number)).as_tuple().exponent)) if number % 1 else 0


def describe_doubt(text: str, written: Written) -> str:
    assert written.as_thousands is not None
    return f"{quoted(text)} could mean {write_number(written.value)} or {write_number(written.as_thousands)}"


def read_number(text: str, unit: str | None = None) -> float:
    """A typed value. It may end in `unit`; anything doubtful is refused with the cause."""
    if not text.strip():
        raise FileError("Enter a number.")
    written = parse_number(text)
    if written is None or written.spread or (written.unit and not unit):
        raise FileError(f"{quoted(text)} is not a number. Type digits only, such as 85.5.")
    if written.unit and unit and not same_unit(written.unit, unit):
        raise FileError(f"{quoted(text)} is not a number in {unit}.")
    if not math.isfinite(written.value):
        raise FileError(f"{quoted(text)} is too large a number.")
    if written.as_thousands is not None and written.decimal_mark == ",":
        raise FileError(f"{describe_doubt(text, written)}. Which did you mean? Type it without the comma.")
    return written.value
