"""What kind of thing a cell holds: a number, a date, nothing yet, a failure, or a limit in place of a reading."""

import math
import re
from functools import lru_cache
from typing import Literal

from facetwise.app.files.parsing.cells.grid import Cell, Dated, text_of
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit

DecimalMark = Literal["point", "comma"]

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])(?:r?uary?|ch|z|il|[eiy]|ust|t|t?ember|ober)?"
_DATE = re.compile(
    rf"\d{{1,2}}[-. ]+{_MONTH}(?:[-. ]+\d+)?|{_MONTH}[-. ]+\d+|\d{{1,4}}([-/.])\d{{1,2}}\1\d{{2,4}}", re.IGNORECASE
)
_NOTHING = frozenset(
    ("", "pending", "todo", "to do", "tbd", "tba", "planned", "running", "not run", "?", "-", "--", "–", "—")
) | frozenset(("n/a", "na", "n.a.", "nan", "none", "null", "*", ".", "•", "<na>", "nat"))
# A remark may follow, as in "FAILED - boiled over". A "failure load" is none.
_FAILURE = re.compile(
    r"(?:fail(?:ed|ure)?|fehlgeschlagen|échec|échoué|fallido|fallito|失败|失敗)(?:\s*(?:[:;,.!(–—]|- ).*)?|failed\s.*",
    re.DOTALL,
)
_LIMIT = re.compile(
    r"(?:(?P<below><=?|≤|⩽|less than|below|under|unter)|>=?|≥|⩾|more than|above|over|über) ?(?P<limit>.+)"
)
_TOO_LITTLE = re.compile(
    r"traces?(?: amounts?| only)?|tr\.?|spur(?:en)?|trazas?|tracce|n\.? ?[dnq]\.?|n/d"
    r"|b\.?[dq]\.?l\.?|bl[dq]|bloq|l?lo[dq]"
    r"|(?:not|none|non) (?:detected|detectable|détecté|quantified)|undetect(?:ed|able)"
    r"|nicht nachweisbar|no detectado|未检出|不検出|痕量|следы"
)
PASSES = dict.fromkeys(("pass", "passed", "yes", "y", "true", "1", "1.0", "ok", "ja", "oui", "wahr", "vrai", "✓"), True)
PASSES |= dict.fromkeys(
    ("fail", "failed", "no", "n", "false", "0", "0.0", "nok", "nein", "non", "falsch", "faux", "✗"), False
)
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]{2,8}[!?]|N/A|NV)")


def is_nothing(cell: Cell) -> bool:
    """Whether a result's cell says that there is no result yet."""
    return isinstance(cell, str) and cell.strip().casefold() in _NOTHING


def is_failure(cell: Cell) -> bool:
    return isinstance(cell, str) and _FAILURE.fullmatch(cell.strip().casefold()) is not None


def is_censored(cell: Cell) -> bool:
    """Whether the cell gives a limit or a word in place of a reading: <5, >99, trace, n.d."""
    if not isinstance(cell, str) or cell[:1].isdigit() or is_nothing(cell):
        return False
    text = fold(cell[:100])
    if match := _LIMIT.fullmatch(text):
        return (
            is_numeric(match["limit"]) or re.match(r"l?lo[dq]|[dq]l\b|ng\b|bg\b|.*\blimit", match["limit"]) is not None
        )
    return _TOO_LITTLE.fullmatch(text) is not None


def censoring_limit(cell: Cell) -> tuple[str | None, bool]:
    """The 5 of "<5", if a censored cell has one, and whether the reading lay below it."""
    match = _LIMIT.fullmatch(tidy(text_of(cell))) or _LIMIT.fullmatch(fold(text_of(cell)))
    if match is None:
        return None, True
    return match["limit"] if is_numeric(match["limit"]) else None, bool(match["below"])


def is_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, Dated)
    if cell[:1].isalpha():
        return False
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return True
    written = parse_number(cell)
    # "1/min" is a unit, and not a 1.
    return written is not None and (not written.unit or (is_unit(written.unit) and not is_unit(cell)))


@lru_cache(maxsize=16_384)
def number_in(cell: Cell) -> float | None:
    """The number that a cell shows, with no regard to its unit or to the file's habits."""
    written = parse_number(text_of(cell)) if is_numeric(cell) else None
    return written.value if written and math.isfinite(written.value) else None


def is_spreadsheet_error(cell: Cell) -> bool:
    return isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell.strip()) is not None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, Dated) or (isinstance(cell, str) and _DATE.fullmatch(cell.strip()) is not None)
