"""Lists of candidates, as people save them."""

import pytest

from facetwise.app.files.errors import FileError
from facetwise.app.files.listing.candidates import read_candidates
from facetwise.engine.definition import Categorical, Continuous

VARIABLES = [
    Categorical(name="additive", type="categorical", values=("none", "salt")),
    Continuous(name="dose", type="continuous", low=0, high=9, unit="g", when='additive != "none"'),
    Continuous(name="rest time", type="continuous", low=0, high=90, unit="min"),
    Continuous(name="humidity", type="continuous", low=0, high=100, context=45),
]
ROWS = [{"additive": "none", "dose": None, "rest time": 30}, {"additive": "salt", "dose": 1.5, "rest time": 60}]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("additive,dose,rest time\nnone,,30\nsalt,1.5,60", ""),
        ("Our shelf\n\nRest_Time;Dose (g);Additive\n30;-;None\n60;1,5;salt", ""),
        ("additive,dose (mg),rest time\nnone,,30\nsalt,1500,60", "converted to g"),
        ("additive,dose,rest time\n,g,h\nnone,,0.5\nsalt,1.5,1", "converted to min"),
        ("additive,dose,rest time\nnone,,30\nsalt,1.5,60\nditto,1.5,60", "1 row with the same settings"),
        ("additive,dose (scoops),rest time\nnone,,30\nsalt,1.5,60", "“dose (scoops)”, was taken for “dose”"),
        ("additive,dose,rest time\n,-,-\nnone,,30\nsalt,1.5,60\nTotal,1.5,90", "no candidates: row 5"),
        ("additive,dose,rest time,humidity\nnone,,30,50\nsalt,1.5,60,50", "“humidity”"),
        ("no,additive,dose,rest time\n1,none,,30\n2,salt,1.5,60\nMean,,1.5,45", "no candidates: row 4"),
    ],
)
def test_each_row_is_a_candidate_and_what_was_done_is_said(table, said):
    listing = read_candidates(table.encode(), VARIABLES)
    assert listing.rows == ROWS
    assert said in " ".join(listing.remarks)
    assert bool(listing.remarks) == bool(said)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("additive,dose\nsalt,1", "No column was found for “rest time”"),
        ("additive,dose,dose,rest time\nsalt,1,2,30", "Several columns could be “dose”"),
        ("additive,dose,rest time\nslat,1,30", "Cell A2 .* Is it “salt”"),
        ("additive,dose,rest time\nsalt,1,30\nsalt,2,", "Cell C3 .* empty"),
        ("additive,dose (mL),rest time\nsalt,1,30", "in mL, and the study has it in g"),
        ("additive,dose,rest time\nsalt,1,30\nsalt,1,5,30", "Row 3 has 4 cells"),
        ("additive,dose,rest time\n", "no rows"),
    ],
)
def test_a_list_that_cannot_be_used_is_refused_with_its_cause(table, cause):
    with pytest.raises(FileError, match=cause):
        read_candidates(table.encode(), VARIABLES)
