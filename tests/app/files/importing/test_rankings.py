import pytest

from facetwise.app import studies
from facetwise.app.files.errors import FileError
from tests.app.files.samples import REACTION, export, read, records, upload
from tests.support.studies import answer, ask, create, invite

RANKED = REACTION | {"feedback": "preference", "compare": 4, "variables": REACTION["variables"][:1]}
HEADER = "A: temp,B: temp,C: temp,D: temp,ranking,unusable,hint\n"


def meaning(service, study):
    """Who said what about which settings, in the order served."""
    said = []
    for entry in studies.history(service.seat(study), limit=None).entries:
        temp = {shown.id: shown.values["temp"] for shown in entry.candidates}
        tiers = [{temp[id_] for id_ in tier} for tier in (*entry.said.tiers, entry.said.unusable)]
        said.append((entry.question, entry.judge, list(temp.values()), tiers, entry.said.hint))
    return said


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_panels_export_has_every_judge_and_imports_again(client, client_for, service, format):
    study, copy = (create(client, RANKED | {"panel": 4}) for _ in range(2))
    replies = {
        "Ann": lambda a, b, c, d: {"ranking": [c, [a, d], b], "hint": {"temp": "less"}},
        "Bo": lambda a, b, c, d: {"ranking": [b]},
        "Cy": lambda a, b, c, d: {"ranking": [d, a], "unusable": [b, c]},
        "Di": lambda *ids: {"unusable": list(ids)},
    }
    served = []
    for name, reply in replies.items():
        judge = client_for(invite(client, study, "judge", name))
        (question,) = ask(judge, study)
        served.append([shown["code"] for shown in question["candidates"]])
        answer(judge, study, question["id"], **reply(*(shown["id"] for shown in question["candidates"])))
    rows = records(export(client, study, "csv"))
    assert [(row["judge"], row["serving order"].split("; ")) for row in rows] == list(zip(replies, served, strict=True))
    assert (rows[1]["ranking"], rows[0]["hint"]) == (served[1][1], "less temp")
    reply = upload(client, copy, export(client, study, format)).json()
    assert (reply["imported"], reply["warnings"]) == (4, [])
    original, imported = meaning(service, study), meaning(service, copy)
    assert [each[1:] for each in imported] == [each[1:] for each in original]
    assert len({each[0] for each in imported}) == 1
    assert upload(client, study, export(client, study, format)).json()["imported"] == 0


def test_judges_who_agree_are_no_duplicates_in_a_panel(client):
    study = create(client, RANKED | {"panel": 4})
    files = [f"A: temp,B: temp,C: temp,ranking,judge\n21,22,23,B > A,{judge}" for judge in ("Ann", "Bo", "Ann", "", "")]
    assert [upload(client, study, file).json()["imported"] for file in files] == [1, 1, 0, 1, 0]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_of_rankings_becomes_a_study_with_the_same_answers(client, service, format):
    study = create(client, RANKED)
    upload(
        client,
        study,
        "A: temp,B: temp,C: temp,ranking,unusable,hint,judge\n21,30,44,C > A,B,more temp,Ann\n25,35,45,B,,,Bo",
    )
    created = client.post("/api/studies/from-file", files={"file": export(client, study, format)}).json()
    original, copy = (meaning(service, each) for each in (study, created["study"]["id"]))
    assert ([said[1:] for said in copy], len(copy)) == ([said[1:] for said in original], 2)


def test_an_export_of_the_first_release_imports(client):
    study = create(client, RANKED | {"compare": 2})
    old = "comparison,A: temp,B: temp,choice,note,answered by,answered at (UTC)\n1,21,22,b,,Ann,2025-01-02 10:00:00"
    assert upload(client, study, old).json()["warnings"] == []
    (row,) = records(export(client, study, "csv"))
    (entry,) = client.get(f"/api/studies/{study}/history").json()["entries"]
    numbered = records(old.encode())[0] | {"comparison": str(entry["question"])}
    assert list(row.items())[:6] == list(numbered.items())[:6]


def test_rankings_are_typed_with_letters_and_may_be_shorter():
    reading = read(HEADER + '21,22,23,24,c > A=b,D,More\u00a0Temp\n21,22,23,,"B, A, C",,\n21,22,,,b,,', RANKED)
    assert [
        (len(r.candidates), r.body.get("ranking") or r.body.get("choice"), r.body.get("unusable"), r.body.get("hint"))
        for r in reading.results
    ] == [
        (4, [[2], [0, 1]], [3], {"temp": "more"}),
        (3, [[1], [0], [2]], None, None),
        (2, "b", None, None),
    ]


@pytest.mark.parametrize(
    ("row", "refusal"),
    [
        ("21,22,23,,D > A,,", "Cell E2 .* is not one of this row's samples: A, B, C"),
        ("21,22,23,24,A > B > A,,", "Cell E2 .* names a sample twice"),
        ("21,22,23,24,A > B,B,", "Cell E2 .* both ranked and unusable"),
        ("21,22,23,24,A,,more salt", "Cell G2 .* one of “temp”"),
        ("21,22,23,24,,A,more temp", "Cell G2 .* about the favourite"),
        ("21,22,,24,A,,", "Cell C2 .* the cell is empty"),
        ("21,22,23,22,A,,", "Cell E2 .* with itself"),
    ],
)
def test_a_wrong_ranking_is_refused_at_its_cell(row, refusal):
    with pytest.raises(FileError, match=refusal):
        read(HEADER + row, RANKED)
