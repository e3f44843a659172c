"""The columns of a study's answers, in the form that imports read. New ones go last, where no program misses them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

from facetwise.app.files.importing.rows.outcome_cells import COLUMNS, MISSING
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.rankings import write_hint, write_ranking
from facetwise.app.studies import Entry
from facetwise.engine.definition import Outcome
from facetwise.engine.history import Measured, Ranked, Reading, Value, Values

Line = Sequence[Value]
# A heading, and an entry's cell under it.
Column = tuple[str, Callable[[Entry], Value]]


def lines(columns: Sequence[Column], entries: Iterable[Entry]) -> Iterator[Line]:
    yield [heading for heading, _ in columns]
    yield from ([cell(entry) for _, cell in columns] for entry in entries)


def answer_columns(layout: Layout, entries: Sequence[Entry]) -> list[Column]:
    definition, sides = layout.definition, [*layout.sides, *layout.further][: most_shown(layout, entries)]
    settings: list[Column] = [(f.name, partial(_setting, f, at)) for at, side in enumerate(sides) for f in side]
    stated = [each for each in definition.outcomes if each.kind != "compared"]
    outcomes: list[Column] = [(each.name, partial(_outcome, each)) for each in stated]
    status: Column = (layout.status.name, partial(_status, layout))
    common: list[Column] = [(layout.note.name, lambda e: e.note), (layout.who.name, lambda e: e.who)]
    common.append((layout.at.name, lambda e: moment(e.at)))
    judge: list[Column] = [(layout.judge.name, lambda e: e.judge)] * layout.has_judges
    last = [*_details(layout, entries), *_removed(layout, entries)]
    if not definition.compared:
        suggested: Column = (layout.free_name("suggested"), suggested_instead)
        return [*settings, *outcomes, status, suggested, *common, (layout.code.name, partial(_code, 0)), *judge, *last]
    verdict: list[Column] = [(layout.answers[0].name, _ranking if sides[2:] else lambda e: e.body.get("choice"))]
    verdict += [(layout.unusable.name, _unusable)] if sides[2:] else []
    shown: list[Column] = [(each.name, partial(_code, at)) for at, each in enumerate(layout.codes[: len(sides)])]
    shown += [(layout.hint.name, lambda e: write_hint(e.body.get("hint", {}))), *judge]
    shown.append((layout.free_name("serving order"), lambda e: "; ".join(each.code for each in e.candidates)))
    shown.append((layout.round.name, lambda e: e.number))
    return [*settings, *verdict, *common, *shown, *outcomes, *[status] * bool(layout.typed), *last]


def most_shown(layout: Layout, entries: Sequence[Entry]) -> int:
    """Imported or earlier comparisons may be larger than today's."""
    return max([layout.definition.question_size, *(len(entry.candidates) for entry in entries)])


def removed_headings(layout: Layout, rows: Iterable[Values]) -> dict[str, str]:
    """Of each variable and outcome that the study no longer has."""
    return {name: layout.free_name(f"{name} (removed)") for row in rows for name in row}


def _removed(layout: Layout, entries: Sequence[Entry]) -> Iterator[Column]:
    for name, heading in removed_headings(layout, (entry.removed for entry in entries)).items():
        yield heading, partial(lambda name, entry: entry.removed.get(name), name)


def _details(layout: Layout, entries: Sequence[Entry]) -> Iterator[Column]:
    """Only where some reading is more than a number."""
    for outcome in layout.typed:
        place = layout.definition.outcomes.index(outcome)
        for detail, cell in (("readings", partial(_single_readings, place)), ("sem", partial(_sem, place))):
            if any(map(cell, entries)):
                yield layout.details[outcome.name, detail].name, cell


def _detail(place: int, entry: Entry) -> Reading | None:
    return dict(enumerate(entry.said.details)).get(place) if isinstance(entry.said, Measured) else None


def _single_readings(place: int, entry: Entry) -> str | None:
    reading = _detail(place, entry)
    return None if reading is None else MISSING if reading.value is None else "; ".join(map(_text, reading.repeats))


def _sem(place: int, entry: Entry) -> float | None:
    return reading.sem if (reading := _detail(place, entry)) else None


def _setting(wanted: Field, at: int, entry: Entry) -> Value:
    values = entry.values if not at else entry.candidates[at].values if entry.candidates[at:] else None
    return values[wanted.variable.name] if values and wanted.variable else None


def _code(at: int, entry: Entry) -> str | None:
    return entry.candidates[at].code if entry.candidates[at:] else None


def _outcome(outcome: Outcome, entry: Entry) -> Value:
    return outcome_cell(outcome, (entry.outcomes or {}).get(outcome.name))


def outcome_cell(outcome: Outcome, value: float | None) -> Value:
    return None if value is None else COLUMNS[outcome.kind].written(outcome, value)


def _status(layout: Layout, entry: Entry) -> str:
    """A taster's scores are whole without the bench's readings, and the other way round."""
    if not entry.outcomes:
        return "failed" if entry.failed else "skipped" if entry.skipped else ""
    given = {each for each in layout.typed if entry.outcomes[each.name] is not None}
    given |= {each for each in layout.typed if each.name in entry.body.get("missing", ())}
    sides = {each.is_judged for each in given} or {False}
    return "partial" if any(each.is_judged in sides for each in layout.typed if each not in given) else "done"


def _ranking(entry: Entry) -> str:
    codes = {shown.id: shown.code for shown in entry.candidates}
    tiers = entry.said.tiers if isinstance(entry.said, Ranked) else ()
    return "skip" if entry.skipped else write_ranking([codes[id_] for id_ in tier] for tier in tiers)


def _unusable(entry: Entry) -> str:
    ids = entry.said.unusable if isinstance(entry.said, Ranked) else ()
    return "; ".join(shown.code for id_ in ids for shown in entry.candidates if shown.id == id_)


def suggested_instead(entry: Entry) -> str:
    """The suggested settings from which the experiment departed."""
    suggested, used = entry.candidates[0].values or {}, entry.values or {}
    return "; ".join(f"{name} = {_text(value)}" for name, value in suggested.items() if used[name] != value)


def _text(value: Value) -> str:
    return "(absent)" if value is None else value if isinstance(value, str) else write_number(value)


def moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M:%S}"
