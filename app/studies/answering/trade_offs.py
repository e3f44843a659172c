"""Trade-offs: which of two sets of outcomes a person would rather have. They cost no budget."""

import json
from typing import get_args

from sqlmodel import col, select

from facetwise.app.errors import Conflict, NotFound, invalid
from facetwise.app.limits import MAX_TRADE_OFFS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import TradeOffRow, WeighingRow
from facetwise.app.studies.asking.questions import withdraw_unseen
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import weighings
from facetwise.app.studies.reporting import fitted
from facetwise.app.studies.views import Receipt, TradeOffAnswer, TradeOffView
from facetwise.engine.history import TradeOffChoice


def _options(record: Record, row: TradeOffRow) -> tuple[dict[str, float], ...]:
    names = [outcome.name for outcome in record.definition.outcomes]
    return tuple(
        {name: reading for name, reading in zip(names, readings, strict=False) if reading is not None} | former
        for readings, former in zip(json.loads(row.options), json.loads(row.former or "[{}, {}]"), strict=True)
    )


def _open(record: Record) -> list[TradeOffRow]:
    answered = {trade_off.id for _, trade_off in weighings(record)}
    standing = select(TradeOffRow).where(TradeOffRow.study_id == record.study.id, ~col(TradeOffRow.withdrawn))
    return [row for row in record.session.exec(standing.order_by(col(TradeOffRow.id))) if row.id not in answered]


def withdraw_open_trade_offs(record: Record) -> None:
    for row in _open(record):
        row.withdrawn = True


def _first_open(record: Record) -> TradeOffView | None:
    return next((TradeOffView(row.id, _options(record, row)) for row in _open(record)), None)


def ask_trade_off(seat: Seat) -> TradeOffView | None:
    """The open trade-off, or a new one. None while there is nothing to weigh, or the study is paused."""
    with reading(seat) as record:
        if record.study.paused or not record.view().has_trade_offs:
            return None
        if waiting := _first_open(record):
            return waiting
        stored = record.stored
    with fitted(seat) as found:
        options = found.next_trade_off()
    if options is None:
        return None
    with editing(seat) as record:
        number = record.next_number(TradeOffRow)
        if record.stored == stored and not _open(record) and number <= MAX_TRADE_OFFS:
            record.session.add(TradeOffRow(study_id=seat.study_id, id=number, options=json.dumps(options)))
        return _first_open(record)


def own_latest(record: Record, trade_off_id: int | None = None) -> WeighingRow | None:
    """This person's answer to one trade-off, or their last to any."""
    own = [each for each, _ in weighings(record) if each.owner == record.seat.person.id]
    return max((each for each in own if trade_off_id in (None, each.trade_off)), key=lambda each: each.id, default=None)


def _receipt(record: Record, row: WeighingRow, changed: bool = True) -> Receipt:
    return Receipt(row.id, None, record.state, record.study.spent, changed, trade_off=row.trade_off)


def _log(record: Record, trade_off_id: int, choice: str | None) -> Receipt:
    # Once the study has finished they are still taken, because they choose the recommendation.
    if record.study.paused:
        raise Conflict("The study is paused. It goes on when the admin resumes it.")
    person, study = record.seat.person, record.study
    row = WeighingRow(
        study_id=study.id,
        id=record.next_number(WeighingRow),
        trade_off=trade_off_id,
        choice=choice,
        owner=person.id,
        who=person.name,
        after_entry=study.last_entry,
    )
    record.session.add(row)
    record.moved(evidence=True)
    withdraw_unseen(record)
    record.settle()
    return _receipt(record, row)


def answer_trade_off(seat: Seat, trade_off_id: int, choice: str, replace: bool = False) -> Receipt:
    """The same answer again changes nothing; a different one needs `replace`."""
    if choice not in get_args(TradeOffChoice):
        raise invalid("choice", f"must be one of {', '.join(get_args(TradeOffChoice))}")
    with editing(seat) as record:
        if record.find(TradeOffRow, trade_off_id, "trade-off").withdrawn:
            raise Conflict("That trade-off was withdrawn, so this answer was not counted. Ask for the current one.")
        own = own_latest(record, trade_off_id)
        if own and own.choice == choice:
            return _receipt(record, own, changed=False)
        if own and not replace:
            raise Conflict('You have already given a different answer to this trade-off. "replace": true changes it.')
        return _log(record, trade_off_id, choice)


def take_back(record: Record, weighing: WeighingRow) -> Receipt:
    """The trade-off that followed from this answer goes with it."""
    withdraw_open_trade_offs(record)
    return _log(record, weighing.trade_off, None)


def withdraw_trade_off(seat: Seat, trade_off_id: int) -> Receipt:
    with editing(seat) as record:
        own = own_latest(record, record.find(TradeOffRow, trade_off_id, "trade-off").id)
        if own is None:
            raise NotFound("You have no answer to that trade-off. It may have been withdrawn already.")
        return take_back(record, own)


def trade_offs(seat: Seat, own: bool = False) -> list[TradeOffAnswer]:
    """The answers in force, oldest first. With `own`, and for a judge, only this person's."""
    with reading(seat) as record:
        return [
            TradeOffAnswer(row.id, _options(record, row), each.choice or "", each.who, each.at)
            for each, row in weighings(record)
            if not (own or seat.person.role == "judge") or each.owner == seat.person.id
        ]
