"""Tables of descriptors, as people paste and save them."""

import pytest

from facetwise.app.files.errors import FileError
from facetwise.app.files.listing.descriptors import read_descriptors

SOLVENTS = {"water": {"polarity": 10.2, "bp": 100}, "1,4-dioxane": {"polarity": 4.8, "bp": 101}}


@pytest.mark.parametrize(
    "table",
    [
        "solvent\tpolarity\tbp\nwater\t10.2\t100\n1,4-dioxane\t4.8\t101",
        'label, polarity, bp\nwater, 10.2, 100\n"1,4-dioxane", 4.8, 101',
        "Solvents of the lab\n\n;polarity;bp\nWater ;10,2;100\n1,4-Dioxane;4,8;101",
        "solvent\tpolarity\tbp\n\t\t°C\nwater\t10.2\t100\n1,4-dioxane\t4.8\t101",
        "SMILES\tname\tpolarity\tbp\nO\twater\t10.2\t100\nCO\tmethanol\t\t65\nC1COCCO1\t1,4-dioxane\t4.8\t101",
        "property\twater\t1,4-dioxane\npolarity\t10.2\t4.8\nbp\t100\t101",
    ],
)
def test_each_label_gets_its_numbers(table):
    assert read_descriptors(table.encode(), list(SOLVENTS)).by_label == SOLVENTS


def test_what_is_left_out_is_said():
    table = read_descriptors(b"name,CAS,bp\nwater,7732-18-5,100\nmethanol,67-56-1,65", ["water"])
    assert table.by_label == {"water": {"bp": 100}}
    assert "“CAS”" in table.remarks[0]
    assert "1 row" in table.remarks[1]


@pytest.mark.parametrize(
    "table",
    [
        "solvent;polarity;bp\n;;°C\nwater;10,2;100\n1,4-dioxane;4,8;101",
        ";solvent;polarity;bp\n;;-;-\n;water;10,2;100\n;1,4-dioxane;4,8;101\n;Total;15;201",
    ],
)
def test_without_labels_the_table_gives_them(table):
    assert read_descriptors(table.encode()).by_label == SOLVENTS


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,bp\nwater,100", "no row for “THF”"),
        ("name,bp\nwater,100\nTHF,", "“bp” of “THF”: the cell is empty"),
        ("name,bp\nwater,100\nTHF,66\nthf,65", "“THF” twice"),
        ("name,bp,bp\nwater,100,1\nTHF,66,2", "Two descriptors"),
        ("name,bp\nwater,100\nTHF,66,5", "Row 3 has 3 cells"),
        ("water,100,1\nTHF,66,2", "first row must name"),
        ("name,smell\nwater,none\nTHF,ether", "no column of numbers"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_its_cause(table, cause):
    with pytest.raises(FileError, match=cause):
        read_descriptors(table.encode(), ["water", "THF"])
