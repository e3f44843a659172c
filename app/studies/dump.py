"""A whole study as JSON data, and back: the same history, the same next question, and no token."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pydantic import ValidationError
from sqlmodel import col

from facetwise.app.errors import from_pydantic, invalid, within
from facetwise.app.jobs import tasks
from facetwise.app.service import Seat, Service
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import CandidateRow, ChangeRow, EntryRow, ImportRecord, MediaRow, QuestionRow
from facetwise.app.studies import dump_format as form
from facetwise.app.studies.answers import check_reply
from facetwise.app.studies.lifecycle import examine, founding, stored_form
from facetwise.app.studies.media import store_media
from facetwise.app.studies.questions import misfits, withdraw_open
from facetwise.app.studies.records import Record, reading
from facetwise.app.studies.samples import fingerprint, shown
from facetwise.app.studies.snapshots import columns, fetch
from facetwise.app.studies.views import Reply, StudySettings, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.history import Candidate, Question
from facetwise.engine.space.validation import check_values

Row = dict[str, Any]


def _table(record: Record, model: Any, names: Sequence[str], order: str = "id") -> list[Row]:
    query = columns(model, " ".join(names)).where(col(model.study_id) == record.study.id)
    rows = [dict(zip(names, row, strict=True)) for row in fetch(record, query.order_by(getattr(model, order)))]
    for name in set(names) & {"at"}:
        for row in rows:
            row[name] = row[name].isoformat()
    for name in set(names) & {"actual", "definition"}:
        for row in rows:
            row[name] = row[name] and json.loads(row[name])
    return rows


def dump_study(seat: Seat) -> dict[str, Any]:
    """One consistent snapshot, shaped as `dump_format.Dump`."""
    with reading(seat) as record:
        study = record.study
        candidates = _table(record, CandidateRow, ["id", "code", "settings"])
        for candidate in candidates:
            candidate["values"] = json.loads(candidate.pop("settings"))
        names = [name for name in form.DumpedQuestion.__annotations__ if name != "withdrawn"]
        questions = _table(record, QuestionRow, [*names, "status"])
        for question in questions:
            question["withdrawn"] = question.pop("status") == "withdrawn"
        return {
            "definition": json.loads(study.definition),
            "settings": record.settings.model_dump(),
            "status": {
                "paused": study.paused,
                "finished_early": study.finished_early,
                "wanted": study.wanted,
                "created_at": study.created_at.isoformat(),
            },
            "candidates": candidates,
            "questions": questions,
            "log": _table(record, EntryRow, list(form.DumpedEntry.__annotations__)),
            "imports": _table(record, ImportRecord, list(form.DumpedImport.__annotations__)),
            "changes": _table(record, ChangeRow, list(form.DumpedChange.__annotations__)),
            "media": _table(record, MediaRow, list(form.DumpedMedia.__annotations__), order="at"),
        }


@contextmanager
def _at(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise within(field, error) from None
    except ValidationError as error:
        raise within(field, from_pydantic(error.errors())) from None


def _in_order(name: str, rows: Sequence[Mapping[str, Any]]) -> None:
    for index in range(1, len(rows)):
        if rows[index]["id"] <= rows[index - 1]["id"]:
            raise invalid(f"{name}[{index}].id", "must be higher than the one before")


class _Restoration:
    """A dump turned into table rows. It is a stranger's file, so every reference and answer in it is checked."""

    def __init__(self, dump: form.Dump) -> None:
        with _at("definition"):
            self.definition = Definition.parse(dump["definition"])
        with _at("settings"):
            self.settings = StudySettings.model_validate(dump["settings"])
        for name in ("candidates", "questions", "log", "imports", "changes"):
            _in_order(name, dump[name])
        self._candidates: dict[int, Candidate] = {}
        self._questions: dict[int, Question] = {}
        self._imports = {row["id"] for row in dump["imports"]}
        self.in_force: dict[int, Row] = {}
        self.candidates = self._each("candidates", dump["candidates"], self._candidate)
        self.questions = self._each("questions", dump["questions"], self._question)
        self.log = self._each("log", dump["log"], self._entry)
        self.changes = self._each("changes", dump["changes"], self._change)
        if len({row["fingerprint"] for row in self.candidates}) < len(self.candidates):
            raise invalid("candidates", "lists the same settings twice")
        answered = {row["question"] for row in self.in_force.values()}
        for index, row in enumerate(self.questions):
            if row["status"] == "open" and row["id"] in answered:
                row["status"] = "answered"
            elif row["id"] in answered:
                raise invalid(f"questions[{index}]", "is withdrawn but has an answer")

    @staticmethod
    def _each(name: str, rows: Sequence[Mapping[str, Any]], convert: Callable[[Row], Row]) -> list[Row]:
        converted: list[Row] = []
        try:
            for row in rows:
                converted.append(convert(dict(row)))
        except InputError as error:
            raise within(f"{name}[{len(converted)}]", error) from None
        return converted

    def _candidate(self, row: Row) -> Row:
        # A label may have been dropped from the definition since.
        values = check_values(self.definition, row["values"], known=row.pop("values"))
        self._candidates[row["id"]] = Candidate(row["id"], values)
        return row | {"settings": json.dumps(dict(values)), "fingerprint": fingerprint(values)}

    def _question(self, row: Row) -> Row:
        ids = shown(row["a"], row["b"])
        needed = 1 if self.definition.feedback == "measurement" else 2
        if len(ids) != needed or len({id_ for id_ in ids if id_ in self._candidates}) != needed:
            raise invalid("", f"must name {needed} of the candidates")
        self._questions[row["id"]] = Question(row["id"], tuple(self._candidates[id_] for id_ in ids))
        row["status"] = "withdrawn" if row.pop("withdrawn") else "open"
        return row

    def _entry(self, row: Row) -> Row:
        if row["question"] not in self._questions:
            raise invalid("question", "is not one of the questions")
        if row["import_id"] is not None and row["import_id"] not in self._imports:
            raise invalid("import_id", "is not one of the imports")
        row["first"] = row["id"]
        if row["kind"] != "answer" or row["supersedes"] is not None:
            old = self.in_force.pop(row["supersedes"], None)
            if old is None or old["question"] != row["question"] or row["kind"] == "answer":
                raise invalid("supersedes", "must be an answer in force to the same question")
            row["first"] = old["first"]
        reply = Reply()
        if row["kind"] != "withdrawal":
            reply = Reply(row["value"], row["failed"], row["choice"])
            reply = check_reply(self.definition, self._questions[row["question"]], reply)
            if row["actual"] and self.definition.feedback == "measurement":
                reply = replace(reply, actual=check_values(self.definition, row["actual"], known=row["actual"]))
            self.in_force[row["id"]] = row
        actual = json.dumps(dict(reply.actual)) if reply.actual else None
        row.update(value=reply.value, failed=reply.failed, choice=reply.choice, actual=actual)
        return row

    def _change(self, row: Row) -> Row:
        with _at("definition"):
            stated = row["definition"]
            return row | {"definition": None if stated is None else stored_form(Definition.parse(stated))}


def restore_study(
    service: Service, dump: Mapping[str, Any], read_file: Callable[[str], bytes | None] = lambda _id: None
) -> StudyView:
    """Make a new study from a dump. `read_file` gives an attachment's bytes by its id, or None to leave it out."""
    try:
        checked = form.DUMP.validate_python(dump)
    except ValidationError as error:
        raise from_pydantic(error.errors()) from None
    rows = _Restoration(checked)
    examine(service, tasks.require_feasible, rows.definition)
    with founding(service, rows.definition, rows.settings) as record:
        study = record.study
        tables: list[tuple[Any, Sequence[Mapping[str, Any]]]] = [
            (CandidateRow, rows.candidates),
            (QuestionRow, rows.questions),
            (EntryRow, rows.log),
            (ImportRecord, checked["imports"]),
            (ChangeRow, rows.changes),
        ]
        for model, table in tables:
            insert_many(record.session, model, [{**row, "study_id": study.id} for row in table])
        study.sqlmodel_update(dict(checked["status"]) | _counts(rows))
        _restore_media(record, checked["media"], read_file)
        withdraw_open(record, lambda row: bool(misfits(record, row)))
        record.note("restored")
        record.moved(evidence=True)
        record.settle()
        return record.view()


def _counts(rows: _Restoration) -> dict[str, int]:
    answers = rows.in_force.values()
    return {
        "spent": sum(not row["imported"] and row["choice"] != "skip" for row in answers),
        "imported": sum(row["imported"] for row in answers),
        "open": sum(row["status"] == "open" for row in rows.questions),
        "last_candidate": rows.candidates[-1]["id"] if rows.candidates else 0,
        "last_question": rows.questions[-1]["id"] if rows.questions else 0,
        "last_entry": rows.log[-1]["id"] if rows.log else 0,
    }


def _restore_media(record: Record, media: list[form.DumpedMedia], read_file: Callable[[str], bytes | None]) -> None:
    for index, each in enumerate(media):
        data = None if each["kind"] == "note" else read_file(each["id"])
        if data is None and each["kind"] != "note":
            continue
        with _at(f"media[{index}]"):
            if record.session.get(CandidateRow, (record.study.id, each["candidate"])) is None:
                raise invalid("candidate", "is not one of the candidates")
            store_media(record, each["candidate"], data, each["name"], each["text"])
