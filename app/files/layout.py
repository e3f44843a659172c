"""The columns of a study's table. Exports write them and imports look for them, so the two cannot drift apart."""

import copy
import hashlib
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit
from facetwise.engine.definition import Definition, Outcome, Variable

# An exported workbook's sheets. Only the first is meant to be imported.
EXPORT_SHEETS = ["Answers", "Definition", "Candidates", "Log"]
# Heads each row of the sheet Definition that holds a piece of it for programs.
AS_JSON = "as JSON"
NOTE_NAMES = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "bemerkung",
    "kommentar",
    "notiz",
    "remarque",
    "commentaire",
    "nota",
]
WHO_NAMES = [
    "judge",
    "taster",
    "panelist",
    "panellist",
    "assessor",
    "consumer",
    "observer",
    "listener",
    "rater",
    "participant",
    "subject",
]
WHO_NAMES += ["respondent", "operator", "analyst", "who", "bearbeiter"]
# What a comparison's samples are called, in the order served.
LETTERS = "ABCDEF"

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
    def __init__(self, definition: Definition, by_rank: bool = False) -> None:
        """`by_rank` is for a table of rankings that has a row for each sample, and not for each ranking."""
        self.definition, self.by_rank = definition, by_rank
        outcomes = definition.outcomes
        letters = "" if outcomes or by_rank else LETTERS
        # One list of settings for each candidate in a row. Only a ranking has the further ones.
        sides = [[_setting(variable, side) for variable in definition.variables] for side in letters or [""]]
        self.sides, self.further = sides[:2], sides[2:]
        names = [field.name for side in sides for field in side] + [outcome.name for outcome in outcomes]
        self._taken = _forms(names)
        verdicts = ("ranking", "choice") if definition.compare > 2 else ("choice", "ranking")
        # What people answer: each outcome that has no formula, or the judge's verdict.
        self.answers = [Field(each.name, each.unit, outcome=each) for each in outcomes if not each.formula] or [
            self._own("rank") if by_rank else self._own(*verdicts, "winner", "preferred", "preference")
        ]
        self.status = self._own("status", "failed")
        self.note = self._own(*NOTE_NAMES)
        self.who = self._own("answered by", *(WHO_NAMES if outcomes else ()))
        self.sample = self._own("sample name")
        self.round = self._own("round", "session")
        self.at = self._own("answered at (UTC)")
        self.code = self._own("code", "sample code", "experiment code", "experiment", "sample")
        self.run_code = self._own("run code")
        self.judge = self._own(*WHO_NAMES)
        self.unusable = self._own("unusable")
        self.hint = self._own("hint")
        self.codes = [self._own(f"{side}: code", f"code {side}", f"sample {side}") for side in letters]
        self.optional = [self.note, self.who, self.sample]
        if outcomes:
            self.optional += [self.status, self.run_code, self.code]
        else:
            self.optional += (
                [self.judge, self.round] if by_rank else [self.judge, self.unusable, self.hint, *self.codes]
            )
        self.optional += [field for side in self.further for field in side]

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
