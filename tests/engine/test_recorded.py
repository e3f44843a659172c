"""Twenty-four seeded studies, recorded at 0.1.0, that a reshaping of the engine must leave as they are.

`python -m tests.engine.test_recorded` records them again.
"""

import json
import random
from pathlib import Path

import pytest

from facetwise.engine.step import step
from tests.support.engine import Study, verdict

RECORDING = Path(__file__).with_name("recorded.json")
SPACES = {
    "plain": ([{"name": name, "type": "continuous", "low": 0, "high": 10} for name in "abc"], []),
    "mixture": (
        [
            *({"name": name, "type": "continuous", "low": 0, "high": 10, "step": 0.1} for name in "abc"),
            {"name": "k", "type": "categorical", "values": ["x", "y", "z"]},
        ],
        ["a + b + c == 12", 'if k == "x" then a <= 3'],
    ),
    "listed": (
        [
            {"name": "a", "type": "integer", "low": 0, "high": 8},
            {"name": "b", "type": "ordinal", "values": [1, 2, 4, 8]},
            {"name": "c", "type": "integer", "low": 0, "high": 6},
            {"name": "k", "type": "categorical", "values": ["x", "y"]},
        ],
        ["a + c <= 11"],
    ),
}
CASES = [
    f"{method} {feedback} {space} {manner}"
    for method in ("auto", "pwas")
    for feedback in ("measurement", "preference")
    for space in SPACES
    for manner in ("tidy", "rough")
]


def play(case):
    """A rough study has batches, noise, failures, skips, repeats and corrections."""
    method, feedback, space, manner = case.split()
    rough, chance = manner == "rough", random.Random(case)
    study = Study(*SPACES[space], method=method, feedback=feedback, budget=32 if method == "auto" else 12)

    def loss(values):
        if rough and values["a"] > 7.5:
            return None
        smooth = (values["a"] - 6) ** 2 + (values["b"] - 3) ** 2 + abs(values["c"] - 2) + (values.get("k") == "y")
        return round(smooth + chance.gauss(0, 1)) if rough else smooth

    said = []
    while proposals := step(study.definition, study.history, 3 if rough else 1).proposals:
        for proposal in proposals:
            question = study.put(*proposal.candidates, repeat=proposal.repeat)
            answer = verdict([loss(values) for values in proposal.candidates])
            study.tell(question, **({"choice": "skip"} if rough and chance.random() < 0.1 else answer))
        if rough and chance.random() < 0.5:
            earlier = study.questions[chance.randrange(len(study.questions))]
            answer = verdict([loss(candidate.values) for candidate in earlier.candidates])
            if chance.random() < 0.3:
                study.answers = [each for each in study.answers if each.question != earlier.id]
            study.tell(earlier, **answer)
        said.append([[[list(each.candidates), each.repeat] for each in proposals], study.best and study.best.values])
    return said


@pytest.mark.parametrize("case", CASES)
def test_the_questions_and_recommendations_are_as_recorded(case):
    assert play(case) == json.loads(RECORDING.read_text())[case]


if __name__ == "__main__":
    RECORDING.write_text(json.dumps({case: play(case) for case in CASES}) + "\n")
