"""Images, audio, video and notes attached to candidates."""

import json
from collections.abc import Iterator

from sqlmodel import col, func, select

from facetwise.app.errors import NotFound, TooLarge, invalid
from facetwise.app.limits import MAX_MEDIA_BYTES, MAX_MEDIA_PER_CANDIDATE, MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MB
from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import CandidateRow, ChunkRow, MediaRow, is_id
from facetwise.app.studies.attachments.media_types import KINDS, playable_type
from facetwise.app.studies.attachments.metadata import STRIPPERS
from facetwise.app.studies.records.candidates import media_view
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.text import clean_file_name, clean_text
from facetwise.app.studies.views import MediaView

# Part of the stored format: a player's seek reads one chunk, not the whole file.
CHUNK_BYTES = MB


def content_type(data: bytes) -> str:
    """Judged by the content alone: neither the file's name nor the browser's claim is trusted."""
    if len(data) > MAX_MEDIA_BYTES:
        raise TooLarge(f"file: larger than the limit of {MAX_MEDIA_BYTES // MB} MB")
    if not data:
        raise invalid("file", "is empty")
    if playable := playable_type(data):
        return playable
    raise invalid("file", f"is not an image, sound or video that browsers can play. Use {KINDS}.")


def store_media(record: Record, candidate_id: int, data: bytes | None, name: str, text: str) -> MediaRow:
    """Store a file with its caption, or with no `data` a note."""
    record.find(CandidateRow, candidate_id, "candidate")
    attached = select(func.count()).where(MediaRow.study_id == record.study.id, MediaRow.candidate == candidate_id)
    if record.session.exec(attached).one() >= MAX_MEDIA_PER_CANDIDATE:
        raise invalid("file", f"a candidate holds at most {MAX_MEDIA_PER_CANDIDATE} attachments. Remove one first.")
    type_ = "text/plain" if data is None else content_type(data)
    row = MediaRow(
        study_id=record.study.id,
        candidate=candidate_id,
        kind="note" if data is None else type_.partition("/")[0],
        content_type=type_,
        name=clean_file_name(name, MAX_NAME_LENGTH),
        text=clean_text(text, "text", MAX_NOTE_LENGTH),
        size=len(data or b""),
    )
    if data is None and not row.text:
        raise invalid("text", "is empty. Attach a file or write a note.")
    record.session.add(row)
    for number, start in enumerate(range(0, row.size, CHUNK_BYTES)):
        chunk = {"media_id": row.id, "number": number, "data": (data or b"")[start : start + CHUNK_BYTES]}
        insert_many(record.session, ChunkRow, [chunk])
    return row


def _stored_alike(record: Record, candidate_id: int, data: bytes | None, text: str) -> MediaRow | None:
    its = (MediaRow.study_id == record.study.id, MediaRow.candidate == candidate_id)
    alike = (MediaRow.size == len(data or b""), MediaRow.text == clean_text(text, "text", MAX_NOTE_LENGTH))
    for row in record.session.exec(select(MediaRow).where(*its, *alike)).all():
        chunks = select(ChunkRow.data).where(ChunkRow.media_id == row.id).order_by(col(ChunkRow.number))
        if (b"".join(record.session.exec(chunks)) or None) == data:
            return row
    return None


def _attach(seat: Seat, candidate_id: int, data: bytes | None, name: str, text: str, once: bool) -> MediaView:
    with editing(seat) as record:
        record.find(CandidateRow, candidate_id, "candidate")
        row = _stored_alike(record, candidate_id, data, text) if once else None
        row = row or store_media(record, candidate_id, data, name, text)
        for question in record.open_rows():
            question.handed_out |= candidate_id in json.loads(question.shown)
        record.announce()
        return media_view(record, row)


def attach_file(seat: Seat, candidate_id: int, data: bytes, name: str, text: str = "", once: bool = False) -> MediaView:
    """With `once`, nothing is added to a candidate that has this file with this caption, as when a form comes twice."""
    return _attach(seat, candidate_id, data, name, text, once)


def attach_note(seat: Seat, candidate_id: int, text: str, once: bool = False) -> MediaView:
    return _attach(seat, candidate_id, None, "", text, once)


def _find(record: Record, media_id: str) -> MediaRow:
    row = record.session.get(MediaRow, media_id) if is_id(media_id) else None
    if row is None or row.study_id != record.study.id:
        raise NotFound("This study has no such attachment.")
    return row


def get_media(seat: Seat, media_id: str) -> MediaView:
    with reading(seat) as record:
        return media_view(record, _find(record, media_id))


def remove_media(seat: Seat, media_id: str) -> None:
    with editing(seat) as record:
        record.session.delete(_find(record, media_id))


def media_bytes(seat: Seat, media: MediaView, start: int, stop: int) -> Iterator[bytes]:
    """A file's bytes from `start` up to `stop`. No transaction stays open while a slow client reads."""
    for begin in range(start - start % CHUNK_BYTES, stop, CHUNK_BYTES):
        with seat.service.database.read() as session:
            chunk = session.get(ChunkRow, (media.id, begin // CHUNK_BYTES))
            if chunk is None:
                raise NotFound("The attachment has just been removed.")
            data = chunk.data
        yield data[max(start - begin, 0) : stop - begin]


def read_media(seat: Seat, media_id: str) -> bytes:
    media = get_media(seat, media_id)
    return b"".join(media_bytes(seat, media, 0, media.size))


def blinded_picture(seat: Seat, media: MediaView) -> bytes | None:
    """A picture without its metadata, for a judge of a blind study. None where the file is served as it is stored."""
    if seat.person.role != "judge" or media.content_type not in STRIPPERS:
        return None
    with reading(seat) as record:
        is_blind = record.blind
    return STRIPPERS[media.content_type](read_media(seat, media.id)) if is_blind else None
