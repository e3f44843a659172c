"""The columns of a study's table. Exports write them and imports look for them, so the two cannot drift apart."""

import copy
import hashlib
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit
from facetwise.engine.definition import Definition, Outcome, Variable

# An exported workbook's sheets. Only the first is meant to be imported.
EXPORT_SHEETS = ["Answers", "Definition", "Candidates", "Log"]
# Heads each row of the sheet Definition that holds a piece of it for programs.
AS_JSON = "as JSON"
NOTE_NAMES = ["note", "notes", "comment", "comments", "remark", "remarks"]
NOTE_NAMES += ["bemerkung", "kommentar", "notiz", "remarque", "commentaire", "nota"]
JUDGE_NAMES = ["judge", "taster", "panelist", "panellist", "assessor", "consumer", "observer", "listener", "rater"]
JUDGE_NAMES += ["participant", "subject", "respondent"]
WHO_NAMES = [*JUDGE_NAMES, "operator", "analyst", "who", "bearbeiter"]
# The columns that say more about a reading, by the words that follow or precede its outcome's name.
DETAILS = {
    "readings": ("readings",),
    "sem": ("sem", "se", "stderr", "std err", "std error", "standard error"),
    "sd": ("sd", "std", "stdev", "std dev", "standard deviation"),
    "count": ("n", "count"),
}
# What a comparison's samples are called, in the order served.
LETTERS = "ABCDEF"

# What a row holds: one sample with its outcomes, a whole comparison, or one sample with its place in a ranking.
Form = Literal["samples", "comparisons", "ranks"]

_RUN_CODE = re.compile(r"R([0-9]{1,9})-[0-9A-F]{6}")


@dataclass(frozen=True)
class Field:
    """Something that a column can hold."""

    name: str
    unit: str | None = None
    variable: Variable | None = None
    other_names: tuple[str, ...] = ()
    outcome: Outcome | None = None


class Layout:
    def __init__(self, definition: Definition, form: Form | None = None) -> None:
        """A study that compares has a row for each comparison, unless `form` says otherwise."""
        self.definition = definition
        self.typed = [each for each in definition.outcomes if not each.formula and each.kind != "compared"]
        self.has_judges = any(each.is_judged for each in definition.modelled)
        is_possible = form == "ranks" or (form == "samples" and self.typed)
        self.form: Form = "samples" if not definition.compared else form if form and is_possible else "comparisons"
        letters = LETTERS if self.form == "comparisons" else ""
        # One list of settings for each candidate in a row. Only a ranking has the further ones.
        sides = [[_setting(variable, side) for variable in definition.variables] for side in letters or [""]]
        self.sides, self.further = sides[:2], sides[2:]
        stated = [each.name for each in definition.outcomes if each.kind != "compared"]
        self._taken = _forms([*(f.name for side in sides for f in side), *stated])
        verdicts = ("ranking", "choice") if definition.compare > 2 else ("choice", "ranking")
        # What people answer: each outcome that is typed, or the judge's verdict.
        self.answers = {
            "samples": [Field(each.name, each.unit, outcome=each) for each in self.typed],
            "ranks": [self._own("rank")],
            "comparisons": [self._own(*verdicts, "winner", "preferred", "preference")],
        }[self.form]
        self.details = {(each.name, word): self._detail(each, word) for each in self.typed for word in DETAILS}
        self.number = self._own("comparison" if definition.compared else "experiment")
        self.status = self._own("status", "failed")
        self.note = self._own(*NOTE_NAMES)
        self.who = self._own("answered by", *(() if self.has_judges else WHO_NAMES))
        self.sample = self._own("sample name")
        self.round = self._own("round", "session")
        self.at = self._own("answered at (UTC)")
        self.code = self._own("code", "sample code", "experiment code", "experiment", "sample")
        self.run_code = self._own("run code")
        self.judge = self._own(*WHO_NAMES)
        self.unusable = self._own("unusable")
        self.hint = self._own("hint")
        self.codes = [self._own(f"{side}: code", f"code {side}", f"sample {side}") for side in letters]
        measured = {each.name for each in self.typed if each.kind == "measured"}
        details = [f for (name, word), f in self.details.items() if word == "readings" or name in measured]
        self.optional = [self.note, self.who, self.sample, *[self.judge] * self.has_judges] + {
            "samples": [self.status, self.run_code, self.code, *details],
            "ranks": [self.round],
            "comparisons": [self.unusable, self.hint, *self.codes, *(f for side in self.further for f in side)],
        }[self.form]

    def _detail(self, outcome: Outcome, detail: str) -> Field:
        """A bare "sd" is that of the only measurement."""
        words, measured = DETAILS[detail], [each for each in self.typed if each.kind == "measured"]
        names = [name for word in words for name in (f"{outcome.name} {word}", f"{word} {outcome.name}")]
        # "Se" is selenium.
        bare = [word for word in words if word not in ("se", "readings")]
        return self._own(*names, *(bare if [outcome] == measured else ()))

    @property
    def settings(self) -> list[Field]:
        return [field for side in self.sides for field in side]

    @property
    def required(self) -> list[Field]:
        return [*self.settings, *self.answers]

    def without(self, variables: Container[str]) -> Self:
        reduced = copy.copy(self)
        reduced.sides, reduced.further = (
            [[f for f in side if f.variable and f.variable.name not in variables] for side in sides]
            for sides in (self.sides, self.further)
        )
        return reduced

    def free_name(self, name: str) -> str:
        return _free(name, self._taken)

    def _own(self, name: str, *other_names: str) -> Field:
        return Field(
            self.free_name(name), other_names=tuple(other for other in other_names if other not in self._taken)
        )


def _forms(names: Iterable[str]) -> set[str]:
    return {fold(form) for name in names for form in (name, split_unit(name)[0])}


def _free(name: str, taken: Container[str]) -> str:
    return _free(f"facetwise {name}", taken) if fold(name) in taken else name


def free_name(name: str, own_names: Iterable[str]) -> str:
    """A name for a column of ours. The study's own names come first: a variable may be called "note"."""
    return _free(name, _forms(own_names))


def is_export(sheets: Sequence[str]) -> bool:
    return list(sheets[: len(EXPORT_SHEETS)]) == EXPORT_SHEETS


def _setting(variable: Variable, side: str) -> Field:
    if not side:
        return Field(variable.name, variable.unit, variable)
    others = (f"{side} {variable.name}", f"{variable.name} {side}", f"{variable.name} ({side})")
    return Field(f"{side}: {variable.name}", variable.unit, variable, others)


def run_code(study_id: str, question: int) -> str:
    """Tells replicates apart on a run sheet. Its check digits keep it from answering another study's experiment."""
    return f"R{question}-{hashlib.sha256(f'{study_id}/{question}'.encode()).hexdigest()[:6].upper()}"


def question_of(study_id: str, code: str) -> int | None:
    match = _RUN_CODE.fullmatch(code.strip().upper())
    return int(match[1]) if match and match[0] == run_code(study_id, int(match[1])) else None
