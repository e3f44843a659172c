"""Working ahead, and steps whose solver crashes or hangs."""

import os
import time

import pytest
from sqlmodel import select

from facetwise.app import studies
from facetwise.app.service import ADMIN, Person
from facetwise.app.storage.tables import PlanRow
from facetwise.app.studies import start_jobs
from facetwise.app.studies.asking import steps
from tests.support.solvers import Meddling
from tests.support.studies import eventually, measurement, next_questions, preference

CRASH, HANG, RAISE = (os._exit, 1, 60), (time.sleep, 600, 0.1), (int, "x", 60)


def start(service, definition):
    return service.seat(studies.create_study(service, definition).id)


def plan_all(seat):
    while steps.work_ahead(seat.service, seat.study_id):
        pass


@pytest.mark.parametrize("method", ["auto", "pwas"])
def test_the_next_pair_is_there_at_once_and_is_the_one_that_would_have_come(new_service, method):
    service = new_service(jobs=False)
    ahead, plain = (start(service, preference(budget=9, initial=3, method=method)) for _ in range(2))
    steps.advance(service, ahead.study_id)
    for choice in ("a", "b", "tie", "b", "a"):
        steps.advance(service, plain.study_id)
        (question,) = studies.ask(plain).questions
        assert (studies.ask(ahead).questions, studies.best(ahead)) == ([question], studies.best(plain))
        plan_all(ahead)
        assert studies.answer(ahead, question.id, {"choice": choice}).state == "asking"
        assert studies.answer(plain, question.id, {"choice": choice}).state == "thinking"


def test_what_follows_a_correction_or_a_second_judge_does_not_depend_on_timing(new_service):
    service = new_service(jobs=False)
    ahead, plain = (start(service, preference(budget=9, initial=2)) for _ in range(2))
    bo = Person("1", "Bo", "judge")
    for person, choice in ((ADMIN, "b"), (bo, "b"), (ADMIN, "tie")):
        following = []
        for seat in (ahead, plain):
            steps.advance(service, seat.study_id)
            (question,) = studies.ask(seat).questions
            if seat is ahead:
                plan_all(seat)
            studies.answer(seat, question.id, {"choice": "a"})
            studies.answer(service.seat(seat.study_id, person), question.id, {"choice": choice}, replace=True)
            steps.advance(service, seat.study_id)
            following.append([each.values for each in studies.ask(seat).questions[0].candidates])
        assert following[0] == following[1]


@pytest.mark.parametrize(("choice", "taken"), [("b", 1), ("a_failed", 2)])
def test_a_step_outlasts_further_answers_unless_one_calls_a_sample_unusable(new_service, solvers, choice, taken):
    meddling = Meddling(solvers)
    service = new_service(jobs=False, solvers=meddling)
    seat = start(service, preference(budget=30))
    bo, cy = (service.seat(seat.study_id, Person(name, name, "judge")) for name in ("Bo", "Cy"))
    steps.advance(service, seat.study_id)
    (question,) = studies.ask(seat).questions
    studies.answer(seat, question.id, {"choice": "a"})
    meddling.steps, meddling.before_step = 0, lambda: studies.answer(bo, question.id, {"choice": choice})
    steps.advance(service, seat.study_id)
    assert (meddling.steps, studies.get_study(seat).open) == (taken, 1)
    if taken == 1:
        assert studies.answer(cy, question.id, {"choice": "a"}).state == "asking"


def test_a_batch_made_in_parts_is_the_batch_made_at_once(new_service, solvers, monkeypatch):
    meddling = Meddling(solvers)
    service, batches = new_service(jobs=False, solvers=meddling), []
    for size in (5, 2):
        monkeypatch.setattr(steps, "QUESTIONS_A_CALL", size)
        seat = start(service, measurement())
        studies.ask(seat, count=5)
        steps.advance(service, seat.study_id)
        batches.append(studies.ask(seat))
    assert (batches[0], len(batches[0].questions), meddling.steps) == (batches[1], 5, 1 + 3)


def test_a_plan_is_dropped_when_the_study_has_moved(new_service):
    service = new_service(jobs=False)
    seat = start(service, preference())
    for _ in range(2):
        steps.advance(service, seat.study_id)
        studies.answer(seat, studies.ask(seat).questions[0].id, {"choice": "a"})
    steps.advance(service, seat.study_id)
    (question,) = studies.ask(seat).questions
    plan_all(seat)
    studies.answer(service.seat(seat.study_id, Person("1", "Bo", "judge")), 1, {"choice": "b"})
    assert studies.answer(seat, question.id, {"choice": "a"}).state == "thinking"


@pytest.mark.both_databases
def test_the_queue_works_ahead_by_itself(service):
    seat = start(service, preference())
    (question,) = next_questions(seat).questions

    def planned():
        with service.database.read() as session:
            return len(session.exec(select(PlanRow)).all()) >= 3

    eventually(planned)
    assert studies.answer(seat, question.id, {"choice": "b"}).state == "asking"


@pytest.mark.both_databases
def test_owed_steps_resume_at_start(new_service):
    service = new_service(jobs=False)
    seat = start(service, measurement())
    assert studies.ask(seat).state == "thinking"
    start_jobs(service)
    assert len(next_questions(seat).questions) == 1


def test_a_step_falls_back_after_a_crash_and_offers_a_retry_after_that_fails(new_service, solvers, caplog):
    meddling = Meddling(solvers)
    service = new_service(solvers=meddling)
    meddling.mishaps = [CRASH]
    seat = start(service, measurement())
    (question,) = next_questions(seat).questions
    assert "ended unexpectedly" in caplog.text

    meddling.mishaps = [RAISE, HANG]
    studies.answer(seat, question.id, {"value": 4})
    assert next_questions(seat).state == "error"
    assert "took more than 0.1 seconds" in studies.get_study(seat).error
    assert studies.best(seat).value == 4
    assert next_questions(start(service, measurement())).state == "asking"
    assert studies.retry(seat).error is None
    assert next_questions(seat).state == "asking"
