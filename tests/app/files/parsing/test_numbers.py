import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from facetwise.app.files.parsing.numbers import read_number, write_number
from facetwise.app.files.parsing.units import same_unit, split_unit
from facetwise.engine import FacetwiseError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("85,5", 85.5),
        (" 85.5 ", 85.5),
        ("85.5 %", 85.5),
        ("85,5%", 85.5),
        ("−3", -3),
        ("+.5", 0.5),
        ("5.", 5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1.250", 1.25),
        ("1,250.5", 1250.5),
        ("1.250,5", 1250.5),
        ("1\u202f250,5", 1250.5),
        ("1'250", 1250),
        ("1,250,000", 1250000),
        ("1,250E-03", 0.00125),
        ("2.5 × 10^3", 2500),
        ("１２．５", 12.5),
    ],
)
def test_typed_values_are_read_as_meant(text, value):
    assert read_number(text, "%") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Enter a number"),
        ("inf", "not a number"),
        ("nan", "not a number"),
        ("1e999", "too large"),
        ("1,250", "could mean 1.25 or 1250"),
        ("85 g", "not a number in %"),
        *((text, "not a number") for text in ("10²", "1_000", "0x10", "3-4", "1.2.3", "1,25,0", "<5", "12 34", "(3)")),
    ],
)
def test_doubtful_values_are_refused_with_the_cause(text, cause):
    with pytest.raises(FacetwiseError, match=cause):
        read_number(text, "%")


def test_a_currency_stands_in_front():
    assert read_number("-$1,250.50", "USD") == -1250.5


def test_a_unit_is_refused_where_none_is_expected():
    with pytest.raises(FacetwiseError, match="not a number"):
        read_number("85 %")


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_number_reads_back_exactly(value):
    assert read_number(write_number(value)) == value


@pytest.mark.parametrize(
    "header", ["Temp (°C)", "Temp [°C]", "Temp /°C", "Temp, °C", "Temp in °C", "Temp_°C", "Temp°C"]
)
def test_units_are_split_from_headers(header):
    assert split_unit(header) == ("Temp", "°C")


@pytest.mark.parametrize("header", ["Solvent A", "Ni source", "t_res", "steep time"])
def test_words_are_not_taken_for_units(header):
    assert split_unit(header) == (header, None)


def test_units_match_across_spellings_but_not_across_scales():
    assert all(same_unit(*pair) for pair in [("um", "µm"), ("℃", "°C"), ("ML", "mL"), ("hours", "h"), ("%", "mol%")])
    assert not any(same_unit(*pair) for pair in [("mPa", "MPa"), ("mg", "g"), ("K", "°C"), ("min", "h")])
