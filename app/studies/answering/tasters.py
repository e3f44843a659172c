"""Who gives which outcomes. Each judge's scores of a sample are one answer, and the bench's readings another."""

import json
from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.errors import Forbidden, invalid
from facetwise.app.limits import MAX_NAME_LENGTH
from facetwise.app.service import Person, Seat
from facetwise.app.storage.tables import EntryRow, InvitationRow, QuestionRow
from facetwise.app.studies.asking.questions import answers_by_question, question_views, said_in
from facetwise.app.studies.asking.seats import seats_of
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import QuestionView
from facetwise.engine.definition import Definition
from facetwise.engine.definition.outcomes import leading
from facetwise.engine.errors import nearest, quoted
from facetwise.engine.feedback import Body
from facetwise.engine.history import Failed, Measured, Said, Skipped

# Begins the id of a taster who has no link, and whose scores someone else types in.
ON_PAPER = "paper "
# Paper may be typed in after its samples were closed, so this many of those are offered too.
EARLIER_SAMPLES = 24


def has_tasters(definition: Definition) -> bool:
    """Whether judges are there for some outcomes only. Where all are measured, a judge may enter results."""
    return any(outcome.is_judged for outcome in definition.outcomes)


def taster_named(record: Record, name: str) -> Person:
    """The seated judge of that name, or else someone who is known only by it."""
    if not (name := " ".join(clean_text(name, "judge", MAX_NAME_LENGTH - len(ON_PAPER)).split())):
        raise invalid("judge", "needs the name of the person who gave these scores")
    for judge in seats_of(record).judges:
        if judge.name.casefold() == name.casefold():
            return Person(judge.id, judge.name, "judge")
    return Person(f"{ON_PAPER}{name.casefold()}"[:MAX_NAME_LENGTH], name, "judge")


def speaker(record: Record, judge: str | None) -> Person:
    """Whose answer is being given: the token's holder's, or the named judge's, whose paper they are typing in."""
    if judge is None:
        return record.seat.person
    if record.seat.person.role == "judge":
        raise Forbidden("A judge answers only for themselves.")
    if not any(outcome.kind == "scored" for outcome in record.definition.outcomes):
        raise invalid("judge", "is for scores that were given on paper, and this study has no scored outcome")
    taster, seats = taster_named(record, judge), seats_of(record)
    if taster.id.startswith(ON_PAPER) and record.definition.panel and not seats.free:
        advice = nearest(judge, [each.name for each in seats.judges])
        raise invalid("judge", f"{quoted(judge)} is not on the panel, whose seats are all taken.{advice}")
    return taster


def taster_names(seat: Seat) -> tuple[list[str], bool]:
    """The seated judges and those who have scored on paper, and whether the panel has room for another."""
    with reading(seat) as record:
        seats = seats_of(record)
        on_paper = select(EntryRow.owner, EntryRow.judge).where(
            EntryRow.study_id == seat.study_id, col(EntryRow.owner).startswith(ON_PAPER)
        )
        has_room = bool(seats.free or not record.definition.panel)
        others = sorted(dict(record.session.exec(on_paper.distinct()).all()).values()) if has_room else []
        return list(dict.fromkeys([*(judge.name for judge in seats.judges), *others])), has_room


def samples_served(seat: Seat) -> list[QuestionView]:
    """Those that can be scored: the open ones, and then the latest of the others that were tasted."""
    with reading(seat) as record:
        closed = (
            QuestionRow.study_id == seat.study_id,
            QuestionRow.status == "answered",
            QuestionRow.origin != "import",
        )
        query = select(QuestionRow).where(*closed).order_by(col(QuestionRow.id).desc()).limit(EARLIER_SAMPLES)
        earlier = record.session.exec(query).all()
        answers = answers_by_question(record, [row.id for row in earlier])
        made = [
            row
            for row in earlier
            if all(isinstance(said_in(entry), Measured) for entry in bench_answers(record, answers[row.id]))
        ]
        return question_views(record, [*(row for row in record.open_rows() if row.handed_out), *made])


def _named(definition: Definition, body: Body) -> tuple[list[str], list[str]]:
    """The scored outcomes that a body names, and the others. What is amiss in it is left for `Feedback.read`."""
    typed = [each for each in definition.outcomes if each.formula is None and each.kind != "compared"]
    parts = (part for key in ("outcomes", "missing") if isinstance(part := body.get(key), dict | list | tuple))
    names = [name for part in parts for name in part]
    names += [leading(typed).name] if typed and body.get("value") is not None else []
    named = [each for each in typed if each.name in names]
    return [each.name for each in named if each.is_judged], [each.name for each in named if not each.is_judged]


def require_own_outcomes(record: Record, person: Person, body: Body) -> None:
    """A judge gives only scores, and an experimenter none of their own. The admin may be both."""
    if person.role == "admin" or not has_tasters(record.definition):
        return
    scored, measured = _named(record.definition, body)
    if person.role != "judge" and scored:
        raise Forbidden(f'{quoted(scored[0])} is scored by the judges. For scores on paper, name their "judge".')
    if person.role == "judge" and measured:
        raise Forbidden(f"{quoted(measured[0])} is entered at the bench, and not by a judge. Nothing was saved.")
    if person.role == "judge" and not record.definition.compared and (body.get("failed") or body.get("actual")):
        raise Forbidden("How a sample was made is entered at the bench. A judge can skip one that they cannot score.")


def is_judge(record: Record, owner: str) -> bool:
    invitation = record.session.get(InvitationRow, owner)
    return invitation.role == "judge" if invitation else owner.startswith(ON_PAPER)


def has_readings(definition: Definition, said: Said) -> bool:
    """Whether it says anything of a sample that is the bench's to say. A skip may be anyone's."""
    if not isinstance(said, Measured):
        return isinstance(said, Failed)
    pairs = zip(definition.outcomes, said.given, strict=False)
    return not any(said.given) or any(given and not outcome.is_judged for outcome, given in pairs)


def bench_answers(record: Record, answers: Sequence[EntryRow]) -> list[EntryRow]:
    if not has_tasters(record.definition):
        return list(answers)
    told = ((entry, said_in(entry)) for entry in answers)
    return [
        entry
        for entry, said in told
        if (not is_judge(record, entry.owner) if isinstance(said, Skipped) else has_readings(record.definition, said))
    ]


def open_to(record: Record, person: Person, body: Body, answers: Sequence[EntryRow]) -> list[EntryRow]:
    """Those of a question's answers that this body may repeat, add to or replace. Nobody adds to another's scores."""
    definition = record.definition
    if not has_tasters(definition) or any(len(json.loads(entry.shown)) > 1 for entry in answers):
        return list(answers)
    (scored, measured), own = _named(definition, body), [entry for entry in answers if entry.owner == person.id]
    if person.role == "judge":
        return own
    if not scored:
        return bench_answers(record, answers)
    return [entry for entry in own if measured or record.feedback.fills_seat(said_in(entry))]
