"""Asking and answering."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Member, Reading, Running
from facetwise.app.api.replies.answers import Owed, Receipt
from facetwise.app.api.replies.questions import Asked, QuestionView
from facetwise.app.api.shapes import Given
from facetwise.app.errors import invalid
from facetwise.app.limits import MAX_OPEN_QUESTIONS, MAX_WAIT_SECONDS
from facetwise.engine.feedback import Body
from facetwise.engine.history import Choice
from facetwise.engine.limits import MAX_BATCH

router = APIRouter(prefix="/api/studies/{study_id}", tags=["Questions and answers"])

Judge = Annotated[str | None, Field(description="Who gave these scores on paper. A judge cannot send this.")]


class Correction(Given):
    """One of `value`, `outcomes`, `failed`, `choice`, and `ranking` with or without `unusable`."""

    value: float | None = None
    outcomes: dict[str, Any] | None = Field(
        None,
        description='By name: a number, a list of readings, {"mean", "sem"}, a label, or true or false. '
        "Those left out can be added later.",
    )
    missing: list[Any] | None = Field(None, description="The outcomes whose readings will never come.")
    failed: bool | None = None
    ranking: list[Any] | None = Field(None, description="Candidate ids, best first. An inner list is a tie.")
    unusable: list[Any] | None = Field(None, description="The ids of candidates that could not be made or judged.")
    hint: dict[str, Any] | None = Field(
        None, description='The favourite would be better with "more" or "less" of these.'
    )
    choice: Choice | None = Field(None, description='"a" is the first candidate. An experiment takes only "skip".')
    actual: dict[str, Any] | None = Field(None, description="The settings really used, where they differed.")
    note: str | None = None

    def body(self) -> Body:
        return {name: part for name in Correction.model_fields if (part := getattr(self, name)) is not None}


class Answer(Correction):
    """One of `value`, `outcomes`, `failed`, `choice`, and `ranking` with or without `unusable`."""

    replace: bool | None = Field(None, description="Correct your earlier answer to this question.")
    judge: Judge = None


class AnswerTo(Correction):
    question: int


class Answers(Given):
    answers: list[AnswerTo] = Field(min_length=1, max_length=MAX_OPEN_QUESTIONS)
    replace: bool | None = Field(None, description="Correct your earlier answers to these questions.")
    judge: Judge = None


class CandidateReadings(Given):
    outcomes: dict[str, Any] | None = Field(None, description="As in an answer.")
    missing: list[Any] | None = Field(None, description="The outcomes whose readings will never come.")
    note: str | None = None
    replace: bool | None = Field(None, description="Correct your earlier readings of this candidate.")
    judge: Judge = None


class Idea(Given):
    values: dict[str, Any]


@router.post("/ask", response_model_exclude_defaults=True)
async def ask(
    seat: Answering,
    count: Annotated[int, Query(ge=1, le=MAX_BATCH, description="How many questions should be open.")] = 1,
    wait: Annotated[float, Query(ge=0, description=f"Seconds. More than {MAX_WAIT_SECONDS} counts as that.")] = 30,
) -> Asked:
    """The open questions, waiting while the study thinks. Safe to repeat. Empty when it is paused or has ended."""
    return Asked.of(await studies.ask_and_wait(seat, count, wait))


@router.get("/questions")
def list_open_questions(seat: Reading) -> list[QuestionView]:
    """The open questions with their codes and settings, in any state. Unlike `ask`, this hands nothing out."""
    return [QuestionView.of(each) for each in studies.open_questions(seat)]


@router.post("/questions", status_code=201)
def propose_idea(seat: Answering, idea: Idea) -> QuestionView:
    """Try your own candidate. It must meet the constraints. In a preference study it meets the best so far."""
    return QuestionView.of(studies.propose(seat, idea.values))


@router.get("/questions/{question_id}")
def read_question(seat: Member, question_id: int) -> QuestionView:
    return QuestionView.of(studies.get_question(seat, question_id))


@router.post("/questions/{question_id}/repeat", status_code=201)
def repeat_question(seat: Running, question_id: int) -> QuestionView:
    """Ask an earlier question again, as a new one."""
    return QuestionView.of(studies.repeat(seat, question_id))


@router.put("/questions/{question_id}/answer")
def answer_question(seat: Answering, question_id: int, answer: Answer) -> Receipt:
    """Your answer. The same one again changes nothing. A different one is a 409 unless `replace` is true."""
    return Receipt.of(studies.answer(seat, question_id, answer.body(), bool(answer.replace), answer.judge))


@router.delete("/questions/{question_id}/answer")
def withdraw_own_answer(seat: Answering, question_id: int) -> Receipt:
    """Withdraw your answer. The question is open again unless someone else has answered it."""
    return Receipt.of(studies.withdraw(seat, question_id))


@router.post("/undo")
def undo_last_answer(seat: Answering) -> Receipt:
    """Take back your last step: an answer, outcomes that you added to a result, or an answer to a trade-off."""
    return Receipt.of(studies.undo(seat))


@router.put("/answers")
def answer_questions(seat: Answering, given: Answers) -> list[Receipt]:
    """Your answers to several questions, all or none. A refusal names a question by its id: `questions[7].value`."""
    bodies = {each.question: each.body() for each in given.answers}
    if len(bodies) < len(given.answers):
        raise invalid("answers", "name a question more than once")
    return [Receipt.of(each) for each in studies.answer_many(seat, bodies, bool(given.replace), given.judge)]


@router.put("/candidates/{candidate_id}/readings")
def record_readings(seat: Answering, candidate_id: int, given: CandidateReadings) -> Receipt:
    """Beside a compared outcome, a candidate's other outcomes. They cost no budget, and may come in parts."""
    body = {name: part for name, part in given if name not in ("replace", "judge")}
    return Receipt.of(studies.record_readings(seat, candidate_id, body, bool(given.replace), given.judge))


@router.get("/owed")
def list_owed(seat: Reading) -> list[Owed]:
    """The samples that still lack a reading. Add it by answering the question again, or to a compared candidate."""
    return [Owed.of(each) for each in studies.owed_results(seat)]


@router.put("/answers/{answer_id}")
def correct_answer(seat: Running, answer_id: int, correction: Correction) -> Receipt:
    """Correct any answer of the history, imported ones too. The log keeps both."""
    return Receipt.of(studies.correct_entry(seat, answer_id, correction.body()))


@router.delete("/answers/{answer_id}")
def withdraw_answer(seat: Running, answer_id: int) -> Receipt:
    """Withdraw any answer of the history. The log keeps it."""
    return Receipt.of(studies.withdraw_entry(seat, answer_id))
