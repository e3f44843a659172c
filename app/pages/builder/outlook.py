"""What the builder has to say about a draft: its faults, each in its place, or some candidates that it allows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from facetwise.app import studies
from facetwise.app.pages.builder.draft import REQUIRED, Draft, Reading
from facetwise.app.pages.frame import full_definition
from facetwise.app.service import Seat, Service
from facetwise.app.studies import Check
from facetwise.engine.definition import Definition
from facetwise.engine.definition.changes import check_change
from facetwise.engine.errors import FacetwiseError, InputError, Problem

SECTIONS = ("objective", "variables", "constraints", "options")


@dataclass
class Outlook:
    """What the builder has to say about a draft."""

    check: Check | None = None
    problems: Sequence[Problem] = ()
    notes: Sequence[Problem] = ()
    # Fields that are merely empty so far. While someone is typing, those are not mistakes.
    missing: Sequence[Problem] = ()
    remarks: dict[str, list[tuple[str, Problem]]] = field(init=False)

    def __post_init__(self) -> None:
        self.remarks = defaultdict(list)
        for kind, problems in (("error", self.problems), ("warning", self.notes)):
            for problem in problems:
                self.remarks[place_of(problem)].append((kind, problem))

    def faults(self, name: str) -> bool:
        return any(problem.field == name or problem.field.startswith(f"{name}[") for problem in self.problems)


def place_of(problem: Problem) -> str:
    """Where on the page a problem is shown: under its row, or else under its section."""
    if row := re.match(r"(variables|constraints)\[(\d+)]", problem.field):
        return f"{row[1]}-{row[2]}"
    head = problem.field.partition(".")[0]
    if head in ("initial", "seed", "method"):
        return "options"
    return head if head in (*SECTIONS, "name", "description", "budget") else "general"


def look_ahead(service: Service, seat: Seat | None, draft: Draft) -> Outlook:
    # The names are not needed to find candidates, so the preview does not wait for them.
    names = {name: draft.fields[name].strip() or f"({name})" for name in ("name", "objective.name")}
    reading = Reading(replace(draft, fields=draft.fields | names))
    if reading.problems:
        missing = [problem for problem in reading.problems if problem.message == REQUIRED]
        return Outlook(problems=[problem for problem in reading.problems if problem not in missing], missing=missing)
    # One seed keeps the candidates from changing at every key.
    data = {"seed": 0} | reading.data
    try:
        if seat:
            check_change(full_definition(seat), Definition.parse(data))
        check = studies.check_definition(service, data)
    except FacetwiseError as error:
        return Outlook(problems=reading.place(problems_of(error)))
    return Outlook(check, notes=reading.place(check.notes))


def problems_of(error: FacetwiseError) -> Sequence[Problem]:
    return error.problems if isinstance(error, InputError) else [Problem("", str(error))]
