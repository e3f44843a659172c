"""Which tool wrote a table, and so where its outcomes stand."""

import re
from dataclasses import dataclass
from typing import Literal

from facetwise.app.files.parsing.tables.other_tools import is_parameter
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.proposing.profiles import Profile

# One sign a factor: "+−0", "a0A", "1213".
_JMP_PATTERN = re.compile(r"'?[-−–+0aA1-9]+")


@dataclass(frozen=True)
class Origin:
    name: str = ""
    # Matches the header by which the tool is known, in lower case and with underscores for spaces.
    signature: str = "(?!)"
    # "marked" where the headers tell them from the settings.
    outcomes: Literal["anywhere", "first", "last", "marked"] = "anywhere"
    # Whether the settings follow a planned design, which may have no results yet.
    designed: bool = False

    def signs(self, profiles: list[Profile]) -> list[Profile]:
        return [each for each in profiles if re.fullmatch(self.signature, fold(each.header).replace(" ", "_"))]


OWN_LOG = Origin()
OPTUNA = Origin("Optuna", "values?(_.+)?", "marked")
_JMP = Origin("JMP", "pattern", "last", designed=True)
_OTHERS = (
    Origin("Facetwise", r"(facetwise_)*answered_at_\(utc\)", "last"),
    Origin("Ax", "trial_index|arm_name", "first"),
    Origin("BayBE", "(batch|fit)_?nr", "last"),
    Origin(
        "Minitab",
        "(std|run)_?order|stdrfolge|ordrestd|ordenest|ordempad|标准序|標準順序|표준_?순서",
        "last",
        designed=True,
    ),
)


def origin_of(profiles: list[Profile]) -> Origin:
    if OPTUNA.signs(profiles) and any(is_parameter(each.header) for each in profiles):
        return OPTUNA
    # A weaver's log may have a column "Pattern" too, of stripes and checks.
    if any(all(map(_JMP_PATTERN.fullmatch, each.distinct)) for each in _JMP.signs(profiles)):
        return _JMP
    return next((origin for origin in _OTHERS if origin.signs(profiles)), OWN_LOG)
