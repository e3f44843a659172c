"""Which answers to a comparison are valid."""

from typing import Any

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.kind import Body, Feedback
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.history import Choice, History, Question, Ranked, Said, Skipped
from facetwise.engine.space.points import space_of
from facetwise.engine.tuning import Tuning


def choices(question: Question) -> dict[Choice, Said]:
    """What each choice says about a pair."""
    a, b = (candidate.id for candidate in question.candidates)
    return {
        "a": Ranked(((a,), (b,))),
        "b": Ranked(((b,), (a,))),
        "tie": Ranked((tuple(sorted((a, b))),)),
        "skip": Skipped(),
        "a_failed": Ranked(((b,),), unusable=(a,)),
        "b_failed": Ranked(((a,),), unusable=(b,)),
    }


class Preference(Feedback):
    is_costly = False

    @property
    def size(self) -> int:
        return 2

    def read(self, question: Question, body: Body) -> Said:
        known, choice, failed = choices(question), body.get("choice"), body.get("failed", False)
        if not isinstance(failed, bool | np.bool_):
            raise InputError(Problem("failed", "must be true or false"))
        for field, given in (
            ("value", body.get("value") is not None),
            ("failed", failed),
            ("actual", body.get("actual")),
        ):
            if given:
                raise InputError(Problem(field, f"a comparison is answered with a choice: {', '.join(known)}"))
        for name, said in known.items():
            if isinstance(choice, str) and choice == name:
                return said
        raise InputError(Problem("choice", f"must be one of {', '.join(known)}"))

    def write(self, question: Question, said: Said) -> dict[str, Any]:
        for name, meaning in choices(question).items():
            if said == meaning:
                return {"choice": name}
        raise InputError(Problem("answer", "does not compare this question's candidates"))

    def likely_answers(self, question: Question) -> list[Said]:
        known = choices(question)
        return [known["a"], known["b"], known["tie"]]

    def evidence(self, history: History, tuning: Tuning) -> Comparisons:
        return Comparisons(self, history, tuning)

    def allows(self, points: Floats) -> Flags:
        """A judge is shown the best again, so it must be on its steps too."""
        return space_of(self.definition).feasible(points)
