"""A question inside a transaction: how it is stored, in which order it is shown, and when it is open."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import timedelta

from sqlalchemy import bindparam
from sqlmodel import col, func, select

from facetwise.app.errors import NotFound
from facetwise.app.service import ADMIN
from facetwise.app.storage.tables import CandidateRow, EntryRow, InvitationRow, QuestionRow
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
from facetwise.engine.history import Answer, Candidate, Failed, History, Question, Said, Skipped, Values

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
    if (key := (question, record.study.last_entry)) not in record.known_answers:
        record.known_answers[key] = answers_by_question(record, [question])[question]
    return list(record.known_answers[key])


def add_entry(record: Record, entry: EntryRow) -> None:
    """Add the log's next entry. Its question's answers are then known without another query."""
    kept = [each for each in answers_to(record, entry.question) if each.id != entry.supersedes]
    record.session.add(entry)
    record.study.last_entry = entry.id
    in_force = kept if entry.kind == "withdrawal" else [*kept, entry]
    record.known_answers[entry.question, entry.id] = sorted(in_force, key=lambda each: each.first)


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


def scorers(record: Record, answers: Sequence[EntryRow]) -> list[str]:
    """The ids of those who have done a judge's part in these answers to a question."""
    if record.definition.compared:
        return [entry.owner for entry in answers]
    return [entry.owner for entry in answers if record.feedback.fills_seat(said_in(entry))]


def is_called_off(record: Record, answers: Sequence[EntryRow]) -> bool:
    """Whether the sample with these answers failed or was skipped at the bench, and so is served to nobody."""
    if record.definition.compared:
        return False
    told = [(entry.owner, said_in(entry)) for entry in answers]
    if any(isinstance(said, Failed) for _, said in told):
        return True
    skippers = {owner for owner, said in told if said == Skipped()}
    invitations = (record.session.get(InvitationRow, owner) for owner in skippers)
    return ADMIN.id in skippers or any(each and each.role == "experimenter" for each in invitations)


def is_fresh(record: Record, candidate: CandidateRow) -> bool:
    hours = record.settings.sample_hours
    return candidate.made_at is not None and (hours is None or record.at - candidate.made_at <= timedelta(hours=hours))


def stale_samples(record: Record, row: QuestionRow) -> list[CandidateRow]:
    """An open question's samples that have been made, and are older than the study allows or of no known age."""
    if record.settings.sample_hours is None or row.status != "open":
        return []
    candidates = (record.find(CandidateRow, id_, "candidate") for id_ in json.loads(row.shown))
    # A comparison serves earlier samples again. A question of one sample is always a new making.
    reuses = record.definition.compared is not None
    return [each for each in candidates if (row.prepared or (reuses and each.made_at)) and not is_fresh(record, each)]


def question_views(record: Record, rows: Sequence[QuestionRow]) -> list[QuestionView]:
    known = candidate_views(record, {id_ for row in rows for id_ in json.loads(row.shown)})
    answers = answers_by_question(record, [row.id for row in rows]) if record.definition.seats else {}
    settings, views = record.settings, []
    for row in rows:
        its = answers.get(row.id, [])
        candidates = tuple(known[id_] for id_ in own_order(record, row, its))
        lacks_media = settings.hold_for_media and not all(candidate.media for candidate in candidates)
        ready = row.prepared or not (settings.holds_samples or lacks_media)
        status = "waiting" if is_waiting(row) else row.status
        stale = tuple(each.code for each in stale_samples(record, row))
        numbers = (len(scorers(record, its)), row.round, row.sitting)
        views.append(QuestionView(row.id, candidates, row.rematch, row.origin, status, ready, *numbers, stale))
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


def _next_sitting(record: Record) -> int:
    """The latest sitting takes another sample until one of its own is ready, scored or closed."""
    its = (QuestionRow.study_id == record.study.id,)
    latest = record.session.exec(select(func.max(QuestionRow.sitting)).where(*its)).one() or 0
    rows = record.session.exec(select(QuestionRow).where(*its, QuestionRow.sitting == latest)).all()
    answers = answers_by_question(record, [row.id for row in rows])
    begun = (row.prepared or row.status != "open" or scorers(record, answers[row.id]) for row in rows)
    return latest + 1 if not rows or any(begun) else latest


def number_question(record: Record, row: QuestionRow) -> None:
    """Give a panel's comparison its round, and a scored sample its sitting."""
    row.round = row.sitting = None
    if record.definition.seats and record.definition.compared:
        row.round = latest_round(record) + 1
    elif record.definition.seats:
        row.sitting = _next_sitting(record)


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
    )
    number_question(record, row)
    record.session.add(row)
    record.moved()
    return row


def set_status(record: Record, row: QuestionRow, status: str) -> None:
    record.study.open += (status == "open") - (row.status == "open")
    row.status = status
    if status == "withdrawn" and not row.handed_out:
        # Nobody has seen its number, so the next round can have it.
        row.round = row.sitting = None


def standing(definition: Definition, answers: Sequence[Answer], closed: bool) -> tuple[str, int]:
    """By the engine's rules, the status of a question with these answers, and what it has cost."""
    id_ = answers[0].question if answers else 0
    alone = History(
        [Question(id_, ())], answers, in_rounds=definition.seats is not None, closed=frozenset([id_] if closed else [])
    )
    return "open" if alone.open else "answered", alone.spent


def _is_complete(record: Record, answers: Sequence[EntryRow]) -> bool:
    """Whether a round waits for nobody. Without a panel, a sample waits for any one judge."""
    if not record.definition.seats:
        return False
    done = scorers(record, answers)
    is_full = not seats_of(record).awaited(done) if record.definition.panel else bool(done)
    return is_full or is_called_off(record, answers)


def tally(record: Record, row: QuestionRow) -> None:
    """Bring a question's status and the study's counts into line with its answers."""
    entries = answers_to(record, row.id)
    answers = [
        Answer(row.id, said_in(entry), judge_key(entry.owner, entry.judge, entry.imported), entry.imported)
        for entry in entries
    ]
    status, spent = standing(record.definition, answers, row.closed or _is_complete(record, entries))
    record.study.spent += spent - row.spent
    row.spent = spent
    set_status(record, row, status)


def withdraw_open(record: Record, unwanted: Callable[[QuestionRow], bool]) -> None:
    """A question that part of a panel has answered is closed instead, so that their answers count."""
    for row in record.open_rows():
        if not unwanted(row):
            continue
        if record.definition.seats and answers_to(record, row.id):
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
