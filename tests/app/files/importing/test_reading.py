import datetime
import io
import unicodedata

import pytest
import xlsxwriter

from facetwise.app.files.errors import FileError
from tests.app.files.samples import BREW, CLEAN, HEADER, ROWS, read, stored, text, value_of, workbook

SEMICOLONS = text([HEADER, *ROWS], ";")
UNITS = ["g", "[h]", "(µm)", "", "%"]


def study(*variables, unit=None):
    objective = {"name": "y", "goal": "maximize", "unit": unit}
    return {"name": "S", "feedback": "measurement", "objective": objective, "variables": variables, "budget": 5}


def labels(*values):
    return study({"name": "k", "type": "categorical", "values": values})


def number(name="x", **more):
    return {"name": name, "type": "continuous", "low": 0, "high": 5000, **more}


def cells(data, definition=BREW, **options):
    return stored(read(data, definition, **options))


def with_formulas():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([HEADER, *ROWS]):
            sheet.write_row(line, 0, row)
        sheet.write_formula("E2", "=A2*0.66", None, 41.25)
        sheet.write_formula("C3", "=C2*2", None, 1200.0000000000002)
    return output.getvalue()


UNTIDY = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")},
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "semicolons": SEMICOLONS,
    "tabs": text([HEADER, *ROWS], "\t"),
    "sep line": "sep=:\r\n" + text([HEADER, *ROWS], ":"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": text([HEADER, *([str(cell).replace(".", ",") for cell in row] for row in ROWS)]),
    "grouped thousands": CLEAN.replace("1200", '"1,200"'),
    "windows lines": text([HEADER, *ROWS], end="\r\n"),
    "mac lines": text([HEADER, *ROWS], end="\r"),
    "title": "Brews, March\nExported by,Ann\n\n" + SEMICOLONS,
    "groups": ",Settings,,,Result\n" + CLEAN,
    "empty rows and columns": text([[], ["", *HEADER, ""], *(r for row in ROWS for r in (["", *row, ""], [""] * 7))]),
    "row of units": text([HEADER, UNITS, *ROWS]),
    "extra and reordered": text([[*row[::-1], "x"] for row in [HEADER, *ROWS]]),
    "spaces": CLEAN.replace(",", " , ").replace("light", '"light"').replace("dark", "dark\u00a0"),
    "capitals": CLEAN.upper(),
    "units in headers": text([["Coffee (g)", "Steep_time [hours]", "grind /um", "roast", "Yield %"], *ROWS]),
    "units in cells": text([HEADER, *([f"{a} g", f"{b}h", c, d, f"{e} %"] for a, b, c, d, e in ROWS)]),
    "two files joined": text([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "code fence": f"```csv\n{CLEAN}```",
    "workbook": workbook([["Brews"], [], HEADER, UNITS, *ROWS]),
    "numbers as text": workbook([HEADER, *([str(cell) for cell in row] for row in ROWS)]),
    "notes first": workbook({"Notes": [["roast", "by eye"]], "Data": [HEADER, *ROWS]}),
    "name merged upward": workbook([["Settings", None, None, None, "yield"], [*HEADER[:4], None], *ROWS]),
    "formulas": with_formulas(),
    "percent format": workbook(
        [HEADER, *([*row[:4], shown] for row, shown in zip(ROWS, (0.4125, -0.035, 85.5), strict=True))],
        {"E2": "0.00%", "E3": "0%", "E4": '0.0"%"'},
    ),
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_file_reads_like_a_clean_one(form):
    reading = read(UNTIDY[form])
    assert [[*row.candidates[0].values(), value_of(row)] for row in reading.results] == ROWS
    assert (reading.skipped, reading.warnings) == ({}, [])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.replace("41.25", '"1,250"'), r"Cell E2 .*“1,250” could mean 1.25 or 1250"),
        (CLEAN.replace("41.25", "inf"), r"Cell E2 .*“inf” is not a number"),
        (CLEAN.replace("41.25", "1e999"), r"Cell E2 .*too large"),
        (CLEAN.replace("41.25", "trace"), r"Cell E2 .*“trace” is not a number"),
        (CLEAN.replace("-3.5", "(3.5)"), r"Cell E3 .*write a minus sign"),
        (CLEAN.replace("80,16", ",16"), r"Cell A3 .*empty"),
        (CLEAN.replace("80,16", "#REF!,16"), r"Cell A3 .*spreadsheet error #REF!"),
        (CLEAN.replace("62.5", "62.5 mL"), r"Cell A2 .*not in g"),
        (CLEAN.replace("62.5", "01. Mai"), r"Cell A2 .*is a date"),
        (CLEAN.replace("dark", "drak"), r"Cell D3 .*Is it “dark”\?"),
        (CLEAN.replace("coffee", "coffee (mL)"), r"Cell A1 gives “coffee” in mL, and the study has it in g"),
        (text([HEADER, ["g", "°C", "", "", ""], *ROWS]), r"Cell B2 gives “steep time” in °C"),
        (CLEAN.replace("41.25", "41,25"), r"Row 2 has 6 cells under 5 names"),
        (CLEAN.replace("light", '"light'), r"Line 2 has a quote"),
        (CLEAN.replace("grind", "mill"), r"No column was found for “grind”.*“mill”"),
        (text([[*row, row[-1]] for row in [HEADER, *ROWS]]), r"Several columns could be “yield”: E, F"),
        (text([[*HEADER, "status"], [*ROWS[0], "failed"]]), r"Cell E2 .*marked as failed"),
        (workbook([HEADER, [*ROWS[0][:4], "=A2/2"]]), r"Cell E2 .*formula has no saved value"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "workbook",
)
def test_what_cannot_be_read_is_named_by_its_cell(data, message):
    with pytest.raises(FileError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("data", "options", "value"),
    [
        ("x;y\n1;1,250\n2;3,5", {}, 1.25),
        ("x;y\n1,5;1,250", {}, 1.25),
        ("x;y\n1;1,250\n2;2,500.5", {}, 1250),
        ("x;y\n1;1.250\n2;2.500,5", {}, 1250),
        ("x,y\n1,1.250", {}, 1.25),
        ("x;y\n1;1,250", {"decimal": "comma"}, 1.25),
        ("x;y\n1;1,250", {"decimal": "point"}, 1250),
        ("x;y\n1;1.250", {"decimal": "comma"}, 1250),
    ],
)
def test_the_file_or_the_person_settles_a_doubtful_number(data, options, value):
    assert cells(data, study(number()), **options)[0][1] == value


@pytest.mark.parametrize("data", ["x;y\n1;1,250", "x;y\n1;1.250\n2;3,5", "x;y\n1;1,250\n2;3,5\n3;4.5"])
def test_a_number_that_nothing_settles_is_refused(data):
    with pytest.raises(FileError, match=r"B2 .*could mean 1\.25 or 1250"):
        read(data, study(number()))


def test_labels_that_look_like_numbers_or_like_nothing_stay_apart():
    six = ["1", "01", "1.0", "None", "NA", "nan"]
    rows = [[label, index] for index, label in enumerate(six)]
    assert cells(text([["k", "y"], *rows]), labels(*six)) == rows
    assert cells(workbook([["k", "y"], *rows]), labels(*six)) == rows
    with pytest.raises(FileError, match=r"A2 .*stored as a number and could be the label “1” or “01” or “1\.0”"):
        read(workbook([["k", "y"], [1, 5]]), labels(*six))


def test_a_label_that_lost_its_zero_is_found_and_reported():
    reading = read("k,y\n7,5", labels("007", "008"))
    assert reading.results[0].candidates == ({"k": "007"},)
    assert "read as the label “007”" in reading.warnings[0]


def test_labels_that_differ_only_in_case_need_their_exact_spelling():
    assert cells("k,y\nCO,1\n Co ,2", labels("CO", "Co")) == [["CO", 1], ["Co", 2]]
    with pytest.raises(FileError, match=r"A2 .*could be the label “CO” or “Co”"):
        read("k,y\nco,1", labels("CO", "Co"))


@pytest.mark.parametrize(
    "data", ["k,y\n02-Jan,1", workbook([["k", "y"], [datetime.date(2024, 1, 2), 1]])], ids=["csv", "xlsx"]
)
def test_a_label_turned_into_a_date_is_refused(data):
    with pytest.raises(FileError, match=r"A2 .*is a date"):
        read(data, labels("1-2", "3-4"))


def test_names_that_differ_only_in_case_get_their_own_columns():
    definition = study(number("T"), number("t"))
    assert cells("t (s),y,T (K)\n1,3,2", definition) == [[2, 1, 3]]
    with pytest.raises(FileError, match="Several columns could be"):
        read("TIME,time ,y\n1,2,3", study(number("Time")))


def test_the_column_with_the_right_unit_wins_and_a_remark_in_brackets_is_reported():
    assert cells("x,y (predicted),y (%)\n1,2,3", study(number(), unit="%")) == [[1, 3]]
    assert "“y (predicted)”, was taken for “y”" in read("x,y (predicted)\n1,2", study(number())).warnings[0]


def test_percentages_follow_the_range_of_a_variable_without_a_unit():
    reading = read(workbook([["x", "y"], [0.25, 0.855]], {"A2": "0%", "B2": "0.0%"}), study(number(high=1)))
    assert (reading.results[0].candidates[0], value_of(reading.results[0])) == ({"x": 0.25}, 85.5)
    assert len(reading.warnings) == 2


def test_mixed_units_are_refused_where_the_study_names_none():
    with pytest.raises(FileError, match=r"A2 .*unit that other cells"):
        read("x,y\n30 min,1\n2 h,2", study(number()))


def test_rows_without_a_result_are_skipped_and_failures_kept():
    rows = [[*ROWS[0][:4], result] for result in ("", "PENDING", "#DIV/0!", "failed", 0)]
    reading = read(text([HEADER, *rows, ["Average", "", "", "", 12], ["Checked by Ann"]]))
    assert [(row.row, value_of(row), "failed" in row.body) for row in reading.results] == [
        (5, None, True),
        (6, 0, False),
    ]
    assert list(reading.skipped) == [2, 3, 4, 7, 8]


def test_the_person_can_choose_the_sheet_and_the_columns():
    renamed = [["a", "b", "c", "d", "e"], *ROWS]
    book = workbook({"May": [HEADER, ROWS[0]], "June": [HEADER, ROWS[1]], "July": [["Title"], *renamed]})
    assert "These fit the study too: “June”" in read(book).warnings[0]
    assert cells(book, sheet="june") == [ROWS[1]]
    assert cells(book, sheet="July", mapping=dict(zip(HEADER, ["a", "B", 3, 4, 5], strict=True))) == ROWS
    for options, message in [
        ({"sheet": "August"}, "no sheet “August”"),
        ({"mapping": {"yield": 9}}, "no column 9"),
        ({"mapping": {"yeild": 1}}, "has no “yeild”"),
        ({"mapping": {"yield": 1, "coffee": 1}}, "chosen for both"),
    ]:
        with pytest.raises(FileError, match=message):
            read(book, **options)


@pytest.mark.parametrize(("label", "encoding"), [("тёмная", "cp1251"), ("深度烘焙", "gbk"), ("żółty", "cp1250")])
def test_the_studys_labels_settle_a_code_page(label, encoding):
    assert cells(f"k,y\n{label},1".encode(encoding), labels(label, "other")) == [[label, 1]]


def test_sheets_with_the_same_columns_are_told_apart_by_their_labels():
    sheets = {name: [["k", "y"], [f"{name} 1", 1], [f"{name} 2", 2], [f"{name} 1", 3]] for name in ("red", "blue")}
    assert read(workbook(sheets), labels("blue 1", "blue 2")).table.sheet == "blue"
    sheets["blue"], sheets["red"] = sheets["red"], [*sheets["red"], ["rde 1", 4]]
    with pytest.raises(FileError, match="Sheet “red”: Cell A5"):
        read(workbook(sheets), labels("red 1", "red 2"))


def test_a_cell_merged_down_a_column_holds_for_each_of_its_rows():
    book = workbook([["y", "k"], [1, "a"], [2], [3], [4, "b"]], merged=["B2:B4"])
    assert cells(book, labels("a", "b")) == [["a", 1], ["a", 2], ["a", 3], ["b", 4]]


def test_averages_under_a_table_are_no_experiments_but_such_labels_are():
    reading = read("run,x,y\n1,10,1\n2,20,2\nMean,15,1.5\nSD:,7,0.7", study(number()))
    assert ([value_of(row) for row in reading.results], list(reading.skipped)) == ([1, 2], [4, 5])
    assert cells("level,x,y\nmax,20,2\nmid,15,3\nmax,20,4", study(number())) == [[20, 2], [15, 3], [20, 4]]
    assert cells("k,y\nfirst,1\nmax,2", labels("first", "max")) == [["first", 1], ["max", 2]]


def test_a_reciprocal_unit_is_not_a_number():
    assert cells("x,y\n1/min,%\n5,7", study(number(unit="1/min"), unit="%")) == [[5, 7]]


MIXTURE = study(number("oil"), number("wax"), number("water")) | {"constraints": ["oil + wax + water == 100"]}
DOSED = study(number("dose"), {"name": "used", "type": "integer", "low": 0, "high": 1})


def test_a_variable_that_follows_from_the_others_needs_no_column():
    data = "oil,wax,y\n33.3,33.3,1\n60.1,39.9,2"
    assert cells(data, MIXTURE) == [[33.3, 33.3, 33.4, 1], [60.1, 39.9, 0, 2]]
    assert "No column was found for “water”, so" in read(data, MIXTURE).warnings[0]
    switched = DOSED | {"constraints": ["dose <= 5000*used", "dose >= used", "dose <= 100"]}
    assert cells("dose,y\n0,1\n2,2\n900,3", switched) == [[0, 0, 1], [2, 1, 2], [900, 1, 3]]
    assert cells("x,y\n1,2", study(number(), number("fixed", low=7, high=7))) == [[1, 7, 2]]
    (pair,) = read("A: oil,A: wax,B: oil,B: wax,choice\n1,2,3,4,a", MIXTURE | {"feedback": "preference"}).results
    assert [values["water"] for values in pair.candidates] == [97, 93]


@pytest.mark.parametrize(
    ("data", "definition", "name"),
    [
        ("oil,y\n30,1", MIXTURE, "“wax”, “water”"),
        ("oil,wax\n30,1", MIXTURE, "“water”, “y”"),
        ("dose,y\n2,1\n0,2", DOSED | {"constraints": ["dose <= 5000*used"]}, "“used”"),
        (
            "A: oil,A: wax,A: water,B: oil,B: wax,choice\n1,2,97,3,4,a",
            MIXTURE | {"feedback": "preference"},
            "“B: water”",
        ),
    ],
)
def test_a_variable_that_could_be_several_things_needs_its_column(data, definition, name):
    with pytest.raises(FileError, match=f"No column was found for {name} in row 1"):
        read(data, definition)
