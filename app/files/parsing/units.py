"""Units as people write them in headers and cells: recognised, compared and converted.

Only the units listed here are converted. pint does the arithmetic, but is no judge of what was meant: to it, "gr" is a
grain and "hs" a hectosecond. It takes half a second to load, so it is asked only when two spellings differ.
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
    "h": "hs hr hrs hour hours stunde stunden heure heures hora horas ore ч 小时 時間",
    "d": "day days tage jours días",
    "week": "weeks",
    "ug": "mcg",
    "t": "tonne tonnes",
    "ha": "hectare hectares",
    "g": "gr grs gram grams gramm grammes gramos",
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
_OTHERS = "GPa GHz GB hPa dL rpm ppm ppb ppt psi atm torr mmHg oz in ft px dB phr tsp tbsp cP Da kDa Å"
# These differ from another unit by letter case alone: mM is not mm, nor MPa mPa.
_CASED = ["M", "mM", "uM", "nM", "pM", "S", "mS", "uS", "T", "mT", "Mg"]
_CASED += ["MPa", "MW", "MHz", "MJ", "MV", "MN", "MΩ", "MeV", "MB"]
_PROPER = {*_PREFIXED, *_OTHERS.split(), *_CASED, *_SPELLINGS}
_BY_LOWER_CASE = (
    {unit.casefold(): unit for unit in sorted(_PROPER.difference(_CASED))}
    | {"mpa": "MPa", "mhz": "MHz"}
    | {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
)
# pint counts a revolution as 2π, and has no German hour.
_FOR_PINT = {"rpm": "1/min", "°C": "degC", "°F": "degF", "°": "degree", "%": "percent", "Std": "h", "std": "h"}
_FOR_PINT |= {"wt%": "percent", "vol%": "percent", "mol%": "percent"}
# "ppt" may be per thousand or per trillion. The others have no fixed size, though pint has a picohour.
_CONVERTIBLE = {*_PROPER, *_FOR_PINT} - {"ppt", "phr", "px", "eq", "dB"}
# What each is a share of. A bare % or ppm may be a share of anything.
_SHARES = {"wt%": "g", "vol%": "L", "mol%": "mol"}
_SPLIT_WORDS = (
    (
        re.compile(r"(?:°|\bdeg(?:rees?|rés?)?\.?|\bgrados?|\bgrad)\s*(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)\b", re.I),
        r"°\1\2",
    ),
    (re.compile(r"\b(mm|in)\s+hg\b", re.I), r"\1Hg"),
    (re.compile(r"(?<![^\W_])([mck]?N)m\b"), r"\1·m"),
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

    registry: Any = pint.UnitRegistry()
    registry.define("ppb = 1e-9")
    return registry


@lru_cache(maxsize=256)
def _in_pint(factors: _Factors) -> Any:
    """pint is handed single symbols, never users' text: its parser evaluates arithmetic."""
    product = None
    for symbol, power in factors:
        # In a rate such as °C/min, a degree is a difference and not a point on its scale.
        is_difference = symbol in ("°C", "°F") and factors != ((symbol, 1),)
        try:
            unit = _registry().parse_units("delta_" * is_difference + _FOR_PINT.get(symbol, symbol)) ** power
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


def _share_of(factors: _Factors) -> Any:
    """Volume for mL/L, and mass for g/kg: neither has a dimension, but only a density turns one into the other."""
    symbol = factors[0][0]
    return _in_pint(((_SHARES.get(symbol, symbol), 1),)).dimensionality or None


def _unchanged(value: float) -> float:
    return value


@lru_cache(maxsize=256)
def conversion(written: str, expected: str) -> Callable[[float], float] | None:
    """From numbers in one unit to numbers in the other. None unless both are usual and measure the same thing."""
    if spelt_alike(written, expected):
        return _unchanged
    given, wanted = _factors(written), _factors(expected)
    symbols = {symbol for symbol, _ in (*given, *wanted)}
    # Except beside tonnes or kilograms, Mg is more often a slip for mg than a megagram.
    if not (given and wanted and symbols <= _CONVERTIBLE) or ("Mg" in symbols and symbols.isdisjoint(("t", "kg"))):
        return None
    source, target = _in_pint(given), _in_pint(wanted)
    if source is None or target is None:
        return None
    if source.dimensionless and len({_share_of(given), _share_of(wanted)} - {None}) > 1:
        return None
    try:
        # Root units keep an angle apart from a percentage, though neither has a dimension.
        if _registry().get_root_units(source)[1] != _registry().get_root_units(target)[1]:
            return None
        zero, one = (float(_registry().Quantity(value, source).to(target).magnitude) for value in (0.0, 1.0))
    except Exception:
        return None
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
