"""A definition as it is stored, and as a blind judge gets it.

A long list of candidates is stored once, apart. The definition, its changes and the API's replies hold a reference
in its place, {"list": digest, "count": 100000}, which is also taken wherever a definition is given.
"""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import lru_cache
from typing import Any

from sqlmodel import Session, col, delete, select

from facetwise.app.errors import invalid
from facetwise.app.jobs.tasks import Stored, candidate_list
from facetwise.app.service import Service
from facetwise.app.storage.tables import CandidateListRow, now
from facetwise.engine.definition import Definition
from facetwise.engine.definition.candidates import CandidateList

LONGEST_INLINE_LIST = 1000
DRAFTS_KEPT_FOR = timedelta(days=1)

# All that the judge of a blind study learns of its definition.
BLIND_KEYS = ("name", "description", "feedback", "objective", "outcomes", "budget", "compare", "panel")


def blind_document(document: Mapping[str, Any]) -> dict[str, Any]:
    """A formula is hidden too, in `document` itself, because it names variables and labels."""
    for outcome in (*document.get("outcomes", ()), document.get("objective", {})):
        if "formula" in outcome:
            outcome["formula"] = "(hidden)"
    return {key: document[key] for key in BLIND_KEYS if key in document}


def pack_list(rows: Sequence[Mapping[str, Any]]) -> tuple[dict[str, Any], bytes]:
    """The reference to a list, and the list as it is stored."""
    text = json.dumps(rows, separators=(",", ":")).encode()
    return {"list": hashlib.sha256(text).hexdigest()[:32], "count": len(rows)}, zlib.compress(text, 1)


@lru_cache(maxsize=4)
def _packed(listed: CandidateList) -> tuple[dict[str, Any], bytes]:
    return pack_list(list(listed))


def stored_form(definition: Definition) -> Stored:
    if definition.candidates is None or len(definition.candidates) <= LONGEST_INLINE_LIST:
        return Stored(json.dumps(definition.to_dict()))
    reference, packed = _packed(definition.candidates)
    document = definition.model_copy(update={"candidates": None}).to_dict()
    return Stored(json.dumps(document | {"candidates": reference}), packed)


def digest_in(document: object) -> str | None:
    """The digest of the list that a definition's JSON refers to."""
    listed = document.get("candidates") if isinstance(document, Mapping) else None
    digest = listed.get("list") if isinstance(listed, Mapping) else None
    return digest if isinstance(digest, str) and digest.isascii() and digest.isalnum() else None


@lru_cache(maxsize=16)
def _loaded(_digest: str) -> list[bytes]:
    """A place for a list once it has been read. The digest is of its content, so it is never stale."""
    return []


def load_list(session: Session, digest: str) -> bytes:
    if not (place := _loaded(digest)):
        packed = session.exec(select(CandidateListRow.data).where(CandidateListRow.digest == digest).limit(1)).first()
        if packed is None:
            raise invalid("candidates", "refers to a list that is no longer here. Give the list itself.")
        place.append(packed)
    return place[0]


def keep_list(session: Session, study_id: str, digest: str, packed: bytes) -> None:
    its = (CandidateListRow.study_id == study_id, CandidateListRow.digest == digest)
    if session.exec(select(CandidateListRow.id).where(*its)).first() is None:
        session.add(CandidateListRow(study_id=study_id, digest=digest, data=packed))


def hold_list(service: Service, rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Keep a list for a draft that has no study yet, and give the reference that stands for it."""
    reference, packed = pack_list(rows)
    stale = (col(CandidateListRow.at) < now() - DRAFTS_KEPT_FOR) | (col(CandidateListRow.digest) == reference["list"])
    with service.database.write() as session:
        session.exec(delete(CandidateListRow).where(col(CandidateListRow.study_id).is_(None), stale))
        session.add(CandidateListRow(digest=reference["list"], data=packed))
    return reference


def with_list(service: Service, data: Mapping[str, Any]) -> Mapping[str, Any]:
    """A definition's data, with the list of candidates that it refers to."""
    if digest := digest_in(data):
        with service.database.read() as session:
            packed = load_list(session, digest)
        return {**data, "candidates": candidate_list(packed)}
    return data


def parse_definition(service: Service, data: Mapping[str, Any]) -> Definition:
    return Definition.parse(with_list(service, data))
