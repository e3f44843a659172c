"""Candidates: each distinct set of settings is stored once, with its sample code and its media."""

import hashlib
import itertools
import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

from sqlmodel import col, select

from facetwise.app.errors import NotFound
from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import CandidateRow, MediaRow, QuestionRow
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.views import CandidateView, MediaView
from facetwise.engine.history import Values, values_key

# Past this many, reading all of a study's rows beats listing the wanted ones in the query.
FEW = 500


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]


def fingerprint(values: Values) -> str:
    """A stored candidate's takes in its values of removed variables, so that no new run inherits those."""
    return digest(values_key(values))


@lru_cache(maxsize=64)
def _shuffled_codes(seed: int) -> list[int]:
    return sorted(range(100, 1000), key=lambda code: digest(seed, code))


def _free_codes(record: Record) -> Iterator[str]:
    """Three digits in no order, as tasting panels use them, and longer codes once those run out."""
    short = _shuffled_codes(record.definition.seed)
    # The seed may have changed since the earlier codes were drawn.
    early = (CandidateRow.study_id == record.study.id, CandidateRow.id <= len(short))
    count = record.study.last_candidate
    taken = set(record.session.exec(select(CandidateRow.code).where(*early))) if count < len(short) else set()
    free = (str(code) for code in short if str(code) not in taken)
    return (next(free) if number <= len(short) else str(number + 99) for number in itertools.count(count + 1))


def store_candidates(record: Record, many: Sequence[Values]) -> list[int]:
    """The id of each candidate, adding those that are new."""
    study, codes = record.study, _free_codes(record)
    prints = [fingerprint(values) for values in many]
    query = select(CandidateRow.fingerprint, CandidateRow.id).where(CandidateRow.study_id == study.id)
    if len(prints) <= FEW:
        query = query.where(col(CandidateRow.fingerprint).in_(prints))
    # Of two whose labels were merged, the earlier stands for both.
    known = dict(sorted(record.session.exec(query), key=lambda row: -row[1]))
    new, number = [], study.last_candidate
    for values, print_ in zip(many, prints, strict=True):
        if print_ not in known:
            known[print_] = number = number + 1
            row = {"study_id": study.id, "id": number, "settings": json.dumps(dict(values))}
            new.append(row | {"fingerprint": print_, "code": next(codes)})
    study.last_candidate = number
    insert_many(record.session, CandidateRow, new)
    return [known[print_] for print_ in prints]


def media_view(record: Record, row: MediaRow) -> MediaView:
    # A file is often named after its recipe.
    name = "" if record.blind else row.name
    return MediaView(row.id, row.candidate, row.kind, row.content_type, name, row.text, row.size)


def candidate_views(record: Record, ids: Collection[int], *, with_media: bool = True) -> dict[int, CandidateView]:
    """Every candidate that leaves the service passes through here, where a blind judge's settings are dropped."""
    if not ids:
        return {}
    rows = select(CandidateRow.id, CandidateRow.code, CandidateRow.settings, CandidateRow.former)
    rows = rows.where(CandidateRow.study_id == record.study.id)
    files = select(MediaRow).where(MediaRow.study_id == record.study.id).order_by(col(MediaRow.at), col(MediaRow.id))
    if len(ids) <= FEW:
        rows, files = rows.where(col(CandidateRow.id).in_(ids)), files.where(col(MediaRow.candidate).in_(ids))
    media = defaultdict(list)
    for file in record.session.exec(files) if with_media else ():
        media[file.candidate].append(media_view(record, file))
    blind, views = record.blind, {}
    blank = dict.fromkeys(each.name for each in record.definition.variables) if record.study.last_amendment else {}
    for id_, code, settings, former in record.session.exec(rows):
        if id_ in ids and blind:
            views[id_] = CandidateView(id_, code, None, tuple(media.get(id_, ())))
        elif id_ in ids:
            values, removed = json.loads(settings), json.loads(former) if former else {}
            unknown = tuple(name for name in blank if name not in values)
            views[id_] = CandidateView(id_, code, blank | values, tuple(media.get(id_, ())), unknown, removed)
    return views


def _in_questions(record: Record, *which: Any) -> set[int]:
    lists = record.session.exec(select(QuestionRow.shown).where(QuestionRow.study_id == record.study.id, *which))
    return {id_ for ids in json.loads(f"[{','.join(lists)}]") for id_ in ids}


def stored_values(record: Record, candidate_id: int) -> Values:
    """For the service's own checks, whoever is asking."""
    values: Values = json.loads(record.find(CandidateRow, candidate_id, "candidate").settings)
    return values


def find_candidate(record: Record, candidate_id: int) -> CandidateView:
    """A judge gets only candidates that the study has asked about."""
    record.find(CandidateRow, candidate_id, "candidate")
    is_judge = record.seat.person.role == "judge"
    if is_judge and candidate_id not in _in_questions(record, QuestionRow.origin != "import"):
        raise NotFound("This study has no such candidate.")
    return candidate_views(record, {candidate_id})[candidate_id]


def get_candidate(seat: Seat, candidate_id: int) -> CandidateView:
    with reading(seat) as record:
        return find_candidate(record, candidate_id)


def candidates(seat: Seat) -> list[CandidateView]:
    """The candidates of every question that was not withdrawn, in the order made."""
    with reading(seat) as record:
        views = candidate_views(record, _in_questions(record, QuestionRow.status != "withdrawn"))
    return [views[id_] for id_ in sorted(views)]
