"""The results page, as plain HTTP."""

import pytest

from facetwise.app.pages.results.overview import certainty
from facetwise.app.studies import Ranked
from tests.app.pages.reading import answered_study, tags
from tests.support.studies import answer, ask, measurement, read


def test_the_results_offer_to_measure_the_best_again_where_it_can_be_set(client):
    study = answered_study(client, measurement(), value=3)
    fields = {
        each["name"]: each["value"] for name, each in tags(client.get(f"/studies/{study}").text) if name == "input"
    }
    client.post(f"/studies/{study}/idea", data=fields)
    (again,) = [question for question in ask(client, study) if question["repeat"]]
    assert again["candidates"][0]["values"] == read(client, study)["best"]["values"]
    answer(client, study, again["id"], value=90, actual={"temperature": 30.3})
    assert "Measure it again" not in client.get(f"/studies/{study}").text


@pytest.mark.parametrize(
    ("chance", "answers", "verdict"),
    [(0.99, 2, "Hard to say"), (0.9, 20, "A clear lead"), (0.6, 20, "Probably the best"), (0.3, 20, "A close race")],
)
def test_the_words_for_the_evidence_follow_its_chance(chance, answers, verdict):
    standings = [Ranked(None, None, each, 1, 0, 0, 0) for each in (chance, 1 - chance)]
    assert certainty(standings, answers)[0] == verdict
