"""Which tool wrote a table, and what that says about its columns."""

import re
from dataclasses import dataclass
from typing import Literal

from facetwise.app.files.proposing import vocabulary
from facetwise.app.files.proposing.column_profiles import Profile

Goal = Literal["maximize", "minimize"]
# An outcome with no goal is only recorded and predicted.
Aim = Literal["maximize", "minimize", "none"]

# One sign a factor: "+−0", "a0A", "1213".
_JMP_PATTERN = re.compile(r"'?[-−–+0aA1-9]+")


@dataclass(frozen=True)
class Origin:
    """The patterns match a whole header in lower case, with its spaces and underscores as single underscores."""

    name: str = ""
    # The columns by which the tool is known, and its further columns that are neither setting nor result.
    signature: str = "(?!)"
    bookkeeping: str = "(?!)"
    # Set where the tool marks its settings and results.
    settings: str | None = None
    results: str | None = None
    results_first: bool = False
    results_last: bool = False
    # Whether the settings follow a planned design, which may have no results yet.
    designed: bool = False
    usual_goal: Goal = "maximize"

    def marks_as_setting(self, profile: Profile) -> bool:
        return _matches(self.settings, profile)

    def marks_as_result(self, profile: Profile) -> bool:
        return _matches(self.results, profile)

    def keeps_books_in(self, profile: Profile) -> bool:
        if self.settings:
            return not (self.marks_as_setting(profile) or self.marks_as_result(profile))
        if _matches(self.signature, profile) or _matches(self.bookkeeping, profile):
            return True
        return not profile.header.strip() or vocabulary.is_bookkeeping(profile.name)


def _matches(pattern: str | None, profile: Profile) -> bool:
    return bool(pattern and re.fullmatch(pattern, "_".join(profile.header.casefold().replace("_", " ").split())))


OWN_LOG = Origin()
_OPTUNA = Origin("Optuna", "params_.+", settings="params_.+", results="values?(_.+)?", usual_goal="minimize")
_AX = Origin(
    "Ax",
    "trial_index|arm_name",
    "trial_status|generation_(node|method)|(fail|failure|status)_reason|reason|is_feasible",
    results_first=True,
)
_BAYBE = Origin("BayBE", "(batch|fit)_?nr", results_last=True)
_MINITAB = Origin(
    "Minitab",
    "(std|run)_?order|stdrfolge|dlaufrfolg|ordrestd|ordessai|ordenest|ordencorrida|ordempad|ordemens"
    "|标准序|运行序|標準順序|実行順序|표준_?순서|런_?순서",
    r"cent(er|re)_?pt|pt_?type|wp|ztrlpunkt|punkttyp|blöcke|pt_?centr(al)?|typept|tipopt|blocs|bloques|blocos"
    "|中心点|点类型|区组|点タイプ|ブロック|중앙점|점_?유형|블[럭록]"
    r"|(p?fits|[st]?res|resi|coef|effe|snra)_?\d*",
    designed=True,
)
_JMP = Origin("JMP", "pattern", r"(random_)?block|whole_plots|subplots|pred_formula_.+|residual_.+", designed=True)


def origin_of(profiles: list[Profile]) -> Origin:
    def signed(origin: Origin) -> list[Profile]:
        return [profile for profile in profiles if _matches(origin.signature, profile)]

    if signed(_OPTUNA) and any(map(_OPTUNA.marks_as_result, profiles)):
        return _OPTUNA
    # A weaver's log may have a column "Pattern" too, of stripes and checks.
    if any(all(map(_JMP_PATTERN.fullmatch, profile.distinct)) for profile in signed(_JMP)):
        return _JMP
    return next((origin for origin in (_AX, _BAYBE, _MINITAB) if signed(origin)), OWN_LOG)
