"""All that the Results page and the report say about a study, gathered once."""

from collections import Counter
from functools import cached_property

from facetwise.app import studies
from facetwise.app.pages.frame import full_definition
from facetwise.app.pages.results import verdicts
from facetwise.app.pages.results.front import Front
from facetwise.app.pages.results.precision import Precision, interval
from facetwise.app.pages.results.verdicts import Verdict
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView, Entry, StudyView
from facetwise.engine.definition import Outcome
from facetwise.engine.reports.agreement import Group
from facetwise.engine.reports.cautions import Caution

# Results beside the front are drawn from this many of the latest answers.
MOST_POINTS = 300


def trust_in(seat: Seat, outcome: Outcome) -> Verdict | None:
    return verdicts.trust(studies.findings(seat).left_out(outcome.name), outcome)


class Summary:
    """`place` is the recommendation's among the standings, or None where it is untried. `others` are the rest."""

    interval, missed = staticmethod(interval), staticmethod(verdicts.missed)

    def __init__(self, seat: Seat, study: StudyView) -> None:
        self._seat, self._study = seat, study
        self.definition = study.definition or full_definition(seat)
        self.results = results = studies.results(seat)
        self.best, self.nearest = results.best, results.nearest
        is_tried = results.best is not None and results.best.tried
        self.place = results.standings[0] if is_tried else None
        self.others = results.standings[is_tried:]
        near = [results.nearest] if results.nearest else []
        shown = [each.outcomes for each in results.standings] + [each.outcomes for each in (*results.front, *near)]
        self.reading, self.aim = Precision(shown).reading, verdicts.aim(self.definition.outcomes)

    @property
    def certainty(self) -> Verdict:
        if self.place is None:
            text = "The model works it out from the answers under other conditions. Try it to be sure."
            return Verdict("Not yet tried under today’s conditions", text)
        answers = self._study.answered * (self._study.panel or 1) + self._study.imported
        return verdicts.certainty(self.results.sureness, [each.chance for each in self.results.standings], answers)

    @property
    def outlook(self) -> Verdict:
        if self.best and not self.best.tried:
            return Verdict("Try the recommendation", "An answer under today’s conditions would show whether it holds.")
        return verdicts.when_to_stop(self.results.outlook, self.definition.objective)

    @property
    def baseline(self) -> str:
        lead = self.results.baseline
        return verdicts.lead_over_baseline(lead, self.definition.objective) if lead else ""

    @property
    def choice(self) -> Verdict | None:
        """Why this one of the best trade-offs, where there are several goals."""
        taste, front = self.results.taste, self.results.front
        if taste is None or self.best is None:
            return None
        if self.place and len(front) < 2:
            text = "No other result beats it at any goal." if front else "No result has a reading for every goal yet."
            return Verdict("Nothing to weigh yet", text)
        if not taste.answers:
            among = "It is a balanced member of the front" if self.place else "It balances the goals"
            return Verdict("A balanced choice", f"{among}: nobody has said yet which goal matters more.")
        rates = [verdicts.worth(rate, self.definition.outcomes) for rate in taste.rates]
        answers = f"{taste.answers:,} trade-off {'answer' if taste.answers == 1 else 'answers'}"
        return Verdict(f"Chosen by {answers}", " ".join(rates))

    @property
    def is_only_balanced(self) -> bool:
        """Whether the chances would say how unknown the taste is, and not how sure the results are."""
        taste, is_doubted = self.results.taste, self.results.sureness == "doubtful"
        return bool(taste and not taste.answers and self.place and len(self.results.front) > 1 and not is_doubted)

    @cached_property
    def front(self) -> Front | None:
        if sum(each.matters for each in self.definition.outcomes) < 2 or not (self.best or self.nearest):
            return None
        latest = studies.history(self._seat, descending=True, limit=MOST_POINTS).entries
        front = Front(self.definition, self.results, latest)
        return front if len(front.outcomes) > 1 else None

    @property
    def why_nearest(self) -> str:
        known = {*self.nearest.estimates} if self.nearest else set()
        unread = [each.name for each in self.definition.outcomes if each.has_limit and each.name not in known]
        return f"There is no reading of {' or '.join(unread)} yet." if unread else "This result came nearest."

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
        return Counter(name for each in studies.owed_results(self._seat) for name in each.missing)

    @cached_property
    def checks(self) -> list[tuple[Outcome, Verdict]]:
        measured = [each for each in self.definition.outcomes if each.matters]
        return [(each, verdict) for each in measured if (verdict := trust_in(self._seat, each))]

    @property
    def agreeing(self) -> Verdict | None:
        agreement = self.results.agreement
        return verdicts.agreeing(agreement.overall, bool(agreement.groups)) if agreement else None

    @cached_property
    def groups(self) -> list[tuple[Group, CandidateView]]:
        """A split panel's two sides, each with its favourite."""
        groups = self.results.agreement.groups if self.results.agreement else []
        return [(group, studies.get_candidate(self._seat, group.favourite)) for group in groups]
