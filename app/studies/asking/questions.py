"""A question inside a transaction: how it is stored, in which order it is shown, and when it is open."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from sqlalchemy import bindparam
from sqlmodel import col, func, select

from facetwise.app.errors import NotFound
from facetwise.app.storage.tables import EntryRow, InvitationRow, QuestionRow
from facetwise.app.studies.asking.seats import seats_of
from facetwise.app.studies.records.amendments import said_today
from facetwise.app.studies.records.candidates import (
    candidate_views,
    digest,
    fingerprint,
    store_candidates,
    stored_values,
)
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.snapshots import judge_key
from facetwise.app.studies.views import QuestionView
from facetwise.engine.amendments import review
from facetwise.engine.definition import Definition
from facetwise.engine.errors import Problem
from facetwise.engine.feedback.codec import decode
from facetwise.engine.feedback.serving import serving_order
from facetwise.engine.history import Answer, Candidate, History, Question, Said, Values

# Every click needs this, and building a statement takes longer than running it.
_ENTRIES = (
    select(EntryRow)
    .where(EntryRow.study_id == bindparam("study"), col(EntryRow.question).in_(bindparam("questions", expanding=True)))
    .order_by(col(EntryRow.first))
)
# The origins of the questions that people add themselves.
OWN = ("idea", "repeat")


def find_question(record: Record, question_id: int) -> QuestionRow:
    """A judge is invited to what the study asks, not to the results that were imported into it."""
    row = record.find(QuestionRow, question_id, "question")
    if row.origin == "import" and record.seat.person.role == "judge":
        raise NotFound("This study has no such question.")
    return row


def engine_question(record: Record, row: QuestionRow, order: Sequence[int] | None = None) -> Question:
    """With its candidates in the engine's order, or else in `order`."""
    ids = order or json.loads(row.candidates)
    return Question(row.id, tuple(Candidate(id_, stored_values(record, id_)) for id_ in ids), row.repeat)


def said_in(entry: EntryRow) -> Said:
    return decode(json.loads(said_today(entry) or "null"))


def answers_by_question(record: Record, questions: Collection[int]) -> dict[int, list[EntryRow]]:
    """Those in force, in the order given."""
    entries = record.session.exec(_ENTRIES, params={"study": record.study.id, "questions": list(questions)}).all()
    superseded = {entry.supersedes for entry in entries}
    found = defaultdict(list)
    for entry in entries:
        if entry.kind != "withdrawal" and entry.id not in superseded:
            found[entry.question].append(entry)
    return found


def answers_to(record: Record, question: int) -> list[EntryRow]:
    return answers_by_question(record, [question])[question]


def order_at(row: QuestionRow, seat: int | None) -> list[int]:
    """The candidates as they are served at one seat of a panel, or with no seat as they were drawn."""
    shown: list[int] = json.loads(row.shown)
    return shown if seat is None else [shown[place] for place in serving_order(len(shown), seat)]


def own_order(record: Record, row: QuestionRow, answers: Sequence[EntryRow]) -> list[int]:
    """The order in which this person is, or was, shown the candidates."""
    person = record.seat.person
    for entry in answers:
        if entry.owner == person.id:
            return list(json.loads(entry.shown))
    invitation = record.session.get(InvitationRow, person.id) if record.definition.panel else None
    return order_at(row, invitation.seat if invitation else None)


def is_waiting(row: QuestionRow) -> bool:
    """Whether it waits for the next batch. Until then it is kept as withdrawn, so that no step takes it for open."""
    return row.origin in OWN and row.status == "withdrawn" and not row.handed_out


def question_views(record: Record, rows: Sequence[QuestionRow]) -> list[QuestionView]:
    known = candidate_views(record, {id_ for row in rows for id_ in json.loads(row.shown)})
    answers = answers_by_question(record, [row.id for row in rows]) if record.definition.panel else {}
    settings, views = record.settings, []
    for row in rows:
        its = answers.get(row.id, [])
        candidates = tuple(known[id_] for id_ in own_order(record, row, its))
        lacks_media = settings.hold_for_media and not all(candidate.media for candidate in candidates)
        ready = row.prepared or not (settings.hold_until_ready or lacks_media)
        status = "waiting" if is_waiting(row) else row.status
        views.append(QuestionView(row.id, candidates, row.rematch, row.origin, status, ready, len(its), row.round))
    return views


def _drawn_order(record: Record, ids: list[int], candidates: Sequence[Values]) -> list[int]:
    """Drawn from the seed and the history, so that a restored study shows the same order."""
    draw = digest(record.definition.seed, record.study.spent, [fingerprint(values) for values in candidates])
    left, number, order = list(ids), int(draw, 16), []
    while left:
        number, place = divmod(number, len(left))
        order.append(left.pop(place))
    return order


def _have_met(record: Record, ids: Sequence[int]) -> bool:
    """Whether exactly these candidates have been compared."""
    answered = (QuestionRow.study_id == record.study.id, QuestionRow.status == "answered")
    judged = (col(QuestionRow.spent) > 0) | (col(QuestionRow.origin) == "import")
    lists = record.session.exec(select(QuestionRow.shown).where(*answered, judged))
    return any(set(json.loads(shown)) == set(ids) for shown in lists)


def latest_round(record: Record) -> int:
    highest = select(func.max(QuestionRow.round)).where(QuestionRow.study_id == record.study.id)
    return record.session.exec(highest).one() or 0


def add_question(
    record: Record, candidates: Sequence[Values], *, origin: str, repeat: bool, handed_out: bool
) -> QuestionRow:
    """Store an open question whose candidates are in the engine's order."""
    study = record.study
    ids = store_candidates(record, candidates)
    # Two earlier samples that have never met are a new question to the judge.
    rematch = repeat and (len(ids) == 1 or origin == "repeat" or _have_met(record, ids))
    study.last_question += 1
    study.open += 1
    row = QuestionRow(
        study_id=study.id,
        id=study.last_question,
        candidates=json.dumps(ids),
        shown=json.dumps(_drawn_order(record, ids, candidates)),
        repeat=repeat,
        rematch=rematch,
        origin=origin,
        handed_out=handed_out,
        after_entry=study.last_entry,
        round=latest_round(record) + 1 if record.definition.panel else None,
    )
    record.session.add(row)
    record.moved()
    return row


def set_status(record: Record, row: QuestionRow, status: str) -> None:
    record.study.open += (status == "open") - (row.status == "open")
    row.status = status
    if status == "withdrawn" and not row.handed_out:
        # Nobody has seen its number, so the next round can have it.
        row.round = None


def standing(definition: Definition, answers: Sequence[Answer], closed: bool) -> tuple[str, int]:
    """By the engine's rules, the status of a question with these answers, and what it has cost."""
    id_ = answers[0].question if answers else 0
    alone = History(
        [Question(id_, ())], answers, in_rounds=definition.seats is not None, closed=frozenset([id_] if closed else [])
    )
    return "open" if alone.open else "answered", alone.spent


def tally(record: Record, row: QuestionRow) -> None:
    """Bring a question's status and the study's counts into line with its answers."""
    entries = answers_to(record, row.id)
    answers = [
        Answer(row.id, said_in(entry), judge_key(entry.owner, entry.judge, entry.imported), entry.imported)
        for entry in entries
    ]
    is_full = bool(record.definition.panel) and not seats_of(record).awaited([entry.owner for entry in entries])
    status, spent = standing(record.definition, answers, row.closed or is_full)
    record.study.spent += spent - row.spent
    row.spent = spent
    set_status(record, row, status)


def withdraw_open(record: Record, unwanted: Callable[[QuestionRow], bool]) -> None:
    """A question that part of a panel has answered is closed instead, so that their answers count."""
    for row in record.open_rows():
        if not unwanted(row):
            continue
        if record.definition.panel and answers_to(record, row.id):
            row.closed = True
            tally(record, row)
        else:
            set_status(record, row, "withdrawn")
        record.moved(evidence=row.closed)


def withdraw_unseen(record: Record) -> None:
    """Drop what was suggested from an older history, where nobody can be acting on it yet."""
    withdraw_open(record, lambda row: not row.handed_out)


def set_aside_rows(record: Record) -> list[QuestionRow]:
    """Experiments that were withdrawn after someone may have begun them. Their results are still taken."""
    if record.definition.compared:
        return []
    begun = (QuestionRow.status == "withdrawn", col(QuestionRow.handed_out), QuestionRow.origin != "import")
    query = select(QuestionRow).where(QuestionRow.study_id == record.study.id, *begun)
    return list(record.session.exec(query.order_by(col(QuestionRow.id))))


def misfits(record: Record, row: QuestionRow) -> list[Problem]:
    """Why the question does not fit today's definition. That the context has moved on since is no reason."""
    return review.misfits(record.definition, engine_question(record, row), any_context=True)
