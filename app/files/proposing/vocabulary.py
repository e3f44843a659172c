"""What a column's name says about it, in the languages in which logs are commonly kept."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from facetwise.app.files.parsing.text import fold

_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Without case or accents: ("run", "order") from "RunOrder", and ("purete",) from "Pureté"."""
    letters = unicodedata.normalize("NFD", fold(_CAMEL_HUMP.sub(" ", name)))
    return tuple(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def _words(*lines: str) -> tuple[str, ...]:
    return words_of(" ".join(lines))


# In order of precedence.
_RESULTS = _words(
    "objective yield yld ausbeute rendement rendimiento rendimento resa opbrengst utbyte",
    "wydajność выход 收率 产率 収率",
    "result ergebnis résultat resultado risultato resultaat wynik результат 结果 結果 zielgröße messwert",
    "score punktzahl puntuación punteggio response antwort réponse respuesta risposta resposta rating bewertung",
    "target outcome output loss conversion umsatz selectivity selektivität purity reinheit pureté pureza purezza",
    "accuracy efficiency wirkungsgrad error fehler erreur rmse mse mae ee ton tof",
)
# Results only where nothing above is one. Beside another result, a cost may well be a setting.
_LESSER_RESULTS = _words("cost kosten coût coste costo custo")
_LOWER_IS_BETTER = _words(
    "loss verlust perte pérdida error fehler erreur errore erro rmse mse mae regret latency waste defects",
    "impurity impurities verunreinigung impureté impureza",
    *_LESSER_RESULTS,
)
_FORECASTS = _words("expected predicted pred estimated theoretical simulated erwartet theoretisch théorique teórico")
_SPREADS = _words("std sd stdev stdv stddev sem rsd variance deviation stabw standardabweichung écart desviación")
_MEANS = _words("mean average avg mittelwert mittel mw durchschnitt moyenne media promedio gemiddelde среднее 平均")

_COUNTED = "|".join(
    _words(
        "run exp expt experiment trial entry sample row batch round iteration iter replicate rep comparison pair",
        "block blocks versuch versuchs lauf probe ansatz runde essai expérience échantillon ensayo experimento",
        "corrida muestra ensaio amostra prova esperimento campione proef опыт 实验 実験",
    )
)
_NUMBER = "|".join(_words("id no nr num number code name index order nummer numéro n"))
_ABOUT_THE_RUN = "|".join(
    _words(
        "id index idx no nr name nummer numéro номер 序号 编号 番号 date datum fecha дата 日期 日付 timestamp datetime",
        "operator operateur operador bearbeiter analyst judge panelist taster note notes comment comments remark",
        "remarks notiz bemerkung bemerkungen kommentar commentaire commentaires remarque remarques notas comentario",
        "comentarios observaciones opmerking 备注 備考 status failed priority suggested",
        "code hint unusable",
    )
)
_BOOKKEEPING = re.compile(
    rf"(?:facetwise )*(?:(?:{_COUNTED})(?: ?(?:{_NUMBER}))?|(?:{_NUMBER}) (?:de |d |di )?(?:{_COUNTED})"
    rf"|{_ABOUT_THE_RUN}|unnamed \d+|lfd nr|(?:std|standard|serving) order|answered (?:at utc|by)"
    r"|(?:data )?file ?(?:name)?)"
)
_NAMING = _words("number no nr id code type nummer numéro")


def is_bookkeeping(name: str) -> bool:
    return name in ("#", "N°", "n°") or _BOOKKEEPING.fullmatch(" ".join(words_of(name))) is not None


def result_rank(name: str) -> int | None:
    """How surely the name is a result's, 0 being surest. It ends in the word: "isolated yield", not "target pH"."""
    words, known = words_of(name), (*_RESULTS, *_LESSER_RESULTS)
    while words and (words[-1] in _MEANS or words[-1] == "pct"):
        words = words[:-1]
    return known.index(words[-1]) if words and words[-1] in known else None


def is_surely_result(name: str) -> bool:
    return (rank := result_rank(name)) is not None and rank < len(_RESULTS)


def is_spread(name: str) -> bool:
    return any(word in _SPREADS for word in words_of(name)) or name.startswith(("±", "+/-"))


def is_error_bar(name: str, results: Iterable[str]) -> bool:
    """As "error" and "yield error" are, beside a yield."""
    words = words_of(name)
    return words[-1:] in (("error",), ("fehler",), ("erreur",)) and words[:-1] in ((), *map(words_of, results))


def is_forecast_or_spread(name: str) -> bool:
    return any(word in _FORECASTS for word in words_of(name)) or is_spread(name)


def is_mean(name: str) -> bool:
    return any(word in _MEANS for word in words_of(name))


def without_mean(name: str) -> str:
    """Gives "yield" for "mean yield" and "yield_avg", and nothing for "mean"."""
    return " ".join(part for part in re.split(r"[\s_()]+", name) if part and not is_mean(part))


def lower_is_better(name: str) -> bool:
    return any(word in _LOWER_IS_BETTER for word in words_of(name))


def numbers_things(name: str) -> bool:
    """As "Substrate number" does."""
    return len(words := words_of(name)) > 1 and words[-1] in _NAMING


def is_neutral(name: str) -> bool:
    """Whether the name says only that this is a result, and not which way is better."""
    return any(word in ("objective", "result", "response", "target", "outcome", "output") for word in words_of(name))
