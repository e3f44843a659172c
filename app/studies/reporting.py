"""The best candidate and the runners-up."""

import json
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache
from typing import Any

from facetwise.app.jobs import tasks
from facetwise.app.service import Seat
from facetwise.app.storage.tables import CandidateRow
from facetwise.app.studies.records.candidates import candidate_views
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import engine_history, load_rows
from facetwise.app.studies.views import BestView, Ranked, Results, StudyView
from facetwise.engine.reports import findings_of


@lru_cache(maxsize=256)
def _interim_best(_study_id: str, _evidence: int) -> list[str | None]:
    """A place for the best that a reader had to work out, so that the next reader need not."""
    return []


def _best_view(record: Record, text: str | None) -> BestView | None:
    if text is None or record.blind:
        return None
    found = json.loads(text)
    return BestView(code=record.find(CandidateRow, found["id"], "candidate").code, **found)


def study_and_best(seat: Seat) -> tuple[StudyView, BestView | None]:
    """Both as of one moment."""
    with reading(seat) as record:
        study, view = record.study, record.view()
        if study.best_evidence == study.evidence or record.blind:
            return view, _best_view(record, study.best)
        # The job that stores it has not finished, and a reader must still see the answer just given.
        interim = _interim_best(study.id, study.evidence)
        rows = None if interim else load_rows(record)
    if rows:
        interim.append(tasks.find_best(rows))
    with reading(seat) as record:
        return view, _best_view(record, interim[0])


def best(seat: Seat) -> BestView | None:
    """None until something has succeeded, and for a judge of a blind study."""
    return study_and_best(seat)[1]


def results(seat: Seat, top: int = 5) -> Results:
    ranked = findings_of(*engine_history(seat)).standings(top)
    with reading(seat) as record:
        if record.blind:
            return Results(None, [])
        known = candidate_views(record, {each.id for each in ranked})
    places = [
        Ranked(
            replace(known[each.id], values=each.values),
            each.value,
            each.chance,
            each.runs,
            each.wins,
            each.ties,
            each.losses,
        )
        for each in ranked
    ]
    return Results(best(seat), places)


def fitted(seat: Seat) -> Any:
    return nullcontext(findings_of(*engine_history(seat)))
