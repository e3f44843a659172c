"""Making a new study from a dump."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from facetwise.app.errors import from_pydantic, invalid
from facetwise.app.service import Service
from facetwise.app.storage import tables
from facetwise.app.storage.database import insert_many
from facetwise.app.studies.archive import format as form
from facetwise.app.studies.archive.checking import Restoration, at
from facetwise.app.studies.archive.version_1 import upgraded
from facetwise.app.studies.asking.questions import misfits, withdraw_open
from facetwise.app.studies.attachments.media import store_media
from facetwise.app.studies.managing.lifecycle import founding, require_still_feasible
from facetwise.app.studies.records.definitions import keep_list, stored_form
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.views import StudyView


def restore_study(
    service: Service, dump: Mapping[str, Any], read_file: Callable[[str], bytes | None] = lambda _id: None
) -> StudyView:
    """`read_file` gives an attachment's bytes by its id, or None to leave it out."""
    try:
        checked = form.DUMP.validate_python(upgraded(dump) if dump.get("version") == 1 else dump)
    except ValidationError as error:
        raise from_pydantic(error.errors()) from None
    rows = Restoration(checked)
    stored = stored_form(rows.definition)
    require_still_feasible(service, stored)
    with founding(service, stored, rows.settings) as record:
        study = record.study
        filled: list[tuple[Any, Sequence[Mapping[str, Any]]]] = [
            (tables.CandidateRow, rows.candidates),
            (tables.QuestionRow, rows.questions),
            (tables.EntryRow, rows.log),
            (tables.TradeOffRow, rows.trade_offs),
            (tables.WeighingRow, rows.weighings),
            (tables.ImportRecord, rows.imports),
            (tables.ChangeRow, rows.changes),
        ]
        for model, table in filled:
            insert_many(record.session, model, [{**row, "study_id": study.id} for row in table])
        for digest, packed in rows.lists.items():
            keep_list(record.session, study.id, digest, packed)
        study.sqlmodel_update(dict(checked["status"]) | _counts(rows))
        _restore_media(record, checked["media"], read_file)
        withdraw_open(record, lambda row: bool(misfits(record, row)))
        record.note("restored", stored.text)
        record.moved(evidence=True)
        record.settle()
        return record.view()


def _counts(rows: Restoration) -> dict[str, int]:
    return {
        "spent": sum(row["spent"] for row in rows.questions),
        "imported": sum(answer.imported for answer in rows.in_force.values()),
        "open": sum(row["status"] == "open" for row in rows.questions),
        "last_candidate": rows.candidates[-1]["id"] if rows.candidates else 0,
        "last_question": rows.questions[-1]["id"] if rows.questions else 0,
        "last_amendment": max((row["id"] for row in rows.changes if row["amendment"]), default=0),
        "last_entry": rows.log[-1]["id"] if rows.log else 0,
    }


def _restore_media(record: Record, media: list[form.DumpedMedia], read_file: Callable[[str], bytes | None]) -> None:
    for index, each in enumerate(media):
        data = None if each["kind"] == "note" else read_file(each["id"])
        if data is None and each["kind"] != "note":
            continue
        with at(f"media[{index}]"):
            if record.session.get(tables.CandidateRow, (record.study.id, each["candidate"])) is None:
                raise invalid("candidate", "is not one of the candidates")
            store_media(record, each["candidate"], data, each["name"], each["text"])
