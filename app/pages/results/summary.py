"""All that the Results page and the report say about a study, gathered once."""

from collections import Counter
from functools import cached_property

from facetwise.app import studies
from facetwise.app.pages.frame import full_definition
from facetwise.app.pages.results import statements
from facetwise.app.pages.results.front import Front
from facetwise.app.pages.results.precision import Precision, label
from facetwise.app.pages.results.statements import Statement
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView, Entry, Owed, StudyView
from facetwise.engine.definition import Outcome
from facetwise.engine.reports.agreement import Group
from facetwise.engine.reports.cautions import Caution

# Results beside the front are drawn from this many of the latest candidates.
MOST_POINTS = 300


def trust_in(seat: Seat, outcome: Outcome) -> Statement | None:
    return statements.trust(studies.findings(seat).left_out(outcome.name), outcome)


class Summary:
    """`place` is the recommendation's among the standings, or None where it is untried. `others` are the rest."""

    label, telling_apart = staticmethod(label), staticmethod(statements.telling_apart)
    missed, at_worst = staticmethod(statements.missed), staticmethod(statements.at_worst)

    def __init__(self, seat: Seat, study: StudyView) -> None:
        self._seat, self._state = seat, study.state
        self.definition = study.definition or full_definition(seat)
        self.results = results = studies.results(seat)
        self.best, self.nearest, self.verdict = results.best, results.nearest, results.verdict
        self._answers = study.answered * (study.panel or 1) + study.imported
        is_tried = results.best is not None and results.best.tried
        self.place = results.standings[0] if is_tried else None
        self.others = results.standings[is_tried:]
        near = [results.nearest] if results.nearest else []
        shown = [each.outcomes for each in results.standings] + [each.outcomes for each in (*results.front, *near)]
        precision, self.aim = Precision(shown), statements.aim(self.definition.outcomes)
        self.result, self.figure = precision.result, precision.figure
        # The outcomes that a candidate has a result for. A compared one has only a record of wins and losses.
        self.outcomes = [each for each in self.definition.outcomes if each.kind != "compared"]
        self._is_weighted = any(each.weight for each in self.definition.outcomes)

    @property
    def how_sure(self) -> Statement | None:
        """None where it would only say that nobody has weighed the goals."""
        if self.verdict is None or self.best is None:
            return None
        taste, is_doubted = self.results.taste, self.verdict.sureness == "doubtful"
        is_unweighed = taste and not taste.answers and not self._is_weighted and not self.definition.compared
        if is_unweighed and self.place and len(self.results.front) > 1 and not is_doubted:
            return None
        return statements.how_sure(self.verdict, self.best, self.definition, self._answers)

    @property
    def what_next(self) -> Statement:
        state = self._state
        if state == "exhausted":
            return Statement("Everything has been tried", "To look further, widen a range or loosen a constraint.")
        if self.verdict is None or self.best is None:
            if self.awaited:
                return Statement(f"Measure {self.awaited}", "A limit counts as met only once it has been measured.")
            title = "Go on, or loosen a limit" if state == "finished" else "Keep going"
            return Statement(title, "The search looks first for something that meets the limits.")
        found = statements.what_next(self.verdict, self.best, self.definition, self._answers)
        is_over = state == "finished" and found.title == "Keep going"
        return found._replace(title="More answers could still pay") if is_over else found

    @property
    def goes_on(self) -> bool:
        """Whether the advice is to give more answers."""
        outlook = self.verdict.outlook if self.verdict and self.place else None
        return outlook is None or outlook.advice == "continue"

    @property
    def at_bounds(self) -> str:
        return statements.at_bounds(self.verdict, self.definition) if self.verdict else ""

    @property
    def baseline(self) -> str:
        lead = self.verdict.baseline if self.verdict else None
        return statements.lead_over_baseline(lead, self.definition) if lead else ""

    @property
    def choice(self) -> Statement | None:
        """Why this one of the best trade-offs, where there are several goals."""
        taste, front = self.results.taste, self.results.front
        if taste is None or self.best is None:
            return None
        if self.place and len(front) < 2:
            text = "No other result beats it at any goal." if front else "No result has a reading for every goal yet."
            return Statement("Nothing to weigh yet", text)
        if not taste.answers and self._is_weighted:
            weights = (f"{each.name} {each.weight or 1:g}" for each in self.definition.outcomes if each.goal)
            return Statement("Chosen by the weights", f"They are {', '.join(weights)}.")
        if not taste.answers:
            among = "It is a balanced member of the front" if self.place and self.front else "It balances the goals"
            return Statement("A balanced choice", f"{among}: nobody has said yet which goal matters more.")
        rates = [statements.worth(rate, self.definition.outcomes) for rate in taste.rates]
        answers = f"{taste.answers:,} trade-off {'answer' if taste.answers == 1 else 'answers'}"
        return Statement(f"Chosen by {answers}", " ".join(rates))

    @cached_property
    def front(self) -> Front | None:
        if sum(each.matters for each in self.definition.outcomes) < 2 or not (self.best or self.nearest):
            return None
        if self.definition.compared and self.results.taste:
            return None  # one of its goals has no unit to plot, so the runners-up are shown with their records
        front = Front(self.definition, self.results, studies.results(self._seat, 0, MOST_POINTS).latest)
        return front if len(front.outcomes) > 1 else None

    @property
    def why_no_best(self) -> str:
        """For a study that has answers, and nothing to show."""
        latest = studies.results(self._seat, 0, MOST_POINTS).latest
        names = [each.name for each in self.definition.variables]
        if unknown := [name for name in names if any(name not in each.values for each in latest)]:
            return f"No result can be made again, since nobody knows its {' or '.join(unknown)}. All are learnt from."
        return "Nothing that fits the study has succeeded so far."

    @cached_property
    def awaited(self) -> str:
        """The outcomes with a limit that are owed by results which miss no other, as in "pH and impurity"."""
        limited = [each for each in self.definition.outcomes if each.has_limit]
        hopeful = [
            owed
            for owed in self._owed
            if not any(statements.missed(each, owed.outcomes[each.name]) for each in limited)
        ]
        return " and ".join(each.name for each in limited if any(each.name in owed.missing for owed in hopeful))

    @property
    def why_nearest(self) -> Statement:
        """What stands in for a recommendation while no result is known to meet the limits."""
        assert self.nearest is not None
        if not self.awaited:
            return Statement(
                "Nothing meets the limits" + " yet" * (self._state not in ("finished", "exhausted")),
                "This result came nearest.",
            )
        if any(statements.missed(each, self.nearest.outcomes[each.name]) for each in self.definition.outcomes):
            text = "Results that lack that reading may yet meet the limits. Of the others, this one came nearest."
            return Statement(f"Waiting for {self.awaited}", text)
        return Statement(
            f"Best so far, but waiting for {self.awaited}", "It is recommended once it is known to meet the limits."
        )

    @cached_property
    def cautions(self) -> list[tuple[Caution, list[Entry]]]:
        """Each with the answers that it is about."""
        entries = studies.history(self._seat, limit=None).entries if self.results.cautions else []
        return [
            (caution, [each for each in entries if each.question in caution.questions and each.outcomes])
            for caution in self.results.cautions
        ]

    @cached_property
    def owed(self) -> dict[str, int]:
        """How many readings of each outcome are still to come."""
        return Counter(name for each in self._owed for name in each.missing)

    @cached_property
    def _owed(self) -> list[Owed]:
        return studies.owed_results(self._seat)

    @cached_property
    def checks(self) -> list[tuple[Outcome, Statement]]:
        measured = [each for each in self.definition.outcomes if each.matters]
        return [(each, verdict) for each in measured if (verdict := trust_in(self._seat, each))]

    @property
    def agreeing(self) -> Statement | None:
        agreement = self.results.agreement
        return statements.agreeing(agreement.overall, bool(agreement.groups)) if agreement else None

    @cached_property
    def groups(self) -> list[tuple[Group, CandidateView]]:
        """A split panel's two sides, each with its favourite."""
        groups = self.results.agreement.groups if self.results.agreement else []
        return [(group, studies.get_candidate(self._seat, group.favourite)) for group in groups]
