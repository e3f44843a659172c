"""Imports as units: nothing twice, run sheets answer experiments, and all of it can be undone."""

import pytest

from facetwise.app import studies
from facetwise.app.errors import NotFound
from facetwise.app.service import Person
from facetwise.app.studies import ImportRow
from facetwise.engine.errors import InputError
from tests.support.studies import eventually, measurement, next_questions, preference

pytestmark = pytest.mark.both_databases


@pytest.fixture
def seat(service):
    return service.seat(studies.create_study(service, measurement()).id)


def row(temperature, value):
    return ImportRow(({"temperature": temperature, "solvent": "water"},), {"value": value})


def store(seat, *rows, **options):
    return studies.store_import(seat, "results.csv", rows, **options).outcomes


def results(seat):
    return [entry.body.get("value") for entry in studies.history(seat, limit=None).entries]


def test_a_second_upload_adds_only_what_is_new(seat):
    assert store(seat, row(30, 1 / 3), dry_run=True) == ["added"]
    assert store(seat, row(30, 1 / 3), row(30, 1 / 3), row(40, 850)) == ["added"] * 3
    studies.correct_entry(seat, 3, {"value": 85})
    resaved = row(30, float(f"{1 / 3:.15g}"))
    assert store(seat, resaved, resaved, row(40, 850), resaved) == ["duplicate"] * 3 + ["added"]
    assert results(seat) == pytest.approx([1 / 3, 1 / 3, 85, 1 / 3])
    study = studies.get_study(seat)
    assert (study.imported, study.answered, len(studies.imports(seat))) == (4, 0, 2)


def test_one_bad_row_stores_nothing(seat):
    with pytest.raises(InputError, match=r"rows\[1\].temperature"):
        store(seat, row(30, 1), row("warm", 2))
    assert (results(seat), studies.imports(seat)) == ([], [])


def test_a_run_sheet_answers_its_experiments_and_undo_opens_them_again(seat):
    first, second, third = next_questions(seat, count=3).questions
    cooler = first.candidates[0].values | {"temperature": 19.9}
    sheet = [
        ImportRow((cooler,), {"value": 1}, question=first.id),
        ImportRow((cooler,), {"value": 2}, question=first.id),
        ImportRow((second.candidates[0].values,), {"failed": True}),
    ]
    assert store(seat, *sheet) == ["answered", "added", "answered"]
    assert store(seat, *sheet) == ["duplicate"] * 3
    assert store(seat, ImportRow((cooler,), {"value": 9}, question=first.id)) == ["conflict"]
    assert studies.history(seat).entries[0].actual == cooler
    assert (studies.get_study(seat).answered, next_questions(seat).questions) == (2, [third])

    assert studies.undo_import(seat, 1) == studies.undo_import(seat, 1)
    study = studies.get_study(seat)
    assert (study.answered, study.imported, results(seat), studies.best(seat)) == (0, 0, [], None)
    assert next_questions(seat).questions == [first, second, third]
    assert studies.history(seat, superseded=True).total == 6
    assert store(seat, *sheet) == ["answered", "added", "answered"]


def test_a_suggestion_that_nobody_has_seen_gives_way_to_an_import(seat):
    (unseen,) = eventually(lambda: studies.open_questions(seat))
    assert store(seat, ImportRow((unseen.candidates[0].values,), {"value": 1})) == ["added"]
    (question,) = next_questions(seat).questions
    assert question.candidates != unseen.candidates


def test_many_rows_come_back_in_order(seat):
    rows = [row(20 + number / 100, number) for number in range(1200)]
    assert set(store(seat, *rows)) == {"added"}
    entries = studies.history(seat, limit=None).entries
    assert [(entry.values, entry.body["value"]) for entry in entries] == [
        (each.candidates[0], each.body["value"]) for each in rows
    ]
    assert len({candidate.code for candidate in studies.candidates(seat)}) >= 1200
    studies.undo_import(seat, 1)
    assert studies.engine_history(seat)[1].answers == []


def test_a_comparison_is_the_same_from_either_side_and_no_judge_sees_it(service):
    seat = service.seat(studies.create_study(service, preference()).id)
    a, b = {"sugar": 11, "herb": "mint"}, {"sugar": 12, "herb": "mint"}
    assert store(seat, ImportRow((a, b), {"choice": "b"}, who="Ada")) == ["added"]
    mirrored, reversed_ = ImportRow((b, a), {"choice": "a"}), ImportRow((b, a), {"choice": "b"})
    assert store(seat, mirrored, reversed_, dry_run=True) == ["duplicate", "added"]
    (entry,) = studies.history(seat).entries
    assert (entry.who, studies.best(seat).values) == ("Ada", b)
    judge = service.seat(seat.study_id, Person("1", "Bo", "judge"))
    with pytest.raises(NotFound):
        studies.get_question(judge, entry.question)
    with pytest.raises(NotFound):
        studies.get_candidate(judge, entry.candidates[0].id)
