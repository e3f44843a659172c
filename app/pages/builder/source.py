"""The study that a draft was drawn from, and what the draft would do to its results."""

import difflib
import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from facetwise.app import studies
from facetwise.app.pages import wording
from facetwise.app.pages.builder.draft import Draft
from facetwise.app.pages.builder.field_text import shown, typed, typed_labels
from facetwise.app.pages.builder.merging import Clash, Merge
from facetwise.app.pages.builder.parsing import ParsedDraft
from facetwise.app.pages.builder.tables import draft_of
from facetwise.app.service import Seat
from facetwise.app.studies import Edit, Reviewed, StudyView

# The answers about a dropped label. A new name follows SAME.
GONE, SAME = "gone", "same:"


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class DroppedLabel:
    """A label that is in use, and that the draft no longer lists. Only a person knows if it has a new name."""

    variable: str
    label: str
    results: int
    # The draft's labels, the likeliest first.
    labels: list[str]

    @property
    def field(self) -> str:
        return f"became-{digest(self.variable, self.label)}"

    @property
    def options(self) -> list[tuple[str, str]]:
        same = [(SAME + shown(label), f"The same as “{label}”: its results follow") for label in self.labels]
        return [("", "Choose…"), *same, (GONE, "Gone: never recommend it again")]


@dataclass(frozen=True)
class Source:
    """The draft changes this study, or `as_copy` becomes a new one."""

    seat: Seat
    as_copy: bool = False

    @cached_property
    def study(self) -> StudyView:
        return studies.get_study(self.seat)

    @property
    def has_results(self) -> bool:
        return self.study.answered + self.study.imported > 0 or self._has_open_answers

    @cached_property
    def _has_open_answers(self) -> bool:
        """A panel's round may be half answered."""
        return bool(self.study.panel) and studies.history(self.seat, limit=1).total > 0

    def draft(self, document: Mapping[str, Any]) -> Draft:
        draft = draft_of(self.seat.service, studies.as_copy(document) if self.as_copy else document)
        for row in (*draft.variables, *draft.outcomes):
            row["was"] = row["name"]
        return draft

    def caught_up(self, draft: Draft, drawn_from: int) -> tuple[Draft, list[Clash], int]:
        """The draft with what others have changed since it was drawn, and the version that it is then drawn from."""
        now = studies.version(self.seat)
        if now.number == drawn_from:
            return draft, [], drawn_from
        then = studies.version(self.seat, drawn_from)
        merge = Merge(self.draft(then.document), draft, self.draft(now.document), then.name_today)
        return merge.merged(), merge.clashes, now.number

    def dropped_labels(self, draft: Draft) -> list[DroppedLabel]:
        listed = {each["name"]: each.get("values", ()) for each in self.study.document["variables"]}
        rows = {typed(row["was"] or row["name"]): row for row in draft.variables if row["type"] == "categorical"}
        now = {was: typed_labels(row["values"]) for was, row in rows.items()}
        if all(set(listed.get(was, ())) <= set(labels) for was, labels in now.items()):
            return []
        return [
            DroppedLabel(typed(rows[was]["name"]), label, results, _likeliest_first(label, now[was]))
            for was, used in studies.labels_in_use(self.seat).items()
            for label, results in used.items()
            if now.get(was) and label not in now[was]
        ]

    def edit(self, parsed: ParsedDraft, dropped: list[DroppedLabel], answers: Mapping[str, str]) -> Edit:
        relabelled: dict[str, dict[str, str]] = {}
        for each in dropped:
            if (answer := answers.get(each.field, "")).startswith(SAME):
                relabelled.setdefault(each.variable, {})[each.label] = typed(answer.removeprefix(SAME))
        # A row that was removed and typed in again is the same variable.
        retyped = {each["name"] for each in self.study.document["variables"]} - parsed.renamed.keys()
        earlier = {name: value for name, value in parsed.earlier.items() if name not in retyped}
        return Edit(parsed.data, earlier, parsed.renamed, relabelled)


def _likeliest_first(label: str, labels: list[str]) -> list[str]:
    close = difflib.get_close_matches(label, labels, n=1, cutoff=0)
    return close + [each for each in labels if each not in close]


def learnt_from(found: Reviewed) -> str:
    results, learnt = found.review.results, found.review.learnt_from
    if learnt == results:
        return (
            "The result will still be learnt from."
            if results == 1
            else f"All {results:,} results will still be learnt from."
        )
    return f"{learnt:,} of {wording.count(results, 'result')} will still be learnt from."


def consequences(found: Reviewed) -> list[str]:
    """What someone should know of the results before they save. With nothing to know, they are not asked."""
    return (
        [
            *_consequences(found),
            *(wording.sentence(each.message) for each in found.review.warnings if not each.field.endswith(".values")),
        ]
        if found.review.results
        else []
    )


def _consequences(found: Reviewed) -> Iterator[str]:
    amendment = found.amendment
    for old, new in amendment.renamed.items():
        yield f"“{old}” is now called “{new}”, and keeps its results."
    for name, pairs in amendment.relabelled.items():
        for old, new in pairs.items():
            yield f"In “{name}”, results with “{old}” now count as “{new}”."
    for name, value in amendment.earlier.items():
        known = f"The results so far count as made with “{name}” at {wording.number(value)}."
        yield known if value is not None else f"Nobody knows “{name}” for the results so far."
    for variable in amendment.removed_variables:
        yield f"“{variable.name}” is removed, as if it made no difference. The history and the exports keep it."
    for outcome in amendment.removed_outcomes:
        yield f"“{outcome.name}” is removed." + (
            " The history and the exports keep its readings." if not outcome.formula else ""
        )
    if ruled_out := found.review.ruled_out:
        yield f"The settings of {wording.count(ruled_out, 'result')} can no longer be recommended."
