"""What the builder has to say about a draft: its faults, each in its place, or some candidates that it allows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from facetwise.app import studies
from facetwise.app.pages.builder.draft import Draft
from facetwise.app.pages.builder.reading import Gap, Reading
from facetwise.app.pages.builder.remarks import PLACES, Remark, place_of
from facetwise.app.pages.frame import full_definition
from facetwise.app.service import Seat, Service
from facetwise.app.studies import Check
from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError, InputError, Problem
from facetwise.engine.feedback.preference.serving import samples_needed


@dataclass
class Outlook:
    """What the builder has to say about a draft."""

    check: Check | None = None
    problems: Sequence[Problem] = ()
    notes: Sequence[Problem] = ()
    # Fields that are merely empty so far. While someone is typing, those are not mistakes.
    missing: Sequence[Problem] = ()
    remarks: dict[str, list[Remark]] = field(init=False)

    def __post_init__(self) -> None:
        self.remarks = defaultdict(list)
        for kind, problems in (("error", self.problems), ("warning", self.notes)):
            for problem in problems:
                self.remarks[place_of(problem)].append(Remark(kind, problem))

    def faults(self, *names: str) -> bool:
        """Whether a problem lies in one of these fields, or in a part of one."""
        starts = tuple(f"{name}{joint}" for name in names for joint in "[.")
        return any(problem.field in names or problem.field.startswith(starts) for problem in self.problems)

    def places(self, kind: str) -> list[str]:
        return [place for place, remarks in self.remarks.items() if any(each.kind == kind for each in remarks)]

    @staticmethod
    def title(place: str) -> str:
        section, _, row = place.partition("-")
        return f"{PLACES[section].removesuffix('s')} {int(row) + 1}" if row else PLACES[section]

    def next_step(self, draft: Draft) -> str:
        """What to fill in before there can be a preview."""
        gap = self.missing[0] if self.missing else Problem("variables", "")
        section, _, row = place_of(gap).partition("-")
        if gap.field.endswith(".context"):
            return f"Give {draft.variables[int(row)]['name'].strip()} its value now"
        return {
            "outcomes": "Give the outcome its target" if gap.field.endswith(".target") else "Name each outcome",
            "constraints": "Tick at least two variables to add up, give their total",
            "baseline": "Fill in the rest of what you use today",
            "budget": "Fill in the number of answers",
        }.get(section, "Give each variable a name and its range or list")


def look_ahead(service: Service, seat: Seat | None, draft: Draft) -> Outlook:
    # The names are not needed to find candidates, so the preview does not wait for them.
    first, *others = draft.outcomes
    outcomes = [first | {"name": first["name"].strip() or "(outcome)"}, *others]
    fields = draft.fields | {"name": draft.fields["name"].strip() or "(name)"}
    reading = Reading(replace(draft, fields=fields, outcomes=outcomes))
    if reading.problems:
        missing = [problem for problem in reading.problems if isinstance(problem, Gap)]
        problems = [problem for problem in reading.problems if not isinstance(problem, Gap)]
        return Outlook(problems=problems, notes=reading.notes, missing=missing)
    # One seed keeps the candidates from changing at every key.
    data = {"seed": 0} | reading.data
    try:
        doubts = studies.change_warnings(seat, data) if seat else []
        if seat and _same_baseline(full_definition(seat), reading.data.get("baseline") or {}):
            # It has been tried, so narrower ranges may leave it behind.
            data.pop("baseline", None)
        check = studies.check_definition(service, data)
    except FacetwiseError as error:
        return Outlook(problems=reading.place(problems_of(error)), notes=reading.notes)
    return Outlook(check, notes=[*reading.notes, *reading.place([*doubts, *check.notes])])


def _same_baseline(definition: Definition, baseline: dict[str, object]) -> bool:
    return baseline == {name: value for name, value in (definition.baseline or {}).items() if value is not None}


def problems_of(error: FacetwiseError) -> Sequence[Problem]:
    return error.problems if isinstance(error, InputError) else [Problem("", str(error))]


@dataclass(frozen=True)
class Effort:
    """What a study of preferences takes to make."""

    samples: int
    questions: int
    compare: int
    panel: int | None


def effort_of(draft: Draft) -> Effort | None:
    """Known before the variables are, since it does not depend on them."""
    stated = Reading(Draft(draft.fields, [], [])).data
    keys = {key: stated[key] for key in ("feedback", "budget", "compare", "panel") if key in stated}
    try:
        study = Definition(name="x", variables=[{"name": "x", "type": "continuous", "low": 0, "high": 1}], **keys)
    except InputError:
        return None
    return Effort(samples_needed(study), study.budget, study.compare, study.panel)
