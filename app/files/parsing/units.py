"""Units as people write them in headers and cells. They are compared, never converted."""

import re
import unicodedata
from functools import lru_cache

_SPELLINGS = {
    "%": "percent pct",
    "°c": "c degc deg.c oc celsius degreesc",
    "°f": "degf fahrenheit",
    "°": "deg degrees",
    "k": "kelvin",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "g": "gram grams",
    "l": "litre litres liter liters",
    "eq": "equiv equivs equivalents",
    "m": "mol/l",
    "$": "usd",
    "€": "eur",
    "£": "gbp",
}
_USUAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SIMPLE = (
    r"(?:[pnumckg]?(?:g|l|m|s|mol|pa|bar|v|a|w|j|hz|n|ω|ev|cal|wh|ah|b)|%|(?:mol|wt|vol|w/w|v/v)%|°[cf]?|k|f|min|h|d"
    r"|eq|rpm|pp[mbt]|psi|atm|torr|oz|lbs?|in|ft|px|db|phr|tsp|tbsp|cups?|weeks?|[$€£])(?:-?[123])?"
)
_KNOWN = re.compile(rf"(?:1/)?{_SIMPLE}(?:[/·*]{_SIMPLE}){{0,2}}")
_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])", re.DOTALL)
_SEPARATOR = re.compile(r"\s*[/,]\s*|\s+in\s+|[\s_]+|(?=[%°])")
_LONGEST_HEADER = 300


def _compact(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°"))
    return "".join(text.split()).strip("()[]/.").replace("μ", "u").replace("^", "").replace("−", "-")


@lru_cache(maxsize=256)
def _usual(unit: str) -> str:
    text = _compact(unit).casefold().replace("μ", "u")
    return _USUAL.get(text, text)


def is_unit(text: str) -> bool:
    """Whether this is a common unit, as opposed to a remark such as "isolated"."""
    return len(text) <= 30 and _KNOWN.fullmatch(_usual(text)) is not None


@lru_cache(maxsize=256)
def same_unit(written: str, expected: str) -> bool:
    one, other = _compact(written), _compact(expected)
    if {one[:1], other[:1]} == {"m", "M"} and one[1:] == other[1:] in ("Pa", "W", "Hz", "J", "V", "N", "Ω", "eV"):
        return False  # milli and mega: mPa is not MPa
    return _usual(written) == _usual(expected) or (_usual(written) == "%" and "%" in other)


def split_unit(header: str, expected: str | None = None) -> tuple[str, str | None]:
    """("Temp", "°C") from "Temp (°C)", "Temp [°C]", "Temp /°C", "Temp, °C" or "Temp in °C".

    Whatever stands in brackets is split off. Without brackets it has to be a common unit, or the expected one.
    """
    header = header.strip()
    if len(header) > _LONGEST_HEADER:
        return header, None
    if match := _BRACKETED.fullmatch(header):
        return match[1], (match[2] or match[3] or "").strip() or None
    for separator in _SEPARATOR.finditer(header, 1):
        name, rest = header[: separator.start()], header[separator.end() :]
        # A lone letter after a space is more often part of the name: "Solvent A".
        lone_letter = len(rest) == 1 and rest.isalpha() and not separator[0].strip(" _")
        if rest and ((expected and same_unit(rest, expected)) or (is_unit(rest) and not lone_letter)):
            return name, rest
    return header, None
