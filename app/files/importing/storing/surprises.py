"""Readings in a file that lie far from all the others, as a slipped decimal point does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from facetwise.app.files.importing.results import Reading, Result
from facetwise.app.files.parsing.cells.grid import column_letter
from facetwise.engine.history import Answer, History, Measured
from facetwise.engine.reports.cautions import surprises

_MOST_A_SIDE = 5


def warn_of_surprises(reading: Reading, history: History, new: Sequence[Result]) -> Iterator[str]:
    """Only the highest and the lowest can be far, so each side is followed until a reading is not."""
    definition = reading.layout.definition
    for place, outcome in enumerate(definition.outcomes):
        if outcome.kind != "measured":
            continue
        read = [(r.outcomes[outcome.name], r.row) for r in new if type(r.outcomes.get(outcome.name)) is float]
        read.sort()
        answers = [Answer(0, Measured((None,) * place + (value,))) for value, _ in read]
        for side in (range(len(read))[::-1], range(len(read))):
            for at in side[:_MOST_A_SIDE]:
                others = replace(history, answers=[*history.answers, *answers[:at], *answers[at + 1 :]])
                if not (found := surprises(definition, others, answers[at].said)):
                    break
                columns = reading.columns_at(row := read[at][1])
                column = None if outcome.name in columns.replicates else columns.found.get(outcome.name)
                where = f"Row {row}" if column is None else f"Cell {column_letter(column)}{row}"
                yield f"{where}: {found[0].message} Check it."
