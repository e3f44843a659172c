"""Candidates' media inside a file that stands alone, such as the report. templates/judging/embedded.html shows them."""

import base64
from collections.abc import Iterable
from dataclasses import dataclass

from facetwise.app import limits, studies
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView

# Of all the files together, so that the result can still be sent by e-mail.
MAX_EMBEDDED_BYTES = 12 * limits.MB


@dataclass(frozen=True)
class Embedded:
    """`content` is a preview's HTML, a file's data address, or for the kind "absent" a sentence that says why."""

    kind: str
    content: str


def embed(seat: Seat, candidates: Iterable[CandidateView]) -> dict[int, Embedded]:
    """By id, each candidate's preview or else its first file. The first candidates get the room first."""
    preview = studies.get_study(seat).settings.preview
    # The file runs no script, so a preview that needs one would be blank or wrong.
    is_static = bool(preview.strip()) and "<script" not in preview.lower()
    found, room = {}, MAX_EMBEDDED_BYTES
    for candidate in candidates:
        file = next((item for item in candidate.media if item.kind != "note"), None)
        if is_static:
            found[candidate.id] = Embedded("preview", studies.candidate_preview(seat, candidate.id))
        elif file and file.size <= room:
            room -= file.size
            data = base64.b64encode(b"".join(studies.media_bytes(seat, file, 0, file.size))).decode()
            found[candidate.id] = Embedded(file.kind, f"data:{file.content_type};base64,{data}")
        elif file:
            found[candidate.id] = Embedded("absent", f"Its {file.kind} is too large for this file.")
        elif preview.strip():
            found[candidate.id] = Embedded("absent", "Its preview runs a script, so it shows only in the study.")
    return found
