"""Two people answer, correct, undo and change a study in any order, each from a page that may be out of date."""

import copy
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from facetwise.app import studies
from facetwise.app.errors import Conflict
from facetwise.app.service import Person
from facetwise.app.studies import Disputed, Result
from facetwise.app.studies.asking import steps
from tests.support.studies import measurement

OUTCOMES = [{"name": "yield", "goal": "maximize"}, {"name": "pH"}, {"name": "mass"}]
DEFINITION = measurement(objective=None, outcomes=OUTCOMES[:2], budget=2)
PEOPLE = st.sampled_from(["Ann", "Bo"])
QUESTIONS = st.sampled_from([1, 1, 2])
CELLS = st.sampled_from([["yield"], ["pH"], ["yield", "pH"], ["mass"], ["yield"], ["pH"], []])


@dataclass
class Deed:
    """What one acknowledged save did to one experiment: it gave these readings, or with none said that it failed."""

    who: str
    readings: dict
    turn: int
    # An owner's correction of their own answer is undone together with it.
    replaces_own: bool = False


def result_of(deeds):
    found = {}
    for deed in deeds:
        found = found | deed.readings if deed.readings else {}
    return found


def body_of(readings):
    return {"outcomes": readings} if readings else {"failed": True}


class TwoPeople(RuleBasedStateMachine):
    def __init__(self, service, archive):
        super().__init__()
        self.admin = service.seat(studies.restore_study(service, copy.deepcopy(archive)).id)
        self.seats = {who: service.seat(self.admin.study_id, Person(who, who, "experimenter")) for who in ("Ann", "Bo")}
        self.definition, self.turns = copy.deepcopy(DEFINITION), count(1)
        self.deeds, self.owners, self.newest = {}, {}, {}
        self.pages = {who: {} for who in self.seats}

    def typed(self, who, cells, looks):
        """Readings that nobody has typed before, so that one which is lost cannot pass for another."""
        if looks:
            self.pages[who] = dict(self.newest)
        names = [each["name"] for each in self.definition["outcomes"]]
        return {name if name in names else "yield": float(next(self.turns)) for name in cells}

    def acknowledge(self, who, question, readings, replaces_own=False):
        if not self.deeds.get(question):
            self.owners[question] = who
        self.deeds.setdefault(question, []).append(Deed(who, readings, next(self.turns), replaces_own))

    @initialize(people=st.permutations(["Ann", "Bo"]))
    def share_one_result(self, people):
        """Chance alone seldom gets this far, where most can go wrong. The other experiment starts open."""
        for who, cell in zip(people, ("yield", "pH"), strict=True):
            self.save_twice(who, 1, [cell], looks=False, choice=None)

    @rule(
        who=PEOPLE,
        question=QUESTIONS,
        cells=CELLS,
        looks=st.booleans(),
        choice=st.sampled_from([None, "correct", "another"]),
    )
    def save_twice(self, who, question, cells, looks, choice):
        readings, seen = self.typed(who, cells, looks), self.pages[who].get(question, 0)
        choice, deeds = choice if seen else None, self.deeds.get(question)
        stored = result_of(deeds or [])
        is_the_same = bool(deeds) and not stored and not readings
        differs = bool(deeds) and not is_the_same and (not stored or not readings or bool(stored.keys() & readings))
        is_chosen = choice == "another" or (choice == "correct" and seen == self.newest.get(question))
        results = {question: Result(body_of(readings), seen, choice)}
        if (seen and not deeds) or (differs and not is_chosen):
            with pytest.raises(Disputed):
                studies.save_results(self.seats[who], results)
            return
        (receipt,), (again,) = (studies.save_results(self.seats[who], results) for _ in range(2))
        assert (receipt.question != question) == (choice == "another")
        assert not again.changed
        # Only "failed" can be typed twice, and that is taken for the same form sent again.
        assert receipt.changed or not readings
        if receipt.changed:
            self.acknowledge(who, receipt.question, readings)

    @precondition(lambda self: self.newest)
    @rule(
        who=PEOPLE,
        question=QUESTIONS,
        cells=CELLS.filter(bool),
        looks=st.booleans(),
        withdraws=st.sampled_from([False, False, True]),
    )
    def edit_in_the_history(self, who, question, cells, looks, withdraws):
        readings, seat = self.typed(who, cells, looks), self.seats[who]
        if not (entry := self.pages[who].get(question)):
            return

        def send():
            return (
                studies.withdraw_entry(seat, entry)
                if withdraws
                else studies.correct_entry(seat, entry, body_of(readings))
            )

        if entry == self.newest.get(question):
            send()
            self.acknowledge(who, question, readings, replaces_own=self.owners[question] == who)
            if withdraws:
                del self.deeds[question]
        with pytest.raises(Conflict):
            send()

    @precondition(lambda self: self.newest)
    @rule(who=PEOPLE)
    def undo_twice(self, who):
        own = [(deed.turn, id_, deed) for id_, deeds in self.deeds.items() for deed in deeds if deed.who == who]
        offered = studies.last_answer(self.seats[who])
        if not own:
            assert offered is None
            return
        _, question, last = max(own)
        undone = [deed for deed in self.deeds[question] if deed is last or (last.replaces_own and deed.who == who)]
        assert (offered.question, offered.body.get("outcomes", {})) == (question, result_of(undone))
        studies.undo_entries(self.seats[who], [offered.id])
        self.deeds[question] = [deed for deed in self.deeds[question] if deed not in undone]
        with pytest.raises(Conflict):
            studies.undo_entries(self.seats[who], [offered.id])

    @rule(change=st.sampled_from(["budget", "outcome", "bound", "pause"]))
    def change_the_study(self, change):
        if change == "pause":
            with suppress(Conflict):
                (studies.resume if studies.get_study(self.admin).state == "paused" else studies.pause)(self.admin)
        elif change == "budget":
            self.definition["budget"] = max(self.definition["budget"], len(self.newest)) + 1
            studies.extend(self.admin, self.definition["budget"])
        else:
            self.definition["outcomes"] = OUTCOMES if change == "outcome" else self.definition["outcomes"]
            self.definition["variables"][0]["high"] = 21 if change == "bound" else 80
            studies.change_definition(self.admin, self.definition)

    @invariant()
    def nothing_acknowledged_is_lost_and_nothing_counts_twice(self):
        entries = studies.history(self.admin, limit=None).entries
        expected = sorted((id_, result_of(deeds)) for id_, deeds in self.deeds.items() if deeds)
        assert (
            sorted(((each.question, each.body.get("outcomes", {})) for each in entries), key=lambda each: each[0])
            == expected
        )
        assert studies.get_study(self.admin).answered == len(expected)
        self.newest = {each.question: each.id for each in entries}


def test_nothing_acknowledged_is_lost_and_nothing_counts_twice(new_service):
    service = new_service(jobs=False)
    seat = service.seat(studies.create_study(service, DEFINITION).id)
    studies.ask(seat, 2)
    steps.advance(service, seat.study_id)
    assert [question.id for question in studies.ask(seat, 2).questions] == [1, 2]
    archive = studies.dump_study(seat)
    limits = {"max_examples": 20, "stateful_step_count": 20, "suppress_health_check": list(HealthCheck)}
    run_state_machine_as_test(
        lambda: TwoPeople(service, archive), settings=settings(derandomize=True, deadline=None, **limits)
    )
