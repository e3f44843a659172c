"""Rankings, unusable samples and hints as people give them, and the order of serving."""

from collections import Counter
from itertools import pairwise

import pytest

from facetwise.engine import Candidate, FacetwiseError, Question
from facetwise.engine.feedback import feedback_of
from facetwise.engine.feedback.serving import serving_order
from facetwise.engine.history import Ranked
from tests.support.engine import defined
from tests.support.variables import categorical, continuous

VARIABLES = [continuous("sugar", 0, 1), continuous("salt", 2, 2), categorical("nut", "none", "pecan")]
FEEDBACK = feedback_of(defined(VARIABLES, feedback="preference"))
PAIR, FIVE = (Question(1, tuple(Candidate(id_, {}) for id_ in ids)) for ids in ((7, 3), (7, 3, 9, 4, 5)))


@pytest.mark.parametrize(
    ("body", "choice"),
    [
        ({"ranking": [7, 3]}, "a"),
        ({"ranking": [3]}, "b"),
        ({"ranking": [[7, 3]], "unusable": []}, "tie"),
        ({"unusable": [7]}, "a_failed"),
        ({"ranking": [7], "unusable": [3]}, "b_failed"),
        ({"ranking": [], "unusable": [7, 3]}, "both_failed"),
    ],
)
def test_a_pairs_ranking_equals_its_choice(body, choice):
    said = FEEDBACK.read(PAIR, body)
    assert said == FEEDBACK.read(PAIR, {"choice": choice})
    assert FEEDBACK.write(PAIR, said) == {"choice": choice}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ({"ranking": [7, [9, 3], 4]}, Ranked(((7,), (3, 9), (4,), (5,)))),
        ({"ranking": [[4]], "hint": {"sugar": "more"}}, Ranked(((4,),), hint={"sugar": "more"})),
        ({"ranking": [4, 3], "unusable": [5]}, Ranked(((4,), (3,)), (5,))),
        ({"unusable": [9, 5]}, Ranked((), (5, 9))),
    ],
)
def test_a_ranking_is_read_and_written_back(body, said):
    assert FEEDBACK.read(FIVE, body) == said
    assert FEEDBACK.check(FIVE, said) == said


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({}, "ranking: 5 candidates need a ranking"),
        ({"choice": "a"}, "The only choice is skip"),
        ({"choice": "skip", "ranking": [7]}, "not both"),
        ({"ranking": []}, "at least one"),
        ({"ranking": [7, []]}, "each tie"),
        ({"ranking": "7,3"}, "must be a list"),
        ({"ranking": [8]}, '"8" is not the id of a candidate in this question: 3, 4, 5, 7, 9'),
        ({"ranking": [7.0]}, "not the id"),
        ({"ranking": [[[7]]]}, "not the id"),
        ({"ranking": [7, [3, 7]]}, "7 is named more than once"),
        ({"ranking": [7] * 10_000}, "has 10000 entries"),
        ({"ranking": [7], "unusable": [7]}, "both ranked and unusable"),
        ({"unusable": 7}, "unusable: must be a list"),
        ({"ranking": [7], "outcomes": {"loss": 1}}, "outcomes: a comparison is answered with a ranking"),
        ({"ranking": [7], "hint": ["sugar"]}, "hint: must give"),
        ({"ranking": [7], "hint": {"suger": "more"}}, 'Did you mean "sugar"'),
        ({"ranking": [7], "hint": {"sugar": "up"}}, 'must be "more" or "less"'),
        ({"ranking": [7], "hint": {"salt": "more"}}, "cannot be varied"),
        ({"ranking": [7], "hint": {"nut": "more"}}, "list of labels"),
        ({"choice": "skip", "hint": {"sugar": "more"}}, "names none"),
        ({"unusable": [7], "hint": {"sugar": "more"}}, "names none"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(body, message):
    with pytest.raises(FacetwiseError, match=message):
        FEEDBACK.read(FIVE, body)


def test_a_stored_hint_outlives_the_fixing_of_its_variable():
    said = Ranked(((7,), (3,)), hint={"salt": "less"})
    assert FEEDBACK.check(PAIR, said) == said


@pytest.mark.parametrize("size", range(2, 7))
def test_the_serving_order_balances_positions_and_what_came_before(size):
    repeats = 1 + size % 2
    rows = [serving_order(size, seat) for seat in range(size * repeats)]
    assert all(sorted(row) == list(range(size)) for row in rows)
    assert all(sorted(position) == list(range(size)) for position in zip(*rows[:size], strict=True))
    followers = Counter(pair for row in rows for pair in pairwise(row))
    assert list(followers.values()) == [repeats] * (size * (size - 1))
    assert serving_order(size, len(rows)) == rows[0]
