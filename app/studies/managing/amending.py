"""Reviewing an amendment, and bringing what a study has stored into line with it."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select

from facetwise.app.jobs.tasks import Stored, json_column
from facetwise.app.limits import MAX_PREVIEW_LENGTH
from facetwise.app.service import Seat
from facetwise.app.storage.tables import CandidateRow, TradeOffRow
from facetwise.app.studies.records.amendments import amendments_of, former_in, stored_amendment
from facetwise.app.studies.records.candidates import fingerprint
from facetwise.app.studies.records.definitions import with_list
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import columns, fetch, load_rows
from facetwise.engine.amendments.amendment import Amendment
from facetwise.engine.amendments.review import Review, label_counts, results_in, review
from facetwise.engine.amendments.rules import amend
from facetwise.engine.definition import Categorical


@dataclass(frozen=True)
class Edit:
    """A new definition, with the keywords of `Optimizer.update`."""

    definition: Mapping[str, Any]
    earlier: Mapping[str, Any] | None = None
    renamed: Mapping[str, str] | None = None
    relabelled: Mapping[str, Mapping[str, str]] | None = None


@dataclass(frozen=True)
class Reviewed:
    """`old` is the definition that the edit was held against."""

    old: Stored
    amendment: Amendment
    review: Review


def review_edit(seat: Seat, edit: Edit, as_copy: bool = False) -> Reviewed:
    """What an edit would do to the results, in this study or `as_copy` in a new one. Nothing is changed."""
    with reading(seat) as record:
        rows, past = load_rows(record), [each for _, each in amendments_of(record.session, record.study)]
    data = with_list(seat.service, edit.definition)
    names: dict[str, Any] = {"earlier": edit.earlier, "renamed": edit.renamed, "relabelled": edit.relabelled}
    amendment = amend(rows.stored.definition, data, past, as_copy=as_copy, **names)
    former = [former_in(answer[1]) for answer in rows.answers]
    return Reviewed(rows.stored, amendment, review(amendment, rows.history(), former, guessed=edit.renamed is None))


def labels_in_use(seat: Seat) -> dict[str, dict[str, int]]:
    """By variable, the labels that a result, an open question or the list of candidates has, with their results."""
    with reading(seat) as record:
        rows = load_rows(record)
    definition, history = rows.stored.definition, rows.history()
    results, found = results_in(definition, history), {}
    for variable in (each for each in definition.variables if isinstance(each, Categorical)):
        counts: Counter[object] = label_counts(results, variable.name)
        awaited = {each.values.get(variable.name) for question in history.open for each in question.candidates}
        used = {*counts, *awaited, *(definition.candidates.column(variable) if definition.candidates else ())}
        found[variable.name] = {label: counts[label] for label in variable.values if label in used}
    return found


def store_amendment(record: Record, amendment: Amendment, kind: str) -> None:
    """Note the change to the record's present definition, and restate what was stored under the one before."""
    change = record.note(kind, record.study.definition)
    if not amendment.alters_names:
        return
    change.amendment = stored_amendment(amendment, record.study.last_entry)
    record.study.last_amendment = change.id
    if amendment.alters_variables:
        _restate_candidates(record, amendment)
        _rename_in_preview(record, amendment)
    if amendment.alters_outcomes:
        for row in record.session.exec(select(TradeOffRow).where(TradeOffRow.study_id == record.study.id)):
            options, former = amendment.options(json.loads(row.options), json.loads(row.former or "null"))
            row.options, row.former = json.dumps(options), json.dumps(former) if any(former) else None


def _restate_candidates(record: Record, amendment: Amendment) -> None:
    """Each keeps its id, its code and its media, even where two now have the same settings."""
    its = col(CandidateRow.study_id) == record.study.id
    rows, changed = fetch(record, columns(CandidateRow, "id settings former").where(its)), []
    for (id_, *_), old, gone in zip(rows, json_column(rows, 1), json_column(rows, 2), strict=True):
        values, former = amendment.settings(old, gone or {})
        stored = {"settings": json.dumps(values), "former": json.dumps(former) if former else None}
        changed.append({"number": id_, "fingerprint": fingerprint(values | former), **stored})
    if changed:
        update = sa.update(CandidateRow).where(its, col(CandidateRow.id) == sa.bindparam("number"))
        record.session.connection().execute(update, changed)


def _rename_in_preview(record: Record, amendment: Amendment) -> None:
    """In the two ways that the template can name a variable: {{name}} and values["name"]."""
    names = "|".join(re.escape(each.name) for each in amendment.before.variables if each.name in amendment.renamed)
    if not names:
        return

    def renamed(match: re.Match[str]) -> str:
        name = amendment.renamed[match[1] or match[2]]
        return "{{" + name + "}}" if match[1] else f"values[{json.dumps(name, ensure_ascii=False)}]"

    pattern = rf"\{{\{{\s{{0,20}}({names})\s{{0,20}}\}}\}}|values\[[\"']({names})[\"']]"
    if len(preview := re.sub(pattern, renamed, record.settings.preview)) <= MAX_PREVIEW_LENGTH:
        record.settings = record.settings.model_copy(update={"preview": preview})
        record.study.settings = record.settings.model_dump_json()
