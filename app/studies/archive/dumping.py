"""Writing a study out. The format names the keys, and this module says which column holds each."""

from typing import Any

from sqlmodel import col, select

from facetwise.app.jobs.tasks import json_column, unpack_list
from facetwise.app.service import Seat
from facetwise.app.storage import tables
from facetwise.app.studies.archive import format as form
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import columns, fetch

Row = dict[str, Any]

# The keys whose columns hold JSON as text.
AS_JSON = {"values", "candidates", "shown", "said", "options", "definition", "former", "amendment"}


def _table(record: Record, model: Any, shape: type, order: str = "id", **column_of: str) -> list[Row]:
    """A table's rows with the keys of `shape`. A key is its column's name unless `column_of` gives another."""
    keys = list(shape.__annotations__)
    query = columns(model, " ".join(column_of.get(key, key) for key in keys))
    found = fetch(record, query.where(col(model.study_id) == record.study.id).order_by(getattr(model, order)))
    rows = [dict(zip(keys, row, strict=True)) for row in found]
    for place, key in enumerate(keys):
        if key in AS_JSON or key == "at":
            values = [row[place].isoformat() for row in found] if key == "at" else json_column(found, place)
            for row, value in zip(rows, values, strict=True):
                row[key] = value
    return rows


def dump_study(seat: Seat) -> dict[str, Any]:
    """One consistent snapshot, shaped as `format.Dump`."""
    with reading(seat) as record:
        study = record.study
        questions = _table(record, tables.QuestionRow, form.DumpedQuestion, withdrawn="status", open="status")
        changes = _table(record, tables.ChangeRow, form.DumpedChange)
        for amendment in filter(None, (row["amendment"] for row in changes)):
            del amendment["after_entry"]  # the log is written out under today's names
        lists = select(tables.CandidateListRow).where(tables.CandidateListRow.study_id == study.id)
        return {
            "version": form.ARCHIVE_VERSION,
            "definition": record.view().document,
            "settings": record.settings.model_dump(),
            "status": {
                "paused": study.paused,
                "finished_early": study.finished_early,
                "wanted": study.wanted,
                "created_at": study.created_at.isoformat(),
            },
            "candidates": _table(record, tables.CandidateRow, form.DumpedCandidate, values="settings"),
            "questions": [row | {key: row[key] == key for key in ("withdrawn", "open")} for row in questions],
            "log": _table(record, tables.EntryRow, form.DumpedEntry),
            "trade_offs": _table(record, tables.TradeOffRow, form.DumpedTradeOff),
            "weighings": _table(record, tables.WeighingRow, form.DumpedWeighing),
            "imports": _table(record, tables.ImportRecord, form.DumpedImport),
            "changes": changes,
            "media": _table(record, tables.MediaRow, form.DumpedMedia, order="at"),
            "lists": {row.digest: unpack_list(row.data) for row in record.session.exec(lists)},
        }
