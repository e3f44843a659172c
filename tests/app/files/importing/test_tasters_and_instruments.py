"""Scores, passes, repeated readings and standard errors: from a file, on a run sheet, and out and back in."""

import pytest

from facetwise.app import studies
from facetwise.app.files import archives
from facetwise.app.files.errors import FileError
from tests.app.files.samples import REACTION, export, read, records, text, upload
from tests.support.studies import ask, create, ok

LIKING = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
BITTER = {"name": "bitter", "kind": "scored", "labels": ["none", "slight", "strong"]}
LAB = [{"name": "pH", "at_most": 4.5}, {"name": "sets", "kind": "pass_fail", "at_least": 0.5}]
SUGAR = {"name": "sugar", "type": "integer", "low": 0, "high": 30}
YOGURT = {
    "name": "Yogurt",
    "variables": [SUGAR],
    "outcomes": [LIKING, BITTER, *LAB],
    "panel": 2,
    "budget": 9,
    "seed": 1,
}
COMPARED = YOGURT | {"outcomes": [{"name": "taste", "kind": "compared"}, BITTER, *LAB], "panel": None}
LONG = """taster,sugar,liking,bitter,pH,pH sem,sets
Ann,10,7,none,4.1; 4.3,,pass
Ben,10,5,Slight,4.1; 4.3,,pass
Ann,20,8,missing,4.4,0.05,fail
Ben,20,,strong,,,
Ann,10,6,none,missing,,yes
"""


def told(service, study):
    """Each question's answers, with the taster of those that are scores."""
    questions = {}
    for entry in studies.history(service.seat(study), limit=None).entries:
        body = {key: part for key, part in entry.body.items() if part}
        is_scores = not {"liking", "bitter"}.isdisjoint(body.get("outcomes", ()))
        questions.setdefault(entry.question, []).append((entry.values["sugar"], entry.judge * is_scores, body))
    return list(questions.values())


def imported(client, study, data, **fields):
    return ok(upload(client, study, data, **fields))


def test_a_sample_is_one_question_with_the_benchs_answer_and_each_tasters(client, service):
    study = create(client, YOGURT)
    assert imported(client, study, LONG)["imported"] == 5
    assert told(service, study) == [
        [
            (10, "", {"outcomes": {"pH": [4.1, 4.3], "sets": True}}),
            (10, "Ann", {"outcomes": {"liking": 7, "bitter": 1}}),
            (10, "Ben", {"outcomes": {"liking": 5, "bitter": 2}}),
        ],
        [
            (20, "", {"outcomes": {"pH": {"mean": 4.4, "sem": 0.05}, "sets": False}}),
            (20, "Ann", {"outcomes": {"liking": 8}, "missing": ["bitter"]}),
            (20, "Ben", {"outcomes": {"bitter": 3}}),
        ],
        [
            (10, "", {"outcomes": {"sets": True}, "missing": ["pH"]}),
            (10, "Ann", {"outcomes": {"liking": 6, "bitter": 1}}),
        ],
    ]


@pytest.mark.parametrize(
    ("definition", "files"),
    [
        (YOGURT, [LONG, "sugar,pH,status\n30,,failed"]),
        (
            COMPARED,
            [
                "A: sugar,B: sugar,choice\n10,20,a\n20,30,tie",
                LONG.replace("liking", "x").rpartition("Ann")[0],
                "sugar,pH\n30,failed",
            ],
        ),
    ],
    ids=["scored", "beside comparisons"],
)
def test_exports_keep_every_score_repeat_error_and_missing_reading(client, service, definition, files):
    study = create(client, definition)
    for data in files:
        imported(client, study, data)
    expected = told(service, study)
    assert sum(map(len, expected)) == 9
    for format in ("csv", "xlsx"):
        copy, data = create(client, definition), export(client, study, format)
        imported(client, copy, data)
        assert (told(service, copy), imported(client, study, data)["imported"]) == (expected, 0)
    proposed = ok(client.post("/api/studies/from-file", files={"file": data}), 201)
    assert told(service, proposed["study"]["id"]) == expected
    assert told(service, archives.restore(service, export(client, study, "zip")).id) == expected


def test_a_later_file_adds_a_taster_and_the_readings_to_the_same_samples(client, service):
    study = create(client, YOGURT)
    imported(client, study, "sugar,Ann: liking,Ben: liking\n10,7,5\n20,8,6")
    later = imported(client, study, "sugar,liking (Ann),liking (Ben),liking (Cy),pH\n10,7,5,4,4.2\n20,8,6,,4.4")
    assert [[who for _, who, _ in sample] for sample in told(service, study)] == [
        ["Ann", "Ben", "", "Cy"],
        ["Ann", "Ben", ""],
    ]
    ok(client.delete(f"/api/studies/{study}/imports/{later['id']}"))
    assert list(map(len, told(service, study))) == [2, 2]


def test_scores_on_paper_fill_the_seats_and_a_sample_costs_one_unit(client, service):
    study = create(client, YOGURT)
    seat = service.seat(study)
    for name in ("Ann", "Ben"):
        ok(client.post(f"/api/studies/{study}/invitations", json={"name": name, "role": "judge"}), 201)
    first, second = (question["candidates"][0]["code"] for question in ask(client, study, count=2))
    sheet = records(client.get(f"/api/studies/{study}/run-sheet").content)
    assert [(row["code"], row["judge"]) for row in sheet] == [
        (code, name) for code in (first, second) for name in ("Ann", "Ben")
    ]
    filled = [sheet[0] | {"liking": 7, "pH": 4.1}, sheet[1] | {"liking": 5}, sheet[2] | {"liking": 3}]
    assert imported(client, study, text([list(sheet[0]), *(row.values() for row in filled)]))["answered"] == 3
    assert (studies.get_study(seat).answered, list(studies.tasters_awaited(seat).values())) == (1, [["Ben"]])
    bens = imported(client, study, f"code,bitter\n{second},none\n{first},strong", settle='{"taster": "Ben"}')
    assert studies.get_study(seat).answered == 2
    assert told(service, study)[0][2][1:] == ("Ben", {"outcomes": {"liking": 5, "bitter": 3}})
    changed = imported(client, study, f"code,taster,liking\n{first},ann,9")
    assert (changed["imported"], "already has another result" in changed["warnings"][-1]) == (0, True)
    ok(client.delete(f"/api/studies/{study}/imports/{bens['id']}"))
    assert (studies.get_study(seat).answered, list(studies.tasters_awaited(seat).values())) == (1, [["Ben"]])


def test_a_run_sheet_beside_comparisons_takes_the_candidates_readings(client, service):
    study = create(client, COMPARED)
    ask(client, study)
    sheet = records(client.get(f"/api/studies/{study}/run-sheet").content)
    imported(client, study, text([list(sheet[0]), *((row | {"pH": 4.2}).values() for row in sheet)]))
    imported(client, study, f"code,sets\n{sheet[0]['code']},no")
    (owed,) = studies.owed_results(service.seat(study))
    assert (owed.candidate.code, owed.missing, studies.get_study(service.seat(study)).answered) == (
        sheet[1]["code"],
        ["sets"],
        0,
    )


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("12,none,yes", "Cell B2 .*can be at most 9, not 12"),
        ("7,some,yes", "Cell C2 .*“some” is not on the scale: “none”, “slight”, “strong”"),
        ("7,none,0.5", "Cell D2 .*“0.5” is not one of pass, fail"),
    ],
)
def test_a_cell_off_its_scale_is_refused_by_name(cells, cause):
    with pytest.raises(FileError, match=cause):
        read(f"sugar,liking,bitter,sets\n10,{cells}", YOGURT)


@pytest.mark.parametrize(
    ("names", "cells", "choice", "sem"),
    [
        ("yield;yield_sem", "45.2;1.3", None, 1.3),
        ("yield;SD;n", "45.2;1,2;4", None, 0.6),
        ("yield", "45.2 ± 1.3", "sem", 1.3),
        ("yield", "45.2 ± 1.2 (n=4)", "sd", 0.6),
        ("yield", "45.2 (SD 1.3)", None, 1.3),
        ("yield (ppm)", "452000 ± 13000", "sem", 1.3),
    ],
)
def test_a_stated_error_weighs_its_reading(names, cells, choice, sem):
    reading = read(f"temp;time;{names}\n40;10;{cells}", REACTION, settle={"spread": choice} if choice else {})
    assert reading.answers[0].outcomes == {"yield": pytest.approx({"mean": 45.2, "sem": sem})}
    assert [doubt.key for doubt in reading.doubts] == ["spread"] * bool(choice)


@pytest.mark.parametrize(
    ("data", "likelier"),
    [
        ("temp,time,reading 1,reading 2,reading 3\n40,10,61,63,62", "readings"),
        ("sample,temp,time,yield\nS1,40,10,61\nS1,40,10,63\nS1,40,10,62", "readings"),
        ("temp,time,yield 1,yield 2,yield 3\n40,10,61,63,62", "runs"),
    ],
)
def test_one_sample_read_three_times_is_one_run(data, likelier):
    assert [(doubt.key, doubt.chosen) for doubt in read(data, REACTION).doubts] == [("repeats", likelier)]
    assert [each.outcomes for each in read(data, REACTION, settle={"repeats": "readings"}).answers] == [
        {"yield": (61, 63, 62)}
    ]
    assert len(read(data, REACTION, settle={"repeats": "runs"}).answers) == 3
