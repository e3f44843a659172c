"""A study that simulated people answer, and the account of how it ended."""

from collections.abc import Iterator

from facetwise.app.files.errors import counted
from facetwise.app.simulation.decision_maker import DecisionMaker
from facetwise.app.simulation.judge import Flaws, Judge, panel
from facetwise.app.simulation.outcomes import Outcome, Results, goals_of, meets_limits, outcomes_of
from facetwise.app.simulation.problem import Problem
from facetwise.app.simulation.tasting import Tasting
from facetwise.app.simulation.telling import TradeOffs, tell
from facetwise.app.simulation.wording import amount, listing
from facetwise.engine import Optimizer, Question


class SimulatedStudy:
    def __init__(
        self,
        problem: Problem,
        optimizer: Optimizer,
        flaws: Flaws,
        careless: int,
        trade_offs: int,
        tasting: Tasting | None = None,
    ) -> None:
        """`tasting` answers where some outcome is neither measured nor a formula, and the only one is not compared."""
        self._tasting = tasting
        self._problem, self._optimizer, self._flaws = problem, optimizer, flaws
        self._definition = definition = optimizer.definition
        self._judges = panel(problem, definition.seed, flaws, definition.panel or 1, careless)
        self._bench = Judge(problem, f"{definition.seed}, bench", noise=flaws.noise)
        self._decision_maker = DecisionMaker(problem, definition.seed) if trade_offs else None
        self._trade_offs = self._decision_maker and TradeOffs(optimizer, self._decision_maker, trade_offs)
        self._answered, self._shown = 0, 1
        self._made: set[int] = set()
        self._failed: set[int] = set()

    def answer_batch(self, size: int) -> int:
        """Ask for a batch and answer it. Returns how many questions it had: 0 once the study has ended."""
        questions = self._optimizer.ask_batch(size)
        for question in questions:
            candidates = [each.values for each in question.candidates]
            if self._tasting:
                self._taste(self._tasting, question)
            if not self._tasting or len(candidates) > 1:
                tell(self._optimizer, question, [judge.answer(candidates) for judge in self._judges])
            self._shown = max(self._shown, len(candidates))
            self._made.update(each.id for each in question.candidates)
            self._failed.update(each.id for each in question.candidates if self._problem.value(each.values) is None)
        self._answered += len(questions)
        if self._trade_offs:
            self._trade_offs.catch_up(self._answered)
        return len(questions)

    def _taste(self, tasting: Tasting, question: Question) -> None:
        """Beside a compared outcome, a candidate is read and scored when it is first made."""
        is_alone = len(question.candidates) == 1
        for candidate in (each for each in question.candidates if is_alone or each.id not in self._made):
            truth, readings = self._problem.results(candidate.values), self._bench.answer([candidate.values]).results
            for answer in tasting.answers(truth, readings) if truth and readings else ():
                if is_alone:
                    self._optimizer.tell(question.id, **answer)
                else:
                    self._optimizer.record(candidate.id, **answer)
            if is_alone and not truth:
                self._optimizer.tell(question.id, failed=True)

    def account(self) -> Iterator[str]:
        definition = self._definition
        noun = {1: "sample" if definition.seats else "measurement", 2: "comparison"}.get(self._shown, "ranking")
        answers = counted(self._answered, f"simulated {noun}")
        yield f"{definition.name}: {answers}, by the method {definition.method} with seed {definition.seed}."
        if self._shown > 1:
            yield self._about_the_judges()
        if self._tasting and self._tasting.tasters:
            yield self._about_the_tasters(self._tasting)
        if self._answered < definition.budget:
            yield "The study ended early, because everything had been tried."
        if self._failed:
            yield f"The table has no result for {counted(len(self._failed), 'candidate')}, which counted as failed."
        best = self._optimizer.best()
        if best is None or (truth := self._problem.results(best.values)) is None:
            yield "No candidate succeeded, so there is no best."
            return
        yield from ("", "The best candidate found:")
        present = (each for each in definition.variables if best.values.get(each.name) is not None)
        yield from listing({each.name: amount(best.values[each.name], each.unit) for each in present})
        yield from ("", *self._against_the_truth(truth))

    def _about_the_judges(self) -> str:
        noise, slips = _amount(self._problem.goal, self._flaws.noise, 3), f"{100 * self._flaws.reverse:g}%"
        flaws = f"each look is off by about {noise}, and {slips} of answers are slips"
        judged = f"{counted(len(self._judges), 'judge')} saw {counted(len(self._made), 'sample')}"
        return f"{judged}: {flaws}." if self._flaws.noise or self._flaws.reverse else f"{judged}."

    @staticmethod
    def _about_the_tasters(tasting: Tasting) -> str:
        noises = ", ".join(f"{noise:.3g} in {name}" for name, noise in tasting.noises.items() if noise)
        flaws = [f"a level of their own, about {tasting.level:.1%} of the scale from the others'"] * bool(tasting.level)
        flaws += [f"noise of about {noises}"] * bool(noises)
        scored = f"{counted(len(tasting.tasters), 'simulated taster')} scored each sample"
        return f"{scored}, each with {', and '.join(flaws)}." if flaws else f"{scored}."

    def _against_the_truth(self, truth: Results) -> Iterator[str]:
        problem, goal = self._problem, self._problem.goal
        if len(goals_of(problem.definition)) == 1:
            found, possible = (_amount(goal, value) for value in (truth[goal["name"]], problem.optimum))
            yield f"Its true {goal['name']} is {found}. The best possible is {possible}."
        if len(outcomes_of(problem.definition)) > 1:
            yield f"Its true results: {self._listed(truth)}."
        if not meets_limits(problem.definition, truth):
            yield "It does not meet the limits."
        if self._decision_maker and self._trade_offs:
            answers, favourite = counted(self._trade_offs.given, "trade-off"), self._decision_maker.favourite()
            yield f"The simulated decision maker answered {answers}, and would most like: {self._listed(favourite)}."

    def _listed(self, results: Results) -> str:
        known = (each for each in outcomes_of(self._problem.definition) if each["name"] in results)
        return ", ".join(f"{each['name']} {_amount(each, results[each['name']])}" for each in known)


def _amount(outcome: Outcome, value: float, digits: int = 6) -> str:
    return amount(f"{value:.{digits}g}", outcome.get("unit"))
