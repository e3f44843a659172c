"""Tables, workbooks and archives."""

import io
import json
import math
import re

import pytest

from facetwise.app import studies
from facetwise.app.files import archives
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.storing.imports import import_file
from facetwise.app.files.proposing.proposal import propose_study
from facetwise.app.pages.downloads import FORMATS
from facetwise.engine import Definition, FacetwiseError
from facetwise.engine.space.validation import check_values
from tests.app.files.samples import BREW, CLEAN, HEADER, ROWS, text, unzipped, value_of, workbook, zipped
from tests.fuzz.mutations import NO_HANG, NUMBERS, TEXTS, altered, fuzz, spliced
from tests.support.studies import PNG

pytestmark = NO_HANG

MEASURED = Definition.parse(BREW | {"constraints": ["coffee + `steep time` == 100"]})
COMPARED = Definition.parse(BREW | {"feedback": "preference"})
RESULTS = [[*HEADER, "status", "note"], ["g", "h", "µm"], *ROWS, ["Mean", 12, 800, "", 41]]
COMPARISONS = [
    [*(f"{side}: {name}" for side in "AB" for name in HEADER[:4]), "choice"],
    [*ROWS[0][:4], *ROWS[1][:4], "a"],
    [*ROWS[1][:4], *ROWS[2][:4], "tie"],
]
BOOK = workbook([HEADER, *ROWS, [50, 9, 600, None, 7, "=A2", 45000]], {"E2": "0%", "G5": "d-mmm"}, merged=["D4:D5"])
PARTS = unzipped(BOOK)


def table(chance):
    rows = [list(row) for row in chance.choice([RESULTS, RESULTS, COMPARISONS])]
    for _ in range(chance.randint(0, 4)):
        row, cell = chance.choice(rows), chance.choice([*TEXTS, *NUMBERS, *chance.choice(rows)])
        column = chance.randint(0, len(row))
        for each in rows[chance.randint(0, 1) :] if chance.random() < 0.3 else [row]:
            each[column : column + chance.choice([1, 1, 1, 0, 9])] = chance.choice([[cell], [cell], []])
    written = text(rows[: chance.choice([1, 2, 3, 9, 9, 9])], chance.choice(",;\t"))
    data = written.encode(chance.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    return spliced(data, chance) if chance.random() < 0.3 else data


def damaged_workbook(chance):
    if chance.random() < 0.2:
        return spliced(BOOK, chance)
    name = chance.choice([*PARTS, *["xl/worksheets/sheet1.xml"] * 12])
    # Bad XML is soon refused, so only what stands between its tags and quotes is changed.
    spot = chance.choice(list(re.finditer(rb'(?<=>)[^<]+|(?<==")[^"]*', PARTS[name])))
    new = chance.choice([*TEXTS, *map(str, NUMBERS), "s", "b", "e", "d", "A1", "XFD1048576", "A1:A1048576", "A:A"])
    return zipped(PARTS | {name: PARTS[name][: spot.start()] + new.encode() + PARTS[name][spot.end() :]})


def reads_soundly(data):
    definition = COMPARED if b"choice" in data else MEASURED
    reading = read_results(definition, data)
    for result in reading.results:
        assert value_of(result) is None or math.isfinite(value_of(result))
        try:
            assert [check_values(definition, values) for values in result.candidates] == list(result.candidates)
        except FacetwiseError as error:
            pytest.fail(f"The study would refuse a row that was read without a fault: {error}")
    json.dumps(propose_study(data).definition, allow_nan=False)
    reading.require_readable()


@pytest.mark.parametrize(("runs", "make"), [(300, table), (40, damaged_workbook)], ids=["text", "workbook"])
def test_a_table_gives_values_that_the_study_takes_or_is_refused(runs, make):
    fuzz(runs, make, reads_soundly)


def test_the_pages_show_or_refuse_any_table(client):
    study = client.post("/api/studies", json=MEASURED.to_dict()).json()["id"]

    def check(data):
        replies = [
            client.post(page, files={"file": ("log.csv", data)})
            for page in (f"/studies/{study}/import", "/from-spreadsheet")
        ]
        if replies[1].status_code == 200:
            replies.append(client.post("/from-spreadsheet/builder", data=dict(replies[1].url.params)))
        assert {reply.status_code for reply in replies} <= {200, 422}
        read_results(MEASURED, data).require_readable()

    fuzz(8, table, check)


def test_an_archive_is_refused_whole_or_gives_a_study_that_exports(new_service):
    service = new_service(jobs=False)
    seat = service.seat(studies.create_study(service, BREW).id)
    import_file(seat, "results.csv", CLEAN.encode(), Options())
    studies.undo_import(seat, import_file(seat, "more.csv", text([HEADER, [*ROWS[0][:4], 9]]).encode(), Options()).id)
    studies.attach_file(seat, 1, PNG, "cup.png")
    FORMATS["zip"].write(seat, packed := io.BytesIO())
    parts = unzipped(packed.getvalue())

    def check(archive):
        before = len(studies.list_studies(service))
        try:
            copy = service.seat(archives.restore(service, zipped(parts | {"study.json": json.dumps(archive)})).id)
        except FacetwiseError:
            assert len(studies.list_studies(service)) == before
            raise
        for name in ("xlsx", "zip"):
            FORMATS[name].write(copy, io.BytesIO())
        studies.results(copy)
        studies.delete_study(copy)

    fuzz(40, lambda chance: altered(json.loads(parts["study.json"]), chance), check)
