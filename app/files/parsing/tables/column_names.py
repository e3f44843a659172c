"""Columns that belong together, going by their names: replicates of one result, and the two sides of a comparison."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Literal

from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit, split_unit

_JOINERS = " _:.-#/"
_REPLICATE = (
    r"(?:rep(?:l|licate|licat|lica|eat|etition)?|r[ée]p(?:[ée]tition|lica|etici[oó]n)?|run|trial|test|reading|"
    r"measurement|meas|sample|messung|wiederholung|wdh|replikat|versuch|essai|mesure|r|n)"
)
_NUMBERED = re.compile(
    rf"(?P<stem>.*?)[ _:.#(\[-]*(?:(?<![^\W_]){_REPLICATE}[ _.#-]*)?(?P<number>(?<!\d)\d{{1,2}}|(?<=[ _(])[a-f])[)\]]?",
    re.IGNORECASE,
)
_NUMBER_FIRST = re.compile(rf"{_REPLICATE}[ _.#-]*(?P<number>\d{{1,2}})[ _:.-]+(?P<stem>.+)", re.IGNORECASE)
_LONGEST_NAME = 200

# The side that won comes first.
_RANKED_SIDES = (
    *(("winner", "loser"), ("winning", "losing"), ("won", "lost"), ("win", "lose"), ("better", "worse")),
    *(("preferred", "rejected"), ("preferred", "other"), ("chosen", "rejected"), ("chosen", "other")),
    *(("gewinner", "verlierer"), ("sieger", "verlierer"), ("gagnant", "perdant"), ("ganador", "perdedor")),
    *(("vincitore", "perdente"), ("vencedor", "perdedor"), ("winnaar", "verliezer")),
)
_SIDES = (
    *(("a", "b"), ("left", "right"), ("first", "second"), ("1", "2")),
    *(("links", "rechts"), ("gauche", "droite"), ("izquierda", "derecha")),
)
_CHOICE = re.compile(
    r"(?:facetwise )*(?:(?:which|who) (?:\w+ ){0,2})?(?:choice|chosen|winner|won|wins|prefer(?:red|ence|s)?|better|best"
    r"|pick(?:ed)?|ranking|favou?rite|verdict|vote|selected|bevorzugt|besser|gewinner|sieger|wahl|präferenz|choix|préférée?"
    r"|préférence|gagnant|preferid[oa]|preferencia|ganador|elección|preferito|scelta|voorkeur)"
    r"(?: (?:sample|option|one|side))?\??"
)
_YES_OR_NO = re.compile(
    r"(?:is )?(a|b|left|right|first|second) (?:is )?(?:selected|chosen|preferred|better|wins|won)\??"
    r"|(?:chose|prefers?|preferred|selected|picked) (a|b|left|right|first|second)\??"
)
_THING = r"(?:(?:option|sample|candidate|recipe|variant|probe)[ _-]?)?"


@dataclass(frozen=True)
class Comparison:
    """Each side's columns, by the setting's name with its unit."""

    first: dict[str, int]
    second: dict[str, int]
    choice: int | None
    # The first side won, so that no column need say it.
    ranked: bool
    # What the file calls the two sides.
    words: tuple[str, str]
    # The third to the sixth sample of a ranking.
    further: tuple[dict[str, int], ...] = ()

    @property
    def sides(self) -> tuple[dict[str, int], ...]:
        return self.first, self.second, *self.further


def _without_unit(name: str) -> tuple[str, str]:
    base, unit = split_unit(name := tidy(name))
    return (base, unit) if unit and is_unit(unit) and unit not in ("A", "B", "a", "b") else (name, "")


def replicate_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """Numbered columns by their common name: "yield" for "yield 1" and "yield 2", and "" for "rep 1" and "rep 2"."""
    groups: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
    for column, name in enumerate(header):
        base = _without_unit(name[:_LONGEST_NAME])[0]
        if match := _NUMBERED.fullmatch(base) or _NUMBER_FIRST.fullmatch(base):
            stem = _without_unit(match["stem"])[0].strip(_JOINERS)
            groups[fold(stem)].append((stem, match["number"].lower(), column))
    return {
        group[0][0]: [column for _, _, column in group]
        for group in groups.values()
        if _count_up([number for _, number, _ in group])
    }


def copied_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """Columns of one name, as pandas tells them apart: "yield", "yield.1", "yield.2"."""
    places, groups = {name.strip(): column for column, name in enumerate(header) if name.strip()}, {}
    for name, column in places.items():
        copies = takewhile(places.__contains__, (f"{name}.{number}" for number in count(1)))
        if later := [places[copy] for copy in copies]:
            groups[_without_unit(name)[0]] = [column, *later]
    return groups


def _count_up(numbers: list[str]) -> bool:
    """1, 2, 3 number replicates, where the 24 and 48 of "yield 24" and "yield 48" are hours."""
    places = sorted(int(number) if number.isdigit() else ord(number) - ord("a") + 1 for number in numbers)
    return len(places) > 1 and places[0] <= 1 and places == list(range(places[0], places[0] + len(places)))


def comparison_columns(header: Sequence[str], choice: int | None = None) -> Comparison | None:
    """None unless the columns come in pairs, and their names or another column say which of the two won."""
    names = [name[:_LONGEST_NAME] for name in header]
    plain = [fold(split_unit(name)[0]).replace("_", " ") for name in names]
    # "preferred A" beside "preferred B" is a setting of each side.
    asking = [at for at, name in enumerate(plain) if side_asked_about(name)]
    named = [at for at, name in enumerate(plain) if _CHOICE.fullmatch(name) or [at] == asking]
    choices = named if choice is None else [choice]
    for words in (*_RANKED_SIDES, *_SIDES):
        ranked = words in _RANKED_SIDES
        # "A: sugar" can hardly be anything else, whatever the choice's column is called.
        if not (ranked or choices or (words == _SIDES[0] and any(re.match(r"[Aa] ?:", name) for name in names))):
            continue
        first, second = (_side(names, word) for word in words)
        if shared := [key for key in first if key in second]:
            paired = {side[key][1] for side in (first, second) for key in shared}
            choice = None if ranked else next((at for at in choices if at not in paired), None)
            # Beside the settings, a bare "winner" and "loser" only name the samples.
            keys = [key for key in shared if key] or shared
            later = (_side(names, letter) for letter in ("cdef" if words == _SIDES[0] else ""))
            further = takewhile(set(keys).issubset, later)
            one, two, *more = ({first[key][0]: side[key][1] for key in keys} for side in (first, second, *further))
            return Comparison(one, two, choice, ranked, words, tuple(more))
    return None


def side_asked_about(name: str) -> Literal["a", "b"] | None:
    """The side that a yes means, in a column such as "is_A_selected" or "chose B"."""
    match = _YES_OR_NO.fullmatch(fold(name[:_LONGEST_NAME]).replace("_", " "))
    return None if match is None else "a" if (match[1] or match[2]) in ("a", "left", "first") else "b"


def _side(header: Sequence[str], word: str) -> dict[str, tuple[str, int]]:
    """The columns that carry this word before or after their name: the name with its unit, and the column."""
    marker = rf"{_THING}{word}"
    joined = r"(?<=\D)" if word.isdigit() else r"(?<=[a-z])(?=(?-i:[A-Z]))"
    pattern = re.compile(
        rf"{marker}|{marker}(?:'s)?[ _:./-]+(.+)|(.+?)(?:[ _:.,/(\[-]+|{joined}){marker}[)\]]?", re.IGNORECASE
    )
    side = {}
    for column, name in enumerate(header):
        base, unit = _without_unit(name)
        if match := pattern.fullmatch(base):
            setting = (match[1] or match[2] or "").strip()
            side[fold(_without_unit(setting)[0])] = (f"{setting} ({unit})" if unit else setting, column)
    return side
