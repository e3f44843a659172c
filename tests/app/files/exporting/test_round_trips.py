"""Generated studies with awkward names, labels and numbers, through each format and back."""

import io
import json
from datetime import UTC, datetime

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from facetwise.app import studies
from facetwise.app.files import archives
from facetwise.app.files.exporting.spreadsheets import answer_lines, run_sheet_lines
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.storing.imports import import_file
from facetwise.app.files.parsing.formats.delimited import write_csv
from facetwise.app.files.parsing.formats.xlsx import write_workbook
from facetwise.app.pages.downloads import FORMATS
from facetwise.engine import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Question
from tests.app.files.samples import value_of

AWKWARD = [
    *("1", "01", "1.0", "None", "NA", "nan", "1,250", "-5", "1e5", "50%", "TRUE", "1-2", "Jan-5", "#N/A", "failed"),
    *(
        "id",
        "count",
        "note",
        "Note",
        "status",
        "choice",
        "experiment",
        "run code",
        "total",
        "Temp (°C)",
        "Temp",
        "temp",
    ),
    *("=1+1", "'=1+1", "-", "+", "@x", " a", "a ", "a", "A", 'say "hi"', "a,b", "a;b", "a\tb", "a\nb", "a\r\nb", "a|b"),
    *("sep=;", "```", "_x000D_", "_x0041_", "<r>x</r>", "a&b", "é", "e\u0301", "温度", "🍋", "\ufeffx", "A: x", "x"),
]
CHARACTERS = st.characters(codec="utf-8", exclude_characters="\0")
TEXTS = st.sampled_from(AWKWARD) | st.text(CHARACTERS, min_size=1, max_size=6).filter(str.strip)
NUMBERS = st.sampled_from([0.1 + 0.2, 1.25, 1.125, 1250, 1e-9, 1e7, -3.07596, 0.32121]) | st.floats(-1e9, 1e9)
RESULTS = NUMBERS | st.floats(allow_nan=False, allow_infinity=False)
UNITS = st.sampled_from([None, "%", "°C", "g"])


@st.composite
def variables(draw, name):
    """A variable, and a strategy for its values, which may lie outside its bounds."""
    kind = draw(st.sampled_from(["continuous", "integer", "ordinal", "categorical", "categorical"]))
    stated = {"name": name, "type": kind, "unit": draw(UNITS)}
    if kind == "continuous":
        return stated | {"low": -3.07596, "high": 0.32121}, NUMBERS
    if kind == "integer":
        return stated | {"low": -5, "high": 5000}, st.integers(-(10**12), 10**12)
    listed = TEXTS if kind == "categorical" else st.sampled_from([0.3, 0.1 + 0.2, 1.2, 1200, 1e-9])
    values = draw(st.lists(listed, min_size=1, max_size=6, unique=True))
    return stated | {"values": values}, st.sampled_from(values)


@st.composite
def histories(draw):
    objective, *names = draw(st.lists(TEXTS, min_size=2, max_size=6, unique=True))
    drawn = {name: draw(variables(name)) for name in names}
    feedback = draw(st.sampled_from(["measurement", "preference"]))
    definition = {
        "name": draw(TEXTS),
        "feedback": feedback,
        "objective": {"name": objective, "goal": "minimize", "unit": draw(UNITS)},
        "variables": [stated for stated, _ in drawn.values()],
        "budget": 5,
        "seed": 2**64 - 1,
    }
    candidates = st.fixed_dictionaries({name: values for name, (_, values) in drawn.items()})
    rows = []
    for _ in range(draw(st.integers(1, 6))):
        note = draw(st.just("") | TEXTS).strip()
        if feedback == "measurement":
            value = draw(st.none() | RESULTS)
            rows.append(studies.ImportRow((draw(candidates),), {"value": value, "failed": value is None, "note": note}))
        elif (first := draw(candidates)) != (second := draw(candidates)):
            choice = draw(st.sampled_from(["a", "b", "tie", "a_failed", "b_failed"]))
            rows.append(studies.ImportRow((first, second), {"choice": choice, "note": note}))
    return definition, rows


def entry_of(definition, row):
    shown = tuple(studies.CandidateView(id_, "", values) for id_, values in enumerate(row.candidates))
    about = {"id": 0, "question": 0, "kind": "answer", "who": "Ann", "at": datetime(2025, 1, 2, tzinfo=UTC)}
    about |= {"imported": True, "import_id": None, "supersedes": None, "in_force": True, "swapped": False}
    about |= {"judge": "", "note": row.body["note"], "body": row.body, "candidates": shown, "repeat": False}
    readings = None if row.body.get("value") is None else {definition.objective.name: row.body["value"]}
    return studies.Entry(**about, said=feedback_of(definition).read(Question(0, shown), row.body), outcomes=readings)


def facts(candidates, body):
    return [*candidates, body.get("value"), bool(body.get("failed")), body.get("choice"), body["note"]]


def stored(seat):
    entries = studies.history(seat, limit=None).entries
    return [facts((c.values for c in e.candidates), {**e.body, "note": e.note}) for e in entries]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(histories())
def test_tables_read_back_unchanged(history):
    stated, rows = history
    definition = Definition.parse(stated)
    lines = list(answer_lines(definition, [entry_of(definition, row) for row in rows]))
    as_csv, as_xlsx = io.BytesIO(), io.BytesIO()
    write_csv(as_csv, lines)
    write_workbook(as_xlsx, {"Answers": lines})
    for output in (as_csv, as_xlsx):
        reading = read_results(definition, output.getvalue())
        reading.require_readable()
        found = [facts(r.candidates, {**r.body, "value": value_of(r), "note": r.note}) for r in reading.results]
        assert found == [facts(r.candidates, r.body) for r in rows]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(histories().filter(lambda history: history[0]["feedback"] == "measurement"))
def test_run_sheets_read_back_unchanged(history):
    stated, rows = history
    definition = Definition.parse(stated)
    header, *lines = run_sheet_lines(definition, "study", (entry_of(definition, row) for row in rows))
    write_csv(filled := io.BytesIO(), [header, *([*line[:-3], 7, "", line[-1]] for line in lines)])
    reading = read_results(definition, filled.getvalue())
    reading.require_readable()
    assert [(r.candidates, value_of(r), r.run_code) for r in reading.results] == [
        (row.candidates, 7, line[0]) for row, line in zip(rows, lines, strict=True)
    ]


@settings(derandomize=True, deadline=None, max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(histories())
def test_stored_studies_come_back_whole_from_each_format(service, history):
    definition, rows = history

    def paused_study():
        seat = service.seat(studies.create_study(service, definition).id)
        studies.pause(seat)
        return seat

    def exported(format):
        output = io.BytesIO()
        FORMATS[format].write(original, output)
        return output.getvalue()

    original = paused_study()
    studies.store_import(original, "generated", rows)
    expected = [facts(row.candidates, row.body) for row in rows]
    for format in ("csv", "xlsx"):
        copy = paused_study()
        import_file(copy, "export", exported(format), Options())
        assert stored(copy) == expected
        assert import_file(original, "export", exported(format), Options()).imported == 0
    for format in ("json", "zip"):
        copy = service.seat(archives.restore(service, exported(format)).id)
        assert stored(copy) == expected
        assert studies.dump_study(copy)["definition"] == json.loads(exported("json"))["definition"]
