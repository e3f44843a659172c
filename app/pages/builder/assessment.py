"""What the builder has to say about a draft: its faults, each in its place, or some candidates that it allows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from facetwise.app import studies
from facetwise.app.pages.builder.draft import Draft
from facetwise.app.pages.builder.field_text import shown
from facetwise.app.pages.builder.parsing import Gap, ParsedDraft
from facetwise.app.pages.builder.remarks import PLACES, Remark, place_of
from facetwise.app.pages.builder.source import SAME, Source, learnt_from
from facetwise.app.service import Service
from facetwise.app.studies import Check
from facetwise.engine.amendments.amendment import Amendment
from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError, InputError, Problem
from facetwise.engine.feedback.serving import samples_needed


@dataclass
class Assessment:
    """What the builder has to say about a draft."""

    check: Check | None = None
    problems: Sequence[Problem] = ()
    notes: Sequence[Problem] = ()
    # Fields that are merely empty so far. While someone is typing, those are not mistakes.
    missing: Sequence[Problem] = ()
    steps: Mapping[str, list[float]] = field(default_factory=dict)
    # What saving would do to the results of the study that the draft was drawn from.
    results: str = ""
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
        if gap.field.endswith(".earlier"):
            return f"Say what {draft.variables[int(row)]['name'].strip()} was so far"
        if ".scale_" in gap.field or gap.field.endswith(".labels"):
            return "Fill in the scale"
        return {
            "feedback": "Choose how a candidate is judged",
            "outcomes": "Give the outcome its target" if gap.field.endswith(".target") else "Name each outcome",
            "constraints": "Tick at least two variables to add up, give their total",
            "baseline": "Fill in the rest of what you use today",
            "budget": "Fill in the number of answers",
        }.get(section, "Give each variable a name and its range or list")


def assess(service: Service, source: Source | None, draft: Draft, answers: Mapping[str, str]) -> Assessment:
    """With a `source`, its results come along. `answers` are the form's fields."""
    # The names are not needed to find candidates, so the preview does not wait for them.
    first, *others = draft.outcomes
    is_plain = draft.kinds() == ["compared"]
    outcomes = [first | {"name": first["name"].strip() or ("" if is_plain else "(outcome)")}, *others]
    # One seed keeps the candidates from changing at every key.
    fields = draft.fields | {"name": draft.fields["name"].strip() or "(name)", "seed": draft.fields["seed"] or "0"}
    parsed = ParsedDraft(replace(draft, fields=fields, outcomes=outcomes), bool(source and source.has_results))
    so_far = Assessment(notes=parsed.notes, steps=parsed.steps())
    if parsed.problems:
        missing = [problem for problem in parsed.problems if isinstance(problem, Gap)]
        return replace(so_far, problems=[each for each in parsed.problems if each not in missing], missing=missing)
    try:
        if source:
            return _with_results(source, draft, parsed, answers, so_far)
        check = studies.check_definition(service, parsed.data)
    except FacetwiseError as error:
        return replace(so_far, problems=parsed.place(problems_of(error)))
    return replace(so_far, check=check, notes=[*parsed.notes, *parsed.place(check.notes)])


def _with_results(
    source: Source, draft: Draft, parsed: ParsedDraft, answers: Mapping[str, str], so_far: Assessment
) -> Assessment:
    dropped = source.dropped_labels(draft)
    # Until saving asks, the likeliest answer stands in, so that what still names the old label is no mistake.
    unasked = {each.field: SAME + shown(each.labels[0]) for each in dropped if not answers.get(each.field)}
    found = studies.review_edit(source.seat, source.edit(parsed, dropped, {**answers, **unasked}), source.as_copy)
    after = found.amendment.after
    if _keeps_baseline(found.amendment):
        # It has been tried, so narrower ranges may leave it behind.
        after = after.model_copy(update={"baseline": None})
    check = studies.check_definition(source.seat.service, after)
    warnings = [each for each in found.review.warnings if not each.field.endswith(".values")]
    results = learnt_from(found) if found.review.results else ""
    if unasked:
        results = f"Saving asks what became of {', '.join(f'“{each.label}”' for each in dropped[:5])}."
    return replace(
        so_far, check=check, notes=[*parsed.notes, *parsed.place([*warnings, *check.notes])], results=results
    )


def _keeps_baseline(amendment: Amendment) -> bool:
    before, _ = amendment.settings(amendment.before.baseline or {}, {})
    return all(before.get(name) == value for name, value in (amendment.after.baseline or {}).items())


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
    if "compared" not in draft.kinds():
        return None
    stated = ParsedDraft(Draft(draft.fields | {"feedback": "preference"}, [], [])).data
    keys = {key: stated[key] for key in ("feedback", "budget", "compare", "panel") if key in stated}
    try:
        study = Definition(name="x", variables=[{"name": "x", "type": "continuous", "low": 0, "high": 1}], **keys)
    except InputError:
        return None
    return Effort(samples_needed(study), study.budget, study.compare, study.panel)
