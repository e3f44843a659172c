"""What a study has found. The model is fitted outside any transaction, and once for each history."""

import json
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache

from sqlmodel import select

from facetwise.app.jobs.tasks import Rows, best_as_json
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow
from facetwise.app.studies.records.candidates import candidate_views
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import judge_key, load_rows
from facetwise.app.studies.views import BestView, CandidateView, Ranked, Results, StudyView
from facetwise.engine.history import Values
from facetwise.engine.reports import findings_of
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.reports.recommendation import Best, Standing
from facetwise.engine.reports.tasters import panel_performance


class _Fit:
    """One history's findings. Requests that come together take turns, so the first fits and the rest read."""

    def __init__(self) -> None:
        self.rows: Rows | None = None
        self.turn = threading.Lock()

    @cached_property
    def findings(self) -> Findings:
        assert self.rows is not None
        return findings_of(self.rows.stored.definition, self.rows.history())

    @cached_property
    def best(self) -> str | None:
        return best_as_json(self.findings)

    @cached_property
    def advice(self) -> Results:
        """All of the results that name no candidate by its code."""
        found = self.findings
        return Results(
            best=None,
            standings=[],
            verdict=found.verdict,
            is_noisy=found.is_noisy,
            cautions=found.cautions(),
            taste=found.taste(),
            agreement=found.agreement(),
            tasters=panel_performance(found.evidence),
        )


@lru_cache(maxsize=16)
def _fits(_database: str, _study_id: str, _evidence: int) -> _Fit:
    return _Fit()


def _fit_of(record: Record) -> _Fit:
    fit = _fits(record.seat.service.database.location, record.study.id, record.study.evidence)
    fit.rows = fit.rows or load_rows(record)
    return fit


@contextmanager
def fitted(seat: Seat) -> Iterator[Findings]:
    """Never enter this inside a transaction."""
    with reading(seat) as record:
        fit = _fit_of(record)
    with fit.turn:
        yield fit.findings


def findings(seat: Seat) -> Findings:
    with fitted(seat) as found:
        return found


def predict(seat: Seat, values: Values) -> dict[str, Prediction]:
    """What the model expects at any settings, by outcome. In a comparison, the `chance` of beating the best."""
    with fitted(seat) as found:
        return found.predict(values)


def _best_view(best: Best, known: Mapping[int, CandidateView]) -> BestView:
    code = None if best.id is None else known[best.id].code
    return BestView(best.id, code, best.values, best.value, best.outcomes, best.estimates, best.tried)


def _stored_best(record: Record, text: str | None) -> BestView | None:
    if text is None or record.blind:
        return None
    found = Best(**json.loads(text))
    return _best_view(found, candidate_views(record, {found.id} if found.id else (), with_media=False))


def study_and_best(seat: Seat) -> tuple[StudyView, BestView | None]:
    """Both as of one moment. The best has no estimates here."""
    with reading(seat) as record:
        study, view = record.study, record.view()
        if study.best_evidence == study.evidence or record.blind:
            return view, _stored_best(record, study.best)
        # The job that stores it has not finished, and a reader must still see the answer just given.
        fit = _fit_of(record)
    with fit.turn:
        text = fit.best
    with reading(seat) as record:
        return view, _stored_best(record, text)


def best(seat: Seat) -> BestView | None:
    """None until something can be recommended, and for a judge of a blind study."""
    return study_and_best(seat)[1]


def _by_name(record: Record, results: Results) -> Results:
    """The engine knows the judges by their keys."""
    if not results.agreement and not results.tasters:
        return results
    judges = select(EntryRow.owner, EntryRow.judge, EntryRow.imported).where(EntryRow.study_id == record.study.id)
    names = {judge_key(owner, name, imported): name for owner, name, imported in record.session.exec(judges.distinct())}
    if agreement := results.agreement:
        agreement = replace(
            agreement,
            judges=[replace(each, judge=names[each.judge]) for each in agreement.judges],
            groups=[replace(each, judges=[names[key] for key in each.judges]) for each in agreement.groups],
        )
    tasters = [
        replace(panel, tasters=[replace(each, judge=names[each.judge]) for each in panel.tasters])
        for panel in results.tasters
    ]
    return replace(results, agreement=agreement, tasters=tasters)


def _ranked(each: Standing, candidate: CandidateView) -> Ranked:
    shared = {name: value for name, value in vars(each).items() if name not in ("id", "values")}
    return Ranked(replace(candidate, values=each.values), **shared)


def results(seat: Seat, top: int = 5, latest: int = 0) -> Results:
    """With the `top` standings, and that many of the `latest` candidates."""
    with reading(seat) as record:
        if record.blind:
            return Results(None, [])
        fit = _fit_of(record)
    with fit.turn:
        found, advice = fit.findings, fit.advice
        leader, nearest, front, standings = found.best(), found.nearest(), found.front(), found.standings(top)
        last = found.latest(latest)
    with reading(seat) as record:
        named = {each.id for each in (leader, nearest, *front, *standings, *last) if each and each.id}
        known = candidate_views(record, named)
        advice = _by_name(record, advice)
    return replace(
        advice,
        best=_best_view(leader, known) if leader else None,
        nearest=_best_view(nearest, known) if nearest else None,
        front=[_best_view(each, known) for each in front],
        standings=[_ranked(each, known[each.id]) for each in standings],
        latest=[_best_view(each, known) for each in last],
    )
