"""Importing a file into a study, or only seeing what that would do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from facetwise.app import studies
from facetwise.app.files.errors import counted, name_rows
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import NO_RESULT, Options, Reading
from facetwise.app.files.importing.storing.sample_codes import Experiments
from facetwise.app.files.importing.storing.surprises import warn_of_surprises
from facetwise.app.limits import MAX_NAME_LENGTH
from facetwise.app.service import Seat
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Values
from facetwise.engine.space import validation as rules
from facetwise.engine.space.points import space_of

_STORED = ("added", "answered")
_NOT_STORED = {
    "duplicate": "already in the study",
    "conflict": "its experiment already has another result, which can be corrected in the history",
}
_EXPLAINED_ROWS = 10


@dataclass
class Import:
    """What became, or would become, of each row. Rows go by their number in the file."""

    reading: Reading
    id: int | None = None
    # Results or comparisons, which are more than the rows where a row has replicates.
    stored: int = 0
    added: set[int] = field(default_factory=set)
    # Rows that answer an open experiment.
    answered: set[int] = field(default_factory=set)
    # Rows that only add a note to an experiment.
    noted: set[int] = field(default_factory=set)
    skipped: dict[int, str] = field(default_factory=dict)
    # Rows that are stored although they lie outside the bounds or constraints.
    outside: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    @property
    def imported(self) -> int:
        return len(self.added) + len(self.answered) + len(self.noted)

    def skipped_by_reason(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, reason in sorted(self.skipped.items()):
            rows[reason].append(row)
        return rows


def preview_file(seat: Seat, data: bytes, options: Options) -> Import:
    """Stores nothing, and reports unreadable rows in place of refusing the file."""
    experiments = Experiments(seat)
    reading = read_results(definition_of(seat), data, options, experiments.settings)
    return _store(seat, experiments, "", reading, options, dry_run=True)


def import_file(seat: Seat, name: str, data: bytes, options: Options) -> Import:
    """Stores the file whole or not at all."""
    experiments = Experiments(seat)
    reading = read_results(definition_of(seat), data, options, experiments.settings)
    reading.require_readable(options.skip_unreadable)
    return _store(seat, experiments, name, reading, options, dry_run=False)


def definition_of(seat: Seat) -> Definition:
    definition = studies.get_study(seat).definition
    assert definition is not None, "only a blind judge has none, and no route lets a judge in here"
    return definition


def _store(
    seat: Seat, experiments: Experiments, name: str, reading: Reading, options: Options, dry_run: bool
) -> Import:
    outcome = Import(reading, skipped=dict(reading.skipped), warnings=list(reading.warnings))
    if options.skip_unreadable:
        outcome.skipped |= {fault.row: "a cell cannot be read" for fault in reading.faults}
        outcome.warnings += [fault.message for fault in reading.faults[:_EXPLAINED_ROWS]]
    _ask_whose_scores(seat, reading)
    rows = _import_rows(outcome, experiments)
    if rows:
        # Before storing, which would make the file's readings their own company.
        earlier = studies.engine_history(seat)[1] if any(result.outcomes for result in reading.results) else None
        stored = studies.store_import(seat, file_name(name), rows, dry_run=dry_run)
        outcome.id = stored.id
        _sort_rows(outcome, stored.outcomes)
        new = [result for result, fate in zip(reading.answers, stored.outcomes, strict=True) if fate in _STORED]
        outcome.warnings += warn_of_surprises(reading, earlier, new) if earlier else ()
    _warn_of_strange_codes(outcome, rows)
    _warn_of_outsiders(reading.layout.definition, outcome)
    outcome.warnings += [
        f"Skipped {name_rows(skipped)}: {reason}."
        for reason, skipped in outcome.skipped_by_reason().items()
        if reason != NO_RESULT
    ]
    return outcome


def _ask_whose_scores(seat: Seat, reading: Reading) -> None:
    """One taster's sheet need not name them."""
    unnamed = {id(answer) for answer in reading.scores if not answer.who}
    if unnamed and (tasters := [name for names in studies.tasters_awaited(seat).values() for name in names]):
        names = {name: name for name in (seat.person.name, *tasters)}
        who = reading.doubts.ask("taster", "The file names no taster. Whose scores are these?", names, seat.person.name)
        reading.answers[:] = [each._replace(who=who or "") if id(each) in unnamed else each for each in reading.answers]


def _sort_rows(outcome: Import, fates: Sequence[str]) -> None:
    """A row with replicates counts once: as imported, if any of them is."""
    by_row = defaultdict(list)
    for result, fate in zip(outcome.reading.answers, fates, strict=True):
        outcome.stored += fate in _STORED
        for row in (result.row, *result.further_rows):
            by_row[row].append(fate)
    for row, its in by_row.items():
        stored = any(fate in _STORED for fate in its)
        if "noted" in its and not stored:
            outcome.noted.add(row)
        elif not stored:
            outcome.skipped[row] = _NOT_STORED["conflict" if "conflict" in its else its[0]]
        else:
            if "conflict" in its:
                outcome.warnings.append(f"Part of row {row} is left out: {_NOT_STORED['conflict']}.")
            (outcome.answered if "answered" in its else outcome.added).add(row)


def _import_rows(outcome: Import, experiments: Experiments) -> list[studies.ImportRow]:
    """One for each of the reading's results, from which it drops the skips that have nothing to dismiss."""
    reading, kept, rows = outcome.reading, [], []
    for result, (question, values) in zip(reading.answers, experiments.find(reading.answers), strict=True):
        if result.body.get("choice") == "skip" and question not in experiments.awaited:
            continue
        if not result.body and not experiments.has(question):
            outcome.skipped[result.row] = NO_RESULT
            continue
        kept.append(result)
        who, body = result.who.strip()[:MAX_NAME_LENGTH], {**result.body, "note": result.note}
        rows.append(studies.ImportRow((values, *result.candidates[1:]), body, question, who, result.sample))
    dropped = {result.row for result in reading.answers} - {result.row for result in kept}
    outcome.skipped |= dict.fromkeys(dropped - outcome.skipped.keys(), "it says skip, and is no open experiment")
    reading.answers[:] = kept
    return rows


def _warn_of_strange_codes(outcome: Import, rows: Sequence[studies.ImportRow]) -> None:
    pairs = list(zip(outcome.reading.answers, rows, strict=True))
    answering = {result.row for result, row in pairs if row.question is not None}
    # A column of the lab's own codes is nothing to warn of.
    coded = {result.row for result, _ in pairs if result.run_code.strip() or (result.code and answering)}
    if (strange := sorted((coded - answering) & outcome.added)) and not outcome.reading.layout.definition.compared:
        which = "run code" if any(result.run_code.strip() for result, _ in pairs) else "code"
        outcome.warnings.append(
            f"{name_rows(strange).capitalize()}: the {which} is not one of this study's open experiments, so the "
            "row is added as an earlier result."
        )


def _warn_of_outsiders(definition: Definition, outcome: Import) -> None:
    tried = [
        (r.row, values) for r in outcome.reading.results if r.row not in outcome.skipped for values in r.candidates
    ]
    # A row that was run under another context breaks no limit.
    space, today = (
        space_of(definition).whole,
        {v.name: v.context for v in definition.variables if v.context is not None},
    )
    verdicts = space.feasible(space.points([values for _, values in tried])).tolist() if tried else []
    unfit = [each for each, feasible in zip(tried, verdicts, strict=True) if not feasible]
    verdicts = feedback_of(definition).recommendable([{**values, **today} for _, values in unfit])
    outside = dict(each for each, recommendable in zip(unfit, verdicts, strict=True) if not recommendable)
    outcome.outside = set(outside)

    def causes(values: Values) -> str:
        problems = rules.violations(definition, values, any_context=True)[:3]
        return "; ".join(p.message if p.field.startswith("constraints[") else str(p) for p in problems)

    rows = list(outside)
    for row in rows[:_EXPLAINED_ROWS]:
        outcome.warnings.append(
            f"Row {row} is outside the study's limits ({causes(outside[row])}). It is learnt from, never recommended."
        )
    if rest := rows[_EXPLAINED_ROWS:]:
        outcome.warnings.append(f"Also outside the study's limits: {counted(len(rest), 'row')} ({name_rows(rest)}).")
    if between_steps := {row: values for row, values in unfit if row not in outside}:
        example = causes(next(iter(between_steps.values())))
        outcome.warnings.append(f"Between steps, and kept as run: {name_rows(list(between_steps))} ({example}).")


def file_name(name: str | None) -> str:
    """An upload's name, fit to store and show."""
    last = (name or "").replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, last)).strip()[:MAX_NAME_LENGTH] or "Pasted cells"
