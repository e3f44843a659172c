"""What a column's name suggests. The lists are short on purpose: a role that no name settles is asked about."""

import re
import unicodedata
from functools import lru_cache

from facetwise.app.files.layout import DETAILS, JUDGE_NAMES, NOTE_NAMES, WHO_NAMES
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import is_unit

_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """Its words without case or accents: "run order" from "RunOrder", and "purete" from "Pureté"."""
    letters = unicodedata.normalize("NFD", fold(_CAMEL_HUMP.sub(" ", name)))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def _any_of(*lines: str) -> str:
    return f"(?:{'|'.join(_key(' '.join(lines)).split())})"


# In order of precedence. A name ends in one: "isolated yield".
_OUTCOMES = _key(
    "yield yld ausbeute rendement rendimiento rendimento resa выход 收率 产率 収率 result ergebnis résultat resultado "
    "结果 結果 score rating liking bewertung loss conversion umsatz selectivity purity reinheit pureté pureza accuracy "
    "efficiency rmse mse mae ee ton tof"
).split()
_MEAN = _any_of("mean average avg mittelwert moyenne promedio 平均")
_NUMBER = _any_of("id no nr num number code name index order nummer numéro n")
_RUN = _any_of(
    "run exp expt experiment trial entry row batch round iteration iter replicate rep comparison pair block blocks",
    "session versuch versuchs lauf runde essai expérience ensayo experimento 实验 実験",
)
_WHO = "|".join(map(_key, WHO_NAMES))
_PATTERNS = {
    # Alone these name an outcome, but a "power output" may well be set.
    "any outcome": "objective|target|response|outcome|output",
    "lower is better": r"(?:.* )?"
    + _any_of("loss error fehler erreur rmse mse mae regret latency waste defects impurity impurities cost kosten coût")
    + "(?: .*)?",
    "derived": r"(?:.* )?"
    + _any_of("expected predicted pred estimated theoretical simulated std sd stdev stddev sem rsd variance deviation")
    + "(?: .*)?",
    "mean": rf"(?:.* )?{_MEAN}(?: .*)?",
    "who": rf"(?:facetwise )*(?:{_WHO}|answered by)(?: {_NUMBER})?",
    "judge": rf"(?:facetwise )*{_any_of(*JUDGE_NAMES)}(?: {_NUMBER}| ?\d+| [a-z])?",
    "score": r"(?:.* )?(?:score|rating|liking|bewertung|grade|mark)",
    **{detail: "(?:.* )?(?:{0})|(?:{0}) .*".format("|".join(words)) for detail, words in DETAILS.items()},
    "note": "(?:facetwise )*" + _any_of(*NOTE_NAMES),
    "status": "(?:facetwise )*(?:status|failed)",
    "rank": "rank|ranking|rang",
    "round": rf"(?:round|session|set|flight|sitting|trial)(?: {_NUMBER})?",
    "sample": ".+ (?:id|name|code|no|nr|number)|sample|treatment|product|recipe|formulation|mix|name|id|probe",
    "bookkeeping": rf"(?:facetwise )*(?:{_RUN}(?: ?{_NUMBER})?|{_NUMBER} (?:de |d )?{_RUN}|(?:.* )?date|sessiondate"
    rf"|{_any_of('index idx no nr datum fecha timestamp datetime priority suggested code номер 序号 编号 番号 日期')}"
    r"|unnamed \d+|(?:std|standard|serving) order|answered at utc|(?:data )?file ?(?:name)?|)",
}

# The points of usual scales, from the lowest up.
_SCALES = (
    "terrible, very bad, very poor, bad, poor, fair, ok, okay, average, good, very good, great, excellent",
    "none, slight, moderate, strong, very strong",
    "much too little, too little, just right, too much, much too much",
    "dislike extremely, dislike very much, dislike moderately, dislike, dislike slightly, neither like nor dislike, "
    "like slightly, like, like moderately, like very much, like extremely",
)
SCALES = [scale.split(", ") for scale in _SCALES]


def holds_name(name: str, other: str) -> bool:
    """Whether it is the other name with more words, as "yield_sd" is."""
    return _key(name) != _key(other) and f" {_key(other)} " in f" {_key(name)} "


def suggests(name: str, what: str) -> bool:
    return re.fullmatch(_PATTERNS[what], _key(name)) is not None


def is_mean_of(name: str, other: str) -> bool:
    return _key(name) != _key(other) == re.sub(rf"\b{_MEAN}\b", "", _key(name)).strip()


def outcome_rank(name: str) -> int | None:
    """How surely the name is an outcome's, 0 being surest. A unit or "mean" may follow, as in "yield_g"."""
    words = _key(name).split()
    while len(words) > 1 and words[-1] not in _OUTCOMES and (is_unit(words[-1]) or re.fullmatch(_MEAN, words[-1])):
        words.pop()
    if words and words[-1] in _OUTCOMES:
        return _OUTCOMES.index(words[-1])
    return len(_OUTCOMES) if suggests(name, "any outcome") else None
