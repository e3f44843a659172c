"""What labs' own files hold: summaries, units, ditto marks, several tables, spreads and limits."""

import io
import random
from pathlib import Path

import pytest
import xlsxwriter

from facetwise.app.files.errors import FileError
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options
from facetwise.engine import Definition
from tests.app.files.samples import REACTION, opendocument, read, stored, text, unzipped, value_of, workbook, zipped

RUNS = "run,temp,time,yield\n1,40,10,61\n2,60,20,71\n"
TWO = [[40, 10, 61], [60, 20, 71]]
SOLVED = REACTION | {
    "variables": [REACTION["variables"][0], {"name": "solvent", "type": "categorical", "values": ["THF", "DMF"]}]
}


def measuring(unit):
    return REACTION | {"variables": [{"name": "x", "type": "continuous", "low": 0, "high": 9000, "unit": unit}]}


@pytest.mark.parametrize(
    "data",
    [
        *(
            f"{RUNS}{caption},50,15,66"
            for caption in ("Mean (n=2)", "Mon Average", "Mittelwert", "keskiarvo", "", "1.5")
        ),
        f"{RUNS}Max,60,20,71",
        f"{RUNS}pienin,40,10,61",
        f"{RUNS}Std dev,14.1,7.07,7.1",
        f"{RUNS},100,30,132",
        f"{RUNS}Mean,50,15,66 ± 7",
        f"{RUNS}Average,51,15,60",
        "temp,time,yield,remark\n40,10,61,\n60,20,71,\n50,15,66,átlag",
        "run,temp,time,yield,\n1,40,10,61,\n2,60,20,71,\n3,50,15,66,mean",
        "temp,time,yield\n40,10,61\n60,20,71\n50,15,66",
        "temp,time,yield\n40,10,61\n60,20,71\n50,15,66,Mean",
        "temp,time,yield\n40,10,61\n60,20,71\nMean,15,66",
        "id,temp,time,yield\nAB-1,40,10,61\nAB-2,60,20,71\nśrednia,50,15,66",
        "who;temp;time;yield\nAnn;40;10;61\nBo;60;20;71\nMoyenne;50,0;15,0;66,0",
    ],
)
def test_a_summary_row_is_skipped_and_named(data):
    reading = read(data, REACTION)
    assert (stored(reading), list(reading.skipped)) == (TWO, [4])


def test_summaries_of_groups_of_replicates_and_of_the_whole_are_skipped():
    days = "1,40,10,61\n2,40,10,63\nma,40,10,62\n3,60,20,70\n4,60,20,74\nti,60,20,72\n,0,0,2.83\nkaikki,50,15,67"
    assert list(read(f"run,temp,time,yield\n{days}", REACTION).skipped) == [4, 7, 8, 9]
    assert stored(read("run,temp,time,yield\nMean,50,15,66\n1,40,10,61\n2,60,20,71", REACTION)) == TWO


@pytest.mark.parametrize(
    "data",
    [
        f"{RUNS}3,50,15,66",
        f"{RUNS}3,50,15,69",
        "Pattern,temp,time,yield\n−−,40,10,61\n++,60,20,71\n00,50,15,66",
        "run,temp,time,yield,note\n1,40,10,61,\n2,40,10,61,\n3,40,10,61,Ø",
        f"{RUNS},50,15,69",
        "temp,time,yield\n40,10,61\n60,20,71\n50,15,69",
        "temp,time,yield\n40,10,61\n40,10,63\n40,10,62",
        "temp,time,yield\n40,10,61\n60,20,71\n60,20,71",
        "run,temp,time,yield,note\n1,40,10,61,\n2,60,20,71,\n3,50,15,66,centre point",
        "temp,time,yield,note\n40,10,61,\n60,20,71,\n55,15,69,mean of 3",
    ],
)
def test_a_centre_point_or_a_replicate_is_kept_without_a_word(data):
    reading = read(data, REACTION)
    assert (len(reading.results), reading.warnings, list(reading.doubts)) == (3, [], [])


@pytest.mark.parametrize(
    ("data", "skipped"),
    [
        ("temp,time,yield\n40,10,61\n60,20,71\n\n50,15,66\n14.14,7.07,7.07", [5, 6]),
        ("day,temp,time,yield\nma,40,10,61\nma,60,20,71\nma keskiarvo,50,15,66\nti,30,10,50", [4]),
        (f"{RUNS}run,time,temp,yield\n3,10,30,50\n4,30,70,60\n,17.5,50,60.5", [7]),
    ],
    ids=["set apart", "under a label", "of two tables"],
)
def test_a_summary_is_found_by_where_it_stands(data, skipped):
    assert list(read(data, REACTION).skipped) == skipped


def test_a_unit_of_one_letter_and_a_remark_that_starts_with_a_quote_are_read():
    (result,) = read('temp_K\ttime_s\tyield\tnote\n313.15\t600\t61\t"good" run', REACTION).results
    assert (result.candidates, result.note) == (({"temp": 40, "time": 10},), '"good" run')


def test_the_person_has_the_last_word_on_a_summary():
    assert len(read(f"{RUNS},50,15,66", REACTION, settle={"row 4": "keep"}).results) == 3
    assert "Row 4 is taken as an experiment" in read(f"{RUNS}extra,55,15,60", REACTION).warnings[0]
    assert stored(read(f"{RUNS}extra,55,15,60", REACTION, settle={"row 4": "skip"})) == TWO
    with pytest.raises(FileError, match="“row 4” takes one of skip, keep"):
        read(f"{RUNS},50,15,66", REACTION, settle={"row 4": "yes"})


FRACTIONS = [["temp", "time", "yield"], [40, 10, 0.61], [50, 15, 0.71], [60, 20, 0.66]]


@pytest.mark.parametrize(
    "data",
    [
        workbook(FRACTIONS, {"C2": "0%", "C4": "0%"}),
        opendocument(FRACTIONS, {(1, 2): "61%", (3, 2): "66%"}),
        "temp,time,yield\n40,10,61%\n50,15,0.71\n60,20,66 %",
    ],
    ids=["xlsx", "ods", "csv"],
)
def test_a_fraction_among_percentages_is_asked_about(data):
    with pytest.raises(FileError, match=r'Cell C3 .*could mean 71%.*settle=\{"C3"'):
        read(data, REACTION)
    for choice, value in (("percent", 71), ("as_written", 0.71)):
        assert [row[2] for row in stored(read(data, REACTION, settle={"C3": choice}))] == [61, value, 66]


def test_an_old_excel_workbook_is_read_and_its_fractions_asked_about():
    book = (Path(__file__).parent / "reaction.xls").read_bytes()
    assert stored(read(book, REACTION)) == TWO
    with pytest.raises(FileError, match=r"Cell C2 .*could mean 61%"):
        read(book, REACTION, sheet="Percent")
    assert stored(read(book, REACTION, sheet="Percent", settle={"C2": "percent"})) == TWO


@pytest.mark.parametrize(
    ("written", "unit", "value"),
    [
        *(("mmHg", "mbar", 138.655), ("µL min-1", "mL/min", 0.104), ("°F", "°C", 40), ("K", "°C", -169.15)),
        *(("Stunden", "min", 6240), ("mPa", "MPa", 1.04e-7), ("psi", "bar", 7.1705), ("uM", "mmol/L", 0.104)),
        *(("ppb", "ppm", 0.104), ("Nm", "mN·m", 104_000), ("S/m", "mS/cm", 1040), ("°F/min", "K/min", 57.7778)),
        *(("Mg/ha", "kg/ha", 104_000), ("g/kg", "wt%", 10.4), ("gr", "kg", 0.104), ("hs", "min", 6240)),
    ],
)
def test_another_unit_is_converted_and_said_wherever_it_stands(written, unit, value):
    for data in (
        f"x ({written}),yield\n104,5",
        f"x,yield\n{written},%\n104,5",
        f"x,yield\n104 {written},5",
        workbook([["x", "yield"], [104, 5]], {"A2": f'0" {written}"'}),
    ):
        reading = read(data, measuring(unit))
        assert stored(reading) == [[pytest.approx(value, rel=1e-4), 5]]
        assert f"in {written}, which were converted to {unit}: 104 {written} is {value:g}"[:-1] in reading.warnings[0]


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        *(("ml min⁻¹", "mL/min"), ("mL·min-1", "mL/min"), ("ML/MIN", "mL/min"), ("cm3/min", "mL/min"), ("hPa", "mbar")),
        *(("mmol/L", "mM"), ("mmol L-1", "mM"), ("℃", "°C"), ("deg C", "°C"), ("Grad Celsius", "°C"), ("1/min", "rpm")),
        *(("Minuten", "min"), ("mol %", "mol%"), ("% w/w", "wt%"), ("scoops", "Scoops"), ("mPa s", "cP")),
        *(("gr", "g"), ("hs", "h"), ("Mg/ha", "t/ha"), ("°C/min", "K/min"), ("Nm", "N m"), ("mg/kg", "ppm")),
    ],
)
def test_another_spelling_of_the_unit_passes(written, unit):
    for data in (f"x [{written}],yield\n104,5", f"x\uff08{written}\uff09,yield\n104,5", f"x,yield\n{written},%\n104,5"):
        reading = read(data, measuring(unit))
        assert (stored(reading), reading.warnings) == ([[104, 5]], [])


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        *(("mm", "mM"), ("wt%", "mol%"), ("°", "%"), ("g", "mL"), ("mL/L", "g/kg"), ("vol%", "g/kg"), ("Nm", "nm")),
        *(("Mg/ha", "mg/ha"), ("grain", "g"), ("ppt", "ppm"), ("phr", "h"), ("S/m", "s/m")),
    ],
)
def test_a_unit_that_is_unusual_or_of_something_else_is_refused_until_the_person_overrules_it(written, unit):
    data = f"x ({written}),yield\n104,5"
    with pytest.raises(FileError, match=f"Cell A1 gives “x” in {written}, and the study has it in {unit}"):
        read(data, measuring(unit))
    assert stored(read(data, measuring(unit), settle={"unit A1": "ignore"})) == [[104, 5]]


def test_formulas_that_no_spreadsheet_program_has_worked_out_are_refused_and_saved_ones_read():
    def book(**saved):
        with xlsxwriter.Workbook(output := io.BytesIO()) as written:
            sheet = written.add_worksheet()
            sheet.write_row(0, 0, ["temp", "time", "yield"])
            sheet.write_row(1, 0, [40, 0])
            sheet.write_formula(1, 2, "=A2+21", **saved)
        return output.getvalue()

    with pytest.raises(FileError, match=r"Cell C2 .*formula has no saved value"):
        read(book(), REACTION)
    assert stored(read(book(value=61), REACTION)) == [[40, 0, 61]]
    opened = {name: part.replace(b' fullCalcOnLoad="1"', b"") for name, part in unzipped(book()).items()}
    assert stored(read(zipped(opened), REACTION)) == [[40, 0, 0]]


def test_a_strict_workbook_is_refused_by_name():
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    parts = {name: part.replace(usual, strict) for name, part in unzipped(workbook(FRACTIONS)).items()}
    with pytest.raises(FileError, match="Strict Open XML"):
        read(zipped(parts), REACTION)


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("marks", [1, 2, 3])
def test_ditto_marks_lose_no_row(separator, marks):
    lines = ["temp,time,yield,note", "40,10,61,cloudy", *(f'{50 + n},20,7{n},"' for n in range(marks)), "30,5,9,"]
    assert len(read("\n".join(lines).replace(",", separator), REACTION).results) == marks + 2


@pytest.mark.parametrize("mark", ['"', "''", "〃", "ditto", "-||-", "idem"])
def test_a_ditto_mark_is_the_cell_above(mark):
    reading = read(f"temp,solvent,yield\n40,DMF,61\n50,{mark},62\n{mark},{mark},70", SOLVED)
    assert stored(reading) == [[40, "DMF", 61], [50, "DMF", 62], [50, "DMF", 70]]
    assert reading.warnings == ["A ditto mark was read as the cell above it, in B3, A4, B4."]


@pytest.mark.parametrize("note", [",", "\n", ",a\nb,", "a\n"])
def test_a_quoted_cell_is_no_ditto_mark(note):
    rows = [["temp", "time", "yield", "note"], *([*row, note] for row in TWO)]
    assert [result.note for result in read(text(rows), REACTION).results] == [note, note]


def test_each_table_is_read_by_its_own_header():
    data = "temp,time,yield\n40,30,61\n\nWeek 2\ntime,temp,yield\n25,50,70\nYield,Time (h),Temp\n55,2,45"
    reading = read(data, REACTION)
    assert (stored(reading), reading.header_rows) == ([[40, 30, 61], [50, 25, 70], [45, 120, 55]], {1, 4, 5, 7})
    renamed = read(data.replace("yield", "yld"), REACTION, header_row=1, mapping={"temp": 1, "time": 2, "yield": 3})
    assert stored(renamed) == stored(reading)
    with pytest.raises(FileError, match="Row 4: No column was found for “time” in row 3"):
        read("temp,time,yield\n40,30,61\ntemp,yield\n50,70", REACTION)


@pytest.mark.parametrize(
    "cell", ["45.2 ± 1.3", "45,2±1,3", "45.2 +/- 1.3 %", "(45.2 ± 1.3)%", "45.2% (± 1.3)", "45.2 ± 1.3 (n=3)"]
)
def test_a_spread_goes_into_the_note(cell):
    (result,) = read(f"temp;time;yield;note\n40;10;{cell};dry", REACTION).results
    assert (value_of(result), result.note) == (45.2, f"dry; yield: {cell}")


@pytest.mark.parametrize(
    ("choice", "values"),
    [
        ("skip", []),
        ("zero", [0, 0, 0, 0, 99]),
        ("half", [2.5, 0, 0, 0, 99]),
        ("limit", [5, 0, 0, 0, 99]),
        ("failed", [None] * 5),
    ],
)
def test_limits_and_traces_are_asked_about_once(choice, values):
    data = text([["temp", "time", "yield"], *([40, 10, cell] for cell in ("<5", "trace", "n.d.", "< LOD", "> 99 %"))])
    with pytest.raises(FileError, match=r'Cell C2 .*“<5”.*settle=\{"censored"'):
        read(data, REACTION)
    reading = read(data, REACTION, settle={"censored": choice})
    assert ([value_of(result) for result in reading.results], len(list(reading.doubts))) == (values, 1)
    assert all(result.note.startswith("yield: ") for result in reading.results)


def test_a_failure_with_a_remark_is_a_failed_run_and_one_in_a_note_is_offered():
    data = "temp,time,yield,note\n40,10,FAILED - boiled over,\n50,15,n/a,failed - flask broke\n60,20,,to do"
    reading = read(data, REACTION)
    assert [("failed" in result.body, result.note) for result in reading.results] == [(True, "FAILED - boiled over")]
    assert reading.warnings == ["Not taken as failed runs, though the note says so: row 3."]
    reading = read(data, REACTION, settle={"failed notes": "failed"})
    assert (["failed" in result.body for result in reading.results], list(reading.skipped)) == ([True, True], [4])


def test_an_extra_column_that_varies_is_named():
    data = "run,date,temp,time,stirring,flask,yield\n1,2024-03-01,40,10,300,A,61\n2,2024-03-02,60,20,500,A,71"
    (warning,) = read(data, REACTION).warnings
    assert "from row to row: “stirring” (column E)." in warning


@pytest.mark.parametrize("title", ["", "Reactions in May\n"])
def test_a_file_without_a_header_loses_no_row(title):
    data = f"{title}40,THF,61\n50,DMF,65\n60,THF,71"
    with pytest.raises(FileError, match="The file has no header"):
        read(data, SOLVED)
    assert len(read(data, SOLVED, mapping={"temp": 1, "solvent": 2, "yield": 3}).results) == 3


def test_results_above_the_header_are_accounted_for():
    data = "40,10,61\ntemp,time,yield\n60,20,71"
    assert read(data, REACTION).skipped == {1: "it stands above the columns' names"}
    assert stored(read(data, REACTION, settle={"above": "keep"})) == TWO


@pytest.mark.parametrize(
    "names", ["yield 1,yield 2,yield 3,x", "rep 1,rep 2,rep 3,mean", "Yield_r1 (%),Yield_r2 (%),Yield_r3 (%),x"]
)
def test_replicate_columns_give_a_result_each(names):
    reading = read(f"temp,time,{names}\n40,10,61,63,,62\n60,20,70,failed,72,62", REACTION)
    assert [(result.row, value_of(result)) for result in reading.results] == [
        (2, 61),
        (2, 63),
        (3, 70),
        (3, None),
        (3, 72),
    ]


def untidy(chance):
    """A file, and the results in it."""
    lines, results, run = [["Lab book"]] * chance.randint(0, 2), [], 0
    for table in range(chance.randint(1, 3)):
        order = chance.sample(range(3), 3)
        lines += [[], [f"Week {table}"]][: chance.randint(0, 2)]
        lines += [["run", *(("temp", "time", "yield")[at] for at in order), "note"]]
        lines += [["", *(("°C", "min", "%")[at] for at in order), ""]] * chance.randint(0, 1)
        block = []
        for _ in range(chance.randint(2, 6)):
            run, values = run + 1, [chance.randint(20, 80), chance.randint(5, 60), chance.randint(20, 990) / 10]
            written = chance.choice([values[2]] * 4 + [f"{values[2]} ± 1", "", "<5", "#DIV/0!", "oops"])
            cells = [*values[:2], written]
            lines += [
                [run, *(cells[at] for at in order), chance.choice(["", "", "cloudy", "DITTO"])],
                *[[]] * (run % 7 == 0),
            ]
            block.append(values if written == values[2] or "±" in written else None)
        results += filter(None, block)
        if all(block) and chance.random() < 0.8:
            means = [round(sum(column) / len(block), 2) for column in zip(*block, strict=True)]
            lines.append([chance.choice(["", "Mean", "gemiddeld", "ka."]), *(means[at] for at in order), ""])
        lines += [["Checked by Ann"]] * chance.randint(0, 1)
    data = text(lines, chance.choice(",;\t")).replace("DITTO", '"')
    return data.encode(), results, {number for number, line in enumerate(lines, 1) if line}


def test_every_row_of_an_untidy_file_is_accounted_for_once():
    definition = Definition.parse(REACTION)
    for seed in range(200):
        data, results, filled = untidy(random.Random(seed))
        reading = read_results(definition, data, Options(skip_unreadable=True))
        rows = [*reading.header_rows, *reading.skipped, *(each.row for each in (*reading.results, *reading.faults))]
        assert (sorted(rows), reading.filled_rows) == (sorted(filled), len(filled)), seed
        assert stored(reading) == results, seed
