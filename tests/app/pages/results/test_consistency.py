"""Over simulated studies, no two statements about the results disagree, and none passes what a reading can be."""

import itertools

import numpy as np
import pytest

from facetwise.app.pages.results import statements
from facetwise.app.simulation.paper import continuous
from tests.support.engine import Study

PLANE, BASELINE = [continuous("x", 0, 1), continuous("y", 0, 1)], {"x": 0.5, "y": 0.5}
SHAPES = {
    "hill": lambda x, y: 95 - 150 * ((x - 0.6) ** 2 + (y - 0.4) ** 2),
    "slope": lambda x, y: 20 + 70 * x,
    "plateau": lambda x, y: 200 * x,
    "steps": lambda x, y: 25 * round(3 * x),
    "level": lambda x, y: 50,
    "zero": lambda x, y: 0,
}
YIELD = {"name": "yield", "goal": "maximize", "low": 0, "high": 100}
AIMS = {
    "most": [YIELD],
    "least": [YIELD | {"goal": "minimize"}],
    "target": [YIELD | {"goal": "target", "target": 70}],
    "limit": [YIELD, {"name": "cost", "at_most": 0.7}],
    "two goals": [YIELD, {"name": "cost", "goal": "minimize"}],
    "pairs": None,
}
ROUNDING = 1e-9


def simulated(shape, aim, noise):
    rng, outcomes = np.random.default_rng([ord(each) for each in shape + aim] + [noise]), AIMS[aim]
    kind = {"outcomes": outcomes} if outcomes else {"feedback": "preference"}
    study = Study(PLANE, objective=None, baseline=BASELINE, **kind)
    tried = [BASELINE, *({"x": x, "y": y} for x, y in rng.random((rng.choice([3, 14, 25]), 2)).round(1).tolist())]

    def read(at):
        return float(np.clip(SHAPES[shape](**at) + rng.normal(0, noise), 0, 100))

    for at, other in itertools.pairwise([*tried, BASELINE]):
        if outcomes:
            readings = {"yield": read(at), "cost": at["y"]}
            study.record(at, outcomes={each["name"]: readings[each["name"]] for each in outcomes})
        elif at != other:
            study.record(at, other, choice=("tie", "a", "b")[int(np.sign(read(at) - read(other)))])
    return study


@pytest.mark.parametrize("noise", [0, 6])
@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_all_statements_agree_and_stay_within_what_a_reading_can_be(shape, aim, noise):
    study = simulated(shape, aim, noise)
    findings, definition, answers = study.findings, study.definition, len(study.answers)
    best, verdict, standings = findings.best(), findings.verdict, findings.standings(None)
    first, outlook, lead = standings[0], verdict.outlook, verdict.baseline
    sure = statements.how_sure(verdict, best, definition, answers)
    advice = statements.what_next(verdict, best, definition, answers)

    chances, ranks = [each.chance for each in standings], [each.worst_rank for each in standings]
    assert (first.id, sum(chances)) == (best.id, pytest.approx(1))
    assert (chances, ranks) == (sorted(chances, reverse=True), sorted(ranks))
    assert first.chance < 0.91 or (first.worst_rank == 1 and not first.regret)
    assert sure.title != "A clear lead" or (first.chance > 0.79 and "cannot yet" not in sure.text)
    assert "none of" not in sure.text or not first.regret
    if not noise and shape in ("level", "zero") and aim != "two goals":
        assert sure.title == "Nothing differs so far"
        assert (lead.chance <= 0.6, outlook is None or outlook.chance < 0.5) == (True, True)
    if outlook:
        assert outlook.advice != "stop" or outlook.chance <= 0.3
        assert outlook.advice == "continue" or outlook.chance <= 0.5
        assert (advice.title == "Keep going") <= (outlook.advice == "continue")
    assert "Too little" not in advice.text or len(standings) < 12
    assert advice.title != "You can stop here" or not verdict.at_bounds
    if aim == "pairs":
        return

    expected = best.estimates["yield"]
    assert vars(findings.predict(best.values)["yield"]) == pytest.approx(vars(expected))
    assert findings.is_noisy or expected.mean == best.value
    assert all(0 <= each.low <= each.mean <= each.high <= 100 for each in (at.estimates["yield"] for at in standings))
    if aim == "two goals":
        return
    ideal = {"least": 0, "target": 70}.get(aim, 100)
    behind = [abs(each.estimates["yield"].mean - ideal) for each in standings]
    assert behind[0] <= min(behind) + ROUNDING
    assert 0 <= first.regret <= max(abs(expected.low - ideal), abs(expected.high - ideal)) + ROUNDING
    assert outlook is None or 0 <= outlook.gain <= behind[0] + ROUNDING
    assert lead.gain.mean == pytest.approx(abs(findings.predict(BASELINE)["yield"].mean - ideal) - behind[0], abs=1e-6)
    if aim != "limit":
        assert lead.chance < 0.96 or lead.gain.low >= 0
        assert lead.chance > 0.94 or lead.gain.low <= 0
