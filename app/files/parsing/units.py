"""Units as people write them in headers and cells: recognised, compared and converted.

Common spellings are known here, since most files need no more. pint takes half a second to load, and is asked only
when two spellings differ.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

_SPELLINGS = {
    "%": "percent pct prozent pourcent",
    "°C": "c degc oc celsius centigrade °с",
    "°F": "f degf fahrenheit",
    "°": "deg degree degrees grad",
    "K": "kelvin °k",
    "s": "sec secs second seconds sek sekunden secondes segundos сек 秒",
    "min": "mins minute minutes minuten minutos minuti мин 分 分钟",
    "h": "hr hrs hour hours stunde stunden heure heures hora horas ore ч 小时 時間",
    "d": "day days tage jours días",
    "week": "weeks",
    "g": "gram grams gramm grammes gramos",
    "L": "litre litres liter liters",
    "mL": "cc",
    "M": "molar",
    "eq": "equiv equivs equivalent equivalents äq",
    "lb": "lbs",
    "cup": "cups",
    "$": "usd",
    "€": "eur",
    "£": "gbp",
    "wt%": "w/w% %w/w %wt gew% %m/m",
    "vol%": "v/v% %v/v %vol",
    "mol%": "%mol",
}
_BASES = "g L m s mol Pa bar V A W J Hz N Ω eV cal Wh Ah B"
_PREFIXED = [prefix + base for base in _BASES.split() for prefix in ("", *"pnumck")]
_OTHERS = "GPa GHz GB hPa dL rpm ppm ppb ppt psi atm torr mmHg oz in ft px dB phr tsp tbsp cP"
# These differ from another unit by letter case alone: mM is not mm, nor MPa mPa.
_CASED = ["M", "mM", "uM", "nM", "pM", "mS", "uS", "MPa", "MW", "MHz", "MJ", "MV", "MN", "MΩ", "MeV", "MB"]
_PROPER = {*_PREFIXED, *_OTHERS.split(), *_CASED, *_SPELLINGS}
_BY_LOWER_CASE = (
    {unit.casefold(): unit for unit in sorted(_PROPER.difference(_CASED))}
    | {"mpa": "MPa", "mhz": "MHz"}
    | {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
)
# pint counts a revolution as 2π, and has no German hour.
_FOR_PINT = {"rpm": "1/min", "°C": "degC", "°F": "degF", "°": "degree", "%": "percent", "Std": "h", "std": "h"}
_SPLIT_WORDS = (
    (
        re.compile(r"(?:°|\bdeg(?:rees?|rés?)?\.?|\bgrados?|\bgrad)\s*(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)\b", re.I),
        r"°\1\2",
    ),
    (re.compile(r"\b(mm|in)\s+hg\b", re.I), r"\1Hg"),
    (re.compile(r"\s+per\s+", re.I), "/"),
    (re.compile(r"^(?:u|rev|tr)/min$", re.I), "rpm"),
    (re.compile(r"^in\s+(?=\S)"), ""),
)
_FACTOR = re.compile(r"(/?)[\s·⋅*.(]*(°?[^\W\d_]+|[%°$€£])(?:(?:\^|\*\*)?\(?(-?[1-4]))?[\s.)]*")
_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])", re.DOTALL)
_SEPARATOR = re.compile(r"\s*[/,]\s*|\s+in\s+|[\s_]+|(?=[%°])")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_LONGEST_HEADER = 300
_LONGEST_UNIT = 40

# Each symbol with its power: mL/min is (("mL", 1), ("min", -1)).
_Factors = tuple[tuple[str, int], ...]


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°"))
    text = text.strip("()[]/. ").replace("μ", "u").replace("−", "-").replace("–", "-")
    for pattern, joined in _SPLIT_WORDS:
        text = pattern.sub(joined, text)
    return text


@lru_cache(maxsize=1024)
def _factors(unit: str) -> _Factors:
    """Empty for text that is not shaped like a unit."""
    text = _plain(unit) if len(unit) <= _LONGEST_UNIT else ""
    if "%" in text and (share := _BY_LOWER_CASE.get(re.sub(r"[\s.()-]", "", text).casefold())):
        return ((share, 1),)
    factors, sign, at = [], 1, int(text.startswith("1/"))
    while at < len(text):
        if not (match := _FACTOR.match(text, at)):
            return ()
        sign = -1 if match[1] else sign
        symbol = match[2] if match[2] in _PROPER else _BY_LOWER_CASE.get(match[2].casefold(), match[2])
        factors.append((symbol, sign * int(match[3] or 1)))
        at = match.end()
    return tuple(sorted(factors))


def is_unit(text: str) -> bool:
    """Whether this is a common unit, as opposed to a remark such as "isolated"."""
    factors = _factors(text)
    # "A min" is more often the end of a name and a unit than a product of two.
    if len(factors) > 1 and " " in _plain(text) and all(power == 1 for _, power in factors):
        return {symbol for symbol, _ in factors} in ({"Pa", "s"}, {"mPa", "s"}, {"N", "m"})
    return 0 < len(factors) <= 4 and all(symbol in _PROPER for symbol, _ in factors)


def is_any_unit(text: str) -> bool:
    """Whether this is a unit, however rare. Many plain words are: "point", "grade", "GC"."""
    return is_unit(text) or _in_pint(_factors(text)) is not None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _in_pint(factors: _Factors) -> Any:
    """pint is handed single symbols, never users' text: its parser evaluates arithmetic."""
    product = None
    for symbol, power in factors:
        try:
            unit = _registry().parse_units(_FOR_PINT.get(symbol, symbol)) ** power
        except Exception:
            # pint refuses a word with any of several exceptions, its own and Python's.
            return None
        product = unit if product is None else product * unit
    return product


def spelt_alike(written: str, expected: str) -> bool:
    one, other = _factors(written), _factors(expected)
    if one and one == other:
        return True
    texts = ["".join(_plain(unit).split()) for unit in (written, expected)]
    if texts[0].casefold() == texts[1].casefold():
        # "MM" may be either of mm and mM, but those two are told apart.
        symbols = [symbol for text in texts for symbol in re.findall(r"[^\W\d_]+", text)]
        return texts[0] == texts[1] or not _PROPER.issuperset(symbols)
    # A bare % or ° is short for whichever kind of it the other side has.
    return any(
        (short == (("%", 1),) and "%" in text) or (short == (("°", 1),) and text.upper() in ("°C", "°F"))
        for short, text in ((one, texts[1]), (other, texts[0]))
    )


def _unchanged(value: float) -> float:
    return value


@lru_cache(maxsize=256)
def conversion(written: str, expected: str) -> Callable[[float], float] | None:
    """From numbers in one unit to numbers in the other. None unless both are known and measure the same thing."""
    if spelt_alike(written, expected):
        return _unchanged
    if not (_factors(written) and _factors(expected)):
        return None
    source, target = _in_pint(_factors(written)), _in_pint(_factors(expected))
    if source is None or target is None:
        return None
    try:
        # Root units keep an angle apart from a percentage, though neither has a dimension.
        if _registry().get_root_units(source)[1] != _registry().get_root_units(target)[1]:
            return None
        zero, one, two = (float(_registry().Quantity(value, source).to(target).magnitude) for value in (0.0, 1.0, 2.0))
    except Exception:
        return None
    if not math.isclose(two - one, one - zero):
        return None  # decibels
    if zero == 0 and math.isclose(one, 1):
        return _unchanged
    # 104 °F is 40 °C, and not the 40.00000000000006 of floats.
    return lambda value: float(f"{round(zero + (one - zero) * value, 9 if zero else 300):.10g}")


def same_unit(written: str, expected: str) -> bool:
    """Whether numbers mean the same in both: mol/L and M, or µL min-1 and uL/min."""
    return conversion(written, expected) is _unchanged


def split_unit(header: str, expected: str | None = None) -> tuple[str, str | None]:
    """("Temp", "°C") from "Temp (°C)", "Temp [°C]", "Temp /°C", "Temp, °C" or "Temp in °C".

    Whatever stands in brackets is split off. Without brackets it has to be a common unit, or the expected one.
    """
    header = header.strip().translate(_WIDE_BRACKETS)
    if len(header) > _LONGEST_HEADER:
        return header, None
    if match := _BRACKETED.fullmatch(header):
        return match[1], (match[2] or match[3] or "").strip() or None
    for separator in _SEPARATOR.finditer(header, 1):
        name, rest = header[: separator.start()], header[separator.end() :]
        # A lone letter after a space is more often part of the name: "Solvent A".
        lone_letter = len(rest) == 1 and rest.isalpha() and not separator[0].strip(" _")
        lone_letter &= not (expected and rest in "KFsh")
        if rest and ((expected and spelt_alike(rest, expected)) or (is_unit(rest) and not lone_letter)):
            return name, rest
    return header, None
