"""The words and digits that findings are given in."""

from dataclasses import replace

import pytest

from facetwise.app.pages.results import statements
from facetwise.app.pages.results.precision import Precision, interval
from facetwise.app.studies import BestView
from facetwise.engine.definition import Outcome
from facetwise.engine.reports.predictions import LeftOut, Prediction
from facetwise.engine.reports.trade_offs import Rate
from facetwise.engine.reports.verdict import Lead, Outlook, Verdict, sureness
from tests.support.engine import defined
from tests.support.findings import DOSE

YIELD, COST = Outcome(name="yield", goal="maximize", unit="%"), Outcome(name="cost", goal="minimize")
DEFINITION, BEST = (
    defined([DOSE], objective={"name": "yield", "goal": "maximize", "unit": "%"}),
    BestView(1, "A", {}, 1),
)
VERDICT = Verdict(73, [0.6, 0.3], [2, 5, 9], [1.234, 3, 4], "likely", 1, False, False, None, None, {})


@pytest.mark.parametrize(
    ("chances", "answers", "title"),
    [
        ((0.99, 0.01), 2, "Hard to say"),
        ((0.9, 0.1), 20, "A clear lead"),
        ((0.6, 0.3), 20, "Probably the best"),
        ((0.38, 0.06), 20, "Ahead, but far from certain"),
        ((0.3, 0.25), 20, "A close race"),
    ],
)
def test_the_words_for_a_lead_follow_its_chances(chances, answers, title):
    assert statements.how_sure(replace(VERDICT, sureness=sureness(chances)), BEST, DEFINITION, answers).title == title


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "90% sure that choosing this one loses at most 1.2 points in yield"),
        ({"regrets": []}, "90% sure to be among the best 2 of the 73 tried"),
        ({"worst_ranks": [1, 2]}, "90% sure that none of the 73 tried is better"),
        ({"regrets": [], "worst_ranks": [2, 2]}, "cannot yet place it"),
        ({"meets_limits": 0.62}, "truly meets the limits is 62%"),
    ],
)
def test_how_sure_says_what_may_be_lost(changes, said):
    assert said in statements.how_sure(replace(VERDICT, **changes), BEST, DEFINITION, 73).text


@pytest.mark.parametrize(
    ("outlook", "is_early", "said"),
    [
        (Outlook(1e-9, 0.0, "continue"), True, "Keep going Too little has been tried to rule out something better."),
        (Outlook(4.567, 0.1, "continue"), False, "is 10%. On average they would improve yield by about 4.6 points."),
        (Outlook(0.01, 0.02, "stop"), False, "You can stop here"),
    ],
)
def test_advice_gives_its_own_reason(outlook, is_early, said):
    verdict = replace(VERDICT, outlook=outlook, is_early=is_early)
    assert said in " ".join(statements.what_next(verdict, BEST, DEFINITION, 73))


def test_a_choice_that_gives_up_some_of_the_first_goal_is_behind_the_baseline():
    said = statements.lead_over_baseline(Lead(1, False, Prediction(-12, -20, -3), 0.9), DEFINITION)
    assert "behind the baseline by about 12 points (3 to 20)" in said


def test_a_rate_is_given_for_an_amount_that_the_results_span():
    wide, narrow = Rate("yield", "cost", 0.4123, spread=60), Rate("cost", "yield", 0.4123, spread=0.3)
    assert statements.worth(wide, [YIELD, COST]) == "1 point of yield is worth about 0.41 of cost to you."
    assert statements.worth(narrow, [YIELD, COST]) == "0.1 of cost is worth about 0.041 points of yield to you."


@pytest.mark.parametrize(
    ("miss", "reach", "title"), [(0.5, 1, "Yes"), (0.5, 0.1, "Only roughly"), (2, 3, "Only roughly"), (3, 9, "Not yet")]
)
def test_a_model_is_believed_only_if_it_predicts_and_knows_its_error(miss, reach, title):
    rows = [LeftOut(n, n, Prediction(n + miss, n + miss - reach, n + miss + reach)) for n in range(10)]
    assert statements.trust(rows, YIELD).title == title
    assert statements.trust(rows[:5], YIELD) is None


@pytest.mark.parametrize(
    ("prediction", "shown"),
    [
        ((71.2345, 60.4, 83.9), ("71", "60 to 84")),
        ((0.5, 0.4712, 0.5349), ("0.500", "0.471 to 0.535")),
        ((123456.7, 118000.1, 131234), ("123000", "118000 to 131000")),
        ((-0.001, -0.3, 0.3), ("0.00", "-0.30 to 0.30")),
        ((0.1 + 0.2,) * 3, ("0.3", "")),
    ],
)
def test_an_estimate_has_the_digits_that_its_range_allows(prediction, shown):
    assert interval(Prediction(*prediction)) == shown


@pytest.mark.parametrize(
    ("readings", "shown"),
    [
        ([214 / 3, 41.256], ["71.33", "41.256"]),
        ([0.145775482, 0.04320091], ["0.1458", "0.0432"]),
        ([0.028981528, 0.02897608, 0.40000012], ["0.028982", "0.028976", "0.4"]),
        ([1000.0012345, 1000.0023456], ["1000.00123", "1000.00235"]),
    ],
)
def test_readings_lose_needless_digits_but_stay_apart(readings, shown):
    precision = Precision({"yield": each} for each in readings)
    assert [precision.reading("yield", each) for each in readings] == shown
