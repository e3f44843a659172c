"""A dump turned into table rows. It is a stranger's file, so every reference and answer in it is checked."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from facetwise.app.errors import from_pydantic, invalid, within
from facetwise.app.studies.archive import format as form
from facetwise.app.studies.asking.questions import standing
from facetwise.app.studies.importing.matching import require_size
from facetwise.app.studies.records.amendments import stored_amendment, stored_said
from facetwise.app.studies.records.candidates import fingerprint
from facetwise.app.studies.records.definitions import digest_in, pack_list, stored_form
from facetwise.app.studies.records.snapshots import judge_key
from facetwise.app.studies.views import StudySettings
from facetwise.engine.amendments.amendment import Amendment, removed_by
from facetwise.engine.amendments.stored import checked_amendment, checked_former, checked_said, checked_settings
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Answer, Candidate, Question
from facetwise.engine.limits import MAX_AMENDMENTS

Row = dict[str, Any]


@contextmanager
def at(field: str) -> Iterator[None]:
    """Place a refusal inside a part of the dump."""
    try:
        yield
    except InputError as error:
        raise within(field, error) from None
    except ValidationError as error:
        raise within(field, from_pydantic(error.errors())) from None


def _each(name: str, rows: Sequence[Mapping[str, Any]], convert: Callable[[Row], Row] = dict) -> list[Row]:
    converted: list[Row] = []
    try:
        for row in rows:
            if converted and row["id"] <= converted[-1]["id"]:
                raise invalid("id", "must be higher than the one before")
            converted.append(convert(dict(row)))
    except InputError as error:
        raise within(f"{name}[{len(converted)}]", error) from None
    return converted


def _require(row: Row, field: str, known: Mapping[int, object], name: str) -> None:
    if row[field] is not None and row[field] not in known:
        raise invalid(field, f"is not one of the {name}")


class Restoration:
    def __init__(self, dump: form.Dump) -> None:
        self._lists = dump["lists"]
        self.lists = {digest: self._packed(digest) for digest in self._lists}
        with at("definition"):
            self.definition = self._parsed(dump["definition"])
        with at("settings"):
            self.settings = StudySettings.model_validate(dump["settings"])
        self._amendments: list[Amendment] = []
        self.changes = _each("changes", dump["changes"], self._change)
        self._removed = removed_by(self._amendments)
        self._candidates: dict[int, Candidate] = {}
        self._questions: dict[int, Question] = {}
        self._entries: dict[int, Row] = {}
        self.in_force: dict[int, Answer] = {}
        self.imports = _each("imports", dump["imports"])
        self._imports = {row["id"]: row for row in self.imports}
        self.candidates = _each("candidates", dump["candidates"], self._candidate)
        if not self._amendments and len({row["fingerprint"] for row in self.candidates}) < len(self.candidates):
            raise invalid("candidates", "lists the same settings twice")
        self.questions = _each("questions", dump["questions"], self._question)
        self.log = _each("log", dump["log"], self._entry)
        self.trade_offs = _each("trade_offs", dump["trade_offs"], self._trade_off)
        self._trade_offs = {row["id"]: row for row in self.trade_offs}
        self.weighings = _each("weighings", dump["weighings"], self._weighing)
        self._tally()
        self._number_rounds()

    def _packed(self, digest: str) -> bytes:
        reference, packed = pack_list(self._lists[digest])
        if reference["list"] != digest:
            raise invalid("lists", "holds a list that does not match its digest. Put a changed list in the definition.")
        return packed

    def _parsed(self, document: Row) -> Definition:
        digest = digest_in(document)
        return Definition.parse(document | {"candidates": self._lists[digest]} if digest in self._lists else document)

    def _candidate(self, row: Row) -> Row:
        values = checked_settings(self.definition, row.pop("values"), bool(self._amendments))
        former = checked_former({"settings": row.get("former") or {}}, self._removed).settings
        self._candidates[row["id"]] = Candidate(row["id"], values)
        stored = {"settings": json.dumps(dict(values)), "former": json.dumps(former) if former else None}
        return row | stored | {"fingerprint": fingerprint({**values, **former})}

    def _question(self, row: Row) -> Row:
        ids = row["candidates"]
        require_size(self.definition, len(ids))
        if len({id_ for id_ in ids if id_ in self._candidates}) != len(ids):
            raise invalid("candidates", "must name different ones of the candidates")
        self._questions[row["id"]] = Question(row["id"], tuple(self._candidates[id_] for id_ in ids))
        row.setdefault("sitting", None)
        row["status"] = "withdrawn" if row.pop("withdrawn") else "open"
        return row | {"candidates": json.dumps(ids), "shown": self._order(row["id"], row["shown"]), "spent": 0}

    def _order(self, question: int, shown: list[int]) -> str:
        if sorted(shown) != sorted(candidate.id for candidate in self._questions[question].candidates):
            raise invalid("shown", "must hold the question's candidates")
        return json.dumps(shown)

    def _entry(self, row: Row) -> Row:
        _require(row, "question", self._questions, "questions")
        _require(row, "import_id", self._imports, "imports")
        _require(row, "added_in", self._imports, "imports")
        row["first"], row["shown"] = row["id"], self._order(row["question"], row["shown"])
        if row["kind"] != "answer" or row["supersedes"] is not None:
            old = self.in_force.pop(row["supersedes"], None)
            if old is None or old.question != row["question"] or row["kind"] == "answer":
                raise invalid("supersedes", "must be an answer in force to the same question")
            row["first"] = self._entries[row["supersedes"]]["first"]
        is_added = row["kind"] == "addition" or any(row[key] is not None for key in ("added_by", "added_to"))
        # A first answer has `added_by` alone, where someone typed in a judge's scores.
        if (
            is_added
            and (row["kind"] != "answer" or row["added_to"])
            and self._entries.get(row["added_to"], {}).get("first") != row["first"]
        ):
            raise invalid("added_to", "must be an earlier entry of the same answer")
        if (row["said"] is None) != (row["kind"] == "withdrawal"):
            raise invalid("said", "must be null in a withdrawal, and only there")
        if row["said"]:
            with at("said"):
                question, is_amended = self._questions[row["question"]], bool(self._amendments)
                said = checked_said(self.definition, question, decode(row["said"]), is_amended)
                former = checked_former(row["said"].get("former", {}), self._removed)
            judge = judge_key(row["owner"], row["judge"], row["imported"])
            self.in_force[row["id"]] = Answer(row["question"], said, judge, row["imported"])
            row["said"] = stored_said(said, former)
        self._entries[row["id"]] = row
        return row

    def _trade_off(self, row: Row) -> Row:
        a, b = ([reading is not None for reading in readings] for readings in row["options"])
        former = [checked_former({"readings": each}, self._removed).readings for each in row.get("former") or ()]
        if a != b or len(a) > len(self.definition.outcomes) or not (any(a) or any(former)):
            raise invalid("options", "must give the same ones of the study's outcomes twice")
        return row | {"options": json.dumps(row["options"]), "former": json.dumps(former) if former else None}

    def _weighing(self, row: Row) -> Row:
        _require(row, "trade_off", self._trade_offs, "trade-offs")
        return row

    def _change(self, row: Row) -> Row:
        if row.setdefault("amendment", None) is not None:
            if len(self._amendments) >= MAX_AMENDMENTS:
                raise invalid("amendment", f"is one more than the limit of {MAX_AMENDMENTS}")
            with at("amendment"):
                self._amendments.append(checked_amendment(row["amendment"]))
            row["amendment"] = stored_amendment(self._amendments[-1])
        if (stated := row["definition"]) is None:
            return row
        with at("definition"):
            if digest_in(stated) not in self._lists:
                return row | {"definition": stored_form(Definition.parse(stated)).text}
            # A long list is not parsed again for each change.
            rest = Definition.parse({key: value for key, value in stated.items() if key != "candidates"})
            reference = {"list": digest_in(stated), "count": len(self._lists[stated["candidates"]["list"]])}
            return row | {"definition": json.dumps(rest.to_dict() | {"candidates": reference})}

    def _tally(self) -> None:
        answers = defaultdict(list)
        for answer in self.in_force.values():
            answers[answer.question].append(answer)
        for index, row in enumerate(self.questions):
            judges, panel = {answer.judge for answer in answers[row["id"]]}, self.definition.seats
            # Before version 3, a round closed on its count of judges.
            is_open = row.pop("open", len(judges) < (panel or 0))
            if row["status"] != "withdrawn":
                closed = row["closed"] or bool(panel and not is_open)
                row["status"], row["spent"] = standing(self.definition, answers[row["id"]], closed)
            elif answers[row["id"]]:
                raise invalid(f"questions[{index}]", "is withdrawn but has an answer")

    def _number_rounds(self) -> None:
        """Before version 3, the sheet counted the rounds that were paid for, and then the open ones."""
        if self.definition.panel and all("round" not in row for row in self.questions):
            asked = [row for row in self.questions if row["origin"] != "import"]
            counted = [row for row in asked if row["spent"]] + [row for row in asked if row["status"] == "open"]
            for number, row in enumerate(counted, 1):
                row["round"] = number
        numbers = [row["round"] for row in self.questions if row.setdefault("round", None)]
        if len(set(numbers)) < len(numbers):
            raise invalid("questions", "gives two rounds the same number")
