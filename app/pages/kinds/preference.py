"""A judge compares candidates, one question at a time. The fields are those of templates/judging/cards.html."""

import re

from facetwise.app.pages.forms import Typed
from facetwise.app.pages.kinds.cards import Layout, layout, media_digest
from facetwise.app.pages.kinds.scales import card_scales
from facetwise.app.service import Person, Seat
from facetwise.app.studies import Asked, Entry, QuestionView, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Body
from facetwise.engine.history import Ranked, Values

UNUSABLE = "unusable"


def _places(typed: Typed) -> dict[str, list[int]]:
    """The candidates' ids by the place that they were given, best first."""
    places: dict[str, list[int]] = {}
    for name, place in typed.fields.items():
        if (match := re.fullmatch(r"place-([0-9]{1,15})", name)) and place:
            places.setdefault(place, []).append(int(match[1]))
    return dict(sorted(places.items()))


def _nudges(typed: Typed) -> set[tuple[str, str]]:
    """Each ticked box of a hint: the variable, and "more" or "less"."""
    return {(text, name[:4]) for name, text in typed.fields.items() if name.startswith(("more-", "less-"))}


def drawn_for(person: Person, question: QuestionView) -> str:
    """Whose form it is, and their order of the cards, which gives "A is better" its meaning."""
    return " ".join([person.id, *(str(candidate.id) for candidate in question.candidates)])


def require_own_form(person: Person, question: QuestionView, typed: Typed) -> None:
    """A tab that was left open while another judge signed in on the same phone must not answer for them."""
    if typed.text("drawn_for") not in ("", drawn_for(person, question)):
        typed.errors[""] = (
            "That answer was not counted, because its page was drawn for another seat. "
            f"You now answer as {person.name}: look at the cards again."
        )


class Preference:
    page = "judging/page.html"
    bench, bench_title = "sheet", "Samples"

    layout = staticmethod(layout)
    card_scales = staticmethod(card_scales)
    media_digest = staticmethod(media_digest)
    drawn_for = staticmethod(drawn_for)

    def questions(self, seat: Seat, asked: Asked) -> list[QuestionView]:
        return list(asked.questions)

    def arrange(self, questions: list[QuestionView], wanted: int | None) -> list[QuestionView]:
        return sorted(questions, key=lambda question: question.id != wanted)

    def hint(self, typed: Typed) -> dict[str, str]:
        return dict(_nudges(typed))

    def body(self, typed: Typed, study: StudyView, shown: Values | None) -> Body:
        note, hint = typed.text("note"), self.hint(typed)
        if len(hint) < len(_nudges(typed)):
            typed.errors[""] = "A hint is for more or for less of something, not both."
        if choice := typed.choice():
            if hint and choice in ("skip", "both_failed"):
                # These have no favourite for a hint to be about, and one tap must still send them.
                told = ", ".join(f"{way} {name}" for name, way in sorted(hint.items()))
                note, hint = f"{note}\nHint: {told}".strip(), {}
            return {"choice": choice, "note": note, "hint": hint}
        places = _places(typed)
        if not places:
            is_ranking = typed.text("choice") == "ranking"
            typed.errors[""] = "Give at least the best one its place." if is_ranking else "Choose one of the answers."
        unusable = places.pop(UNUSABLE, None)
        if hint and not places:
            typed.errors.setdefault("", "A hint is about your favourite. Give one its place, or take the hint off.")
        return {"ranking": list(places.values()) or None, "unusable": unusable, "note": note, "hint": hint}

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        fields = {"note": entry.note, "choice": entry.body.get("choice", "ranking")}
        said = entry.said if isinstance(entry.said, Ranked) else Ranked(())
        fields |= {f"place-{id_}": str(place) for place, tier in enumerate(said.tiers, 1) for id_ in tier}
        fields |= {f"place-{id_}": UNUSABLE for id_ in said.unusable}
        fields |= {f"{way}-{index}": name for index, (name, way) in enumerate(said.hint.items())}
        return Typed(fields)

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> Layout | None:
        return layout(study, questions[0].candidates) if questions else None

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        return {}


class Panel(Preference):
    """Whoever prepares a panel's samples also serves them, and has a page for both."""

    bench = "panel"
