"""A dumped study is the same study on another server."""

import copy
import json
import re

import pytest

from facetwise.app import studies
from facetwise.app.studies import ImportRow, StudySettings
from facetwise.engine.errors import InputError
from tests.support.studies import PNG, measurement, next_questions, preference


def tasting(service):
    """With two kinds of media, an undo, a correction, a skip and an import."""
    seat = service.seat(studies.create_study(service, preference(initial=3), StudySettings(blind=True)).id)
    for choice in ("a", "b", "skip", "tie"):
        studies.answer(seat, next_questions(seat).questions[0].id, {"choice": choice, "note": "Tart"})
    next_questions(seat)
    studies.undo(seat)
    studies.answer(seat, 1, {"choice": "b"}, replace=True)
    pair = ({"sugar": 99, "herb": "mint"}, {"sugar": 12, "herb": "mint"})
    studies.store_import(seat, "old.csv", [ImportRow(pair, {"choice": "b"})])
    studies.attach_file(seat, 1, PNG, "glass.png")
    studies.attach_note(seat, 1, "Serve cold")
    return seat


def lab(service):
    """With a label that was used and has since been dropped."""
    definition = measurement(initial=2)
    seat = service.seat(studies.create_study(service, definition).id)
    for question in next_questions(seat, count=3).questions:
        studies.answer(seat, question.id, {"value": question.id / 7, "actual": {"solvent": "toluene"}})
    definition["variables"][1]["values"].remove("toluene")
    studies.change_definition(seat, definition)
    return seat


def as_shown(question):
    return question.id, [(each.id, each.code, each.values) for each in question.candidates]


@pytest.mark.both_databases
@pytest.mark.parametrize(("make", "reply"), [(tasting, {"choice": "b"}), (lab, {"value": 1})], ids=["tasting", "lab"])
def test_a_restored_study_has_the_same_history_and_next_questions(service, new_service, make, reply):
    original = make(service)
    token = studies.invite(original, "Ada", "judge").token
    next_questions(original)
    text = json.dumps(studies.dump_study(original))
    assert token not in text
    other = new_service(kind="sqlite")
    restored = studies.restore_study(other, json.loads(text), lambda media_id: studies.read_media(original, media_id))
    seats = (original, other.seat(restored.id))
    for view in (
        lambda seat: studies.history(seat, superseded=True),
        lambda seat: [
            getattr(studies.get_study(seat), name) for name in ("answered", "imported", "settings", "document")
        ],
        lambda seat: [(each.text, studies.read_media(seat, each.id)) for each in studies.get_candidate(seat, 1).media],
        studies.best,
        studies.imports,
        lambda seat: as_shown(next_questions(seat).questions[0]),
        lambda seat: studies.answer(seat, next_questions(seat).questions[0].id, reply).answered,
        lambda seat: as_shown(next_questions(seat).questions[0]),
    ):
        assert view(seats[0]) == view(seats[1])


def test_a_damaged_dump_is_refused_at_its_place(service):
    whole = studies.dump_study(tasting(service))
    for path, value, field in [
        (("definition", "budget"), 0, "definition.budget"),
        (("settings", "blind"), "perhaps", "settings.blind"),
        (("candidates", 0, "values"), {}, "candidates[0].sugar"),
        (("candidates", 1, "values"), whole["candidates"][0]["values"], "candidates"),
        (("candidates", 1, "id"), 1, "candidates[1].id"),
        (("questions", 0, "candidates"), [1], "questions[0]"),
        (("questions", 0, "candidates"), [1, 999], "questions[0].candidates"),
        (("questions", 0, "shown"), [1, 1], "questions[0].shown"),
        (("questions", 0, "withdrawn"), True, "questions[0]"),
        (("log", 0, "question"), 999, "log[0].question"),
        (("log", 0, "said"), None, "log[0].said"),
        (("log", 0, "said"), {"kind": "ranked", "tiers": [[999]]}, "log[0].said"),
        (("log", 0, "said"), {"kind": "ranked"}, "log[0].said"),
        (("log", 0, "said"), {"kind": "measured", "readings": [1.0]}, "log[0].said"),
        (("log", 0, "shown"), [1, 3], "log[0].shown"),
        (("log", 0, "added_to"), 1, "log[0].added_to"),
        (
            ("weighings",),
            [whole["log"][0] | {"trade_off": 1, "choice": "a", "after_entry": 0}],
            "weighings[0].trade_off",
        ),
        (("lists",), {"abc": [{"sugar": 1}]}, "lists"),
        (("log", 0, "who"), "a\0", "log[0].who"),
        (("log", 0, "at"), "0001-01-01T00:00:00+09:00", "log[0].at"),
        (("log", 4, "supersedes"), 1, "log[4].supersedes"),
        (("log", 0, "import_id"), 7, "log[0].import_id"),
        (("changes", 0, "definition"), {"name": 1}, "changes[0].definition"),
        (("media", 1, "candidate"), 999, "media[1].candidate"),
    ]:
        dump = place = copy.deepcopy(whole)
        for key in path[:-1]:
            place = place[key]
        place[path[-1]] = value
        with pytest.raises(InputError, match=f"^{re.escape(field)}"):
            studies.restore_study(service, dump)
    assert len(studies.list_studies(service)) == 1
