"""Candidates: each distinct set of settings is stored once, with its sample code and its media."""

import hashlib
import itertools
import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa
from sqlmodel import select

from facetwise.app.errors import NotFound
from facetwise.app.service import Seat
from facetwise.app.storage.tables import CandidateRow, MediaRow, QuestionRow, Table
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.views import CandidateView, MediaView
from facetwise.engine.history import Values, values_key

# Past this many, reading all of a study's rows beats listing the wanted ones in the query.
FEW = 500
SHORT_CODES = range(100, 1000)

# Every click needs these, and building a statement takes longer than running it.
_CANDIDATE, _MEDIA = (Table.metadata.tables[name] for name in ("candidate", "media"))
_ITS = _CANDIDATE.c.study_id == sa.bindparam("study")
_SETTINGS = sa.select(_CANDIDATE.c.settings).where(_ITS, _CANDIDATE.c.id == sa.bindparam("id"))
_EARLY_CODES = sa.select(_CANDIDATE.c.code).where(_ITS, _CANDIDATE.c.id <= len(SHORT_CODES))
_ALL_PRINTS = sa.select(_CANDIDATE.c.fingerprint, _CANDIDATE.c.id).where(_ITS)
_SOME_PRINTS = _ALL_PRINTS.where(_CANDIDATE.c.fingerprint.in_(sa.bindparam("prints", expanding=True)))
_ALL_SHOWN = sa.select(*_CANDIDATE.c["id", "code", "settings", "former"]).where(_ITS)
_SOME_SHOWN = _ALL_SHOWN.where(_CANDIDATE.c.id.in_(sa.bindparam("ids", expanding=True)))
_ALL_MEDIA = sa.select(_MEDIA).where(_MEDIA.c.study_id == sa.bindparam("study")).order_by(_MEDIA.c.at, _MEDIA.c.id)
_SOME_MEDIA = _ALL_MEDIA.where(_MEDIA.c.candidate.in_(sa.bindparam("ids", expanding=True)))


def _run(record: Record, statement: sa.Executable, **parameters: object) -> sa.CursorResult[*tuple[Any, ...]]:
    """Without a flush of the session, which never holds a candidate that is yet to be written."""
    return record.session.connection().execute(statement, {"study": record.study.id, **parameters})


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]


def fingerprint(values: Values) -> str:
    """A stored candidate's takes in its values of removed variables, so that no new run inherits those."""
    return digest(values_key(values))


@lru_cache(maxsize=64)
def _shuffled_codes(seed: int) -> list[int]:
    return sorted(SHORT_CODES, key=lambda code: digest(seed, code))


def _free_codes(record: Record) -> Iterator[str]:
    """Three digits in no order, as tasting panels use them, and longer codes once those run out."""
    short = _shuffled_codes(record.definition.seed)
    # The seed may have changed since the earlier codes were drawn.
    count = record.study.last_candidate
    taken = set(_run(record, _EARLY_CODES).scalars()) if count < len(short) else set()
    free = (str(code) for code in short if str(code) not in taken)
    return (next(free) if number <= len(short) else str(number + 99) for number in itertools.count(count + 1))


def store_candidates(record: Record, many: Sequence[Values]) -> list[int]:
    """The id of each candidate, adding those that are new."""
    study, codes = record.study, _free_codes(record)
    prints = [fingerprint(values) for values in many]
    stored = _run(record, _SOME_PRINTS, prints=prints) if len(prints) <= FEW else _run(record, _ALL_PRINTS)
    # Of two whose labels were merged, the earlier stands for both.
    known = {row.fingerprint: row.id for row in sorted(stored, key=lambda row: -row.id)}
    new, number = [], study.last_candidate
    for values, print_ in zip(many, prints, strict=True):
        if print_ not in known:
            known[print_] = number = number + 1
            row = {"study_id": study.id, "id": number, "settings": json.dumps(dict(values))}
            new.append(row | {"fingerprint": print_, "code": next(codes)})
    study.last_candidate = number
    if new:
        record.session.connection().execute(_CANDIDATE.insert(), new)
    return [known[print_] for print_ in prints]


def media_view(record: Record, row: MediaRow | sa.Row[*tuple[Any, ...]]) -> MediaView:
    # A file is often named after its recipe.
    name = "" if record.blind else row.name
    return MediaView(row.id, row.candidate, row.kind, row.content_type, name, row.text, row.size)


def candidate_views(record: Record, ids: Collection[int], *, with_media: bool = True) -> dict[int, CandidateView]:
    """Every candidate that leaves the service passes through here, where a blind judge's settings are dropped."""
    if not ids:
        return {}
    rows = _run(record, _SOME_SHOWN, ids=list(ids)).all() if len(ids) <= FEW else _run(record, _ALL_SHOWN).all()
    media = defaultdict(list)
    if with_media:
        record.session.flush()
        for file in _run(record, _SOME_MEDIA, ids=list(ids)) if len(ids) <= FEW else _run(record, _ALL_MEDIA):
            media[file.candidate].append(media_view(record, file))
    blind, views = record.blind, {}
    blank = dict.fromkeys(each.name for each in record.definition.variables) if record.study.last_amendment else {}
    for id_, code, settings, former in rows:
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
    values: Values = json.loads(_run(record, _SETTINGS, id=candidate_id).scalar_one())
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
