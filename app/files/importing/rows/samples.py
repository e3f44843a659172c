"""Which of a file's results are about one sample. It is one run, however often it was read and whoever scored it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from typing import Any

from facetwise.app.files.errors import name_rows
from facetwise.app.files.importing.results import Reading, Result
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.text import fold
from facetwise.engine.limits import MAX_REPEATS

_CHOICES = {"runs": "Separate runs, each made anew", "readings": "Readings of one sample: one run"}
_ONE_SAMPLE = ("reading", "measurement", "messung", "mesure", "sample")


def join_samples(reading: Reading) -> None:
    if reading.layout.has_judges:
        reading.joined = list(_in_parts(reading))
        return
    groups = defaultdict(list)
    for result in reading.results if not reading.is_export else ():
        groups[_settings(result), result.sample_name or result.row].append(result)
    merged = [(its, _merged(its, distinct=False)) for its in groups.values()]
    if repeated := next((its for its, one in merged if its[1:] and one), None):
        layout, columns = reading.layout, reading.columns
        rows = sorted({result.row for result in repeated})
        telling = (layout.sample, layout.code) if rows[1:] else layout.answers
        names = fold(" ".join(reading.table.header[at] for wanted in telling for at in columns.all_of(wanted)))
        likelier = "readings" if any(word in names for word in _ONE_SAMPLE) else "runs"
        question = f"There are {len(repeated)} results for the same settings in {name_rows(rows)}. What are such?"
        if reading.doubts.ask("repeats", question, _CHOICES, likelier) == "readings":
            reading.joined = [result for its, one in merged for result in ([one] if one else its)]


def _settings(result: Result) -> Hashable:
    return tuple(result.candidates[0].values())


def _in_parts(reading: Reading) -> Iterator[Result]:
    """Each taster's scores, and each sample's readings. Who scores the same settings again has had another sample."""
    layout, seen = reading.layout, Counter[Hashable]()
    samples: dict[Hashable, tuple[list[Result], list[Result]]] = defaultdict(lambda: ([], []))
    for _, group in groupby(reading.results, lambda result: result.row):
        results = list(group)
        if len(results[0].candidates) > 1:
            yield from results
            continue
        name = _settings(results[0]), results[0].sample_name
        scores, read = ([part for each in results if (part := _part(layout, each, side))] for side in (True, False))
        # Readings that name no sample and stand beside no score are each of a sample of their own.
        is_own = not (scores or results[0].sample_name or layout.definition.compared)
        samples[name, seen[name, scores[0].who] if scores else seen[name] * is_own][0].extend(read)
        seen[name] += is_own
        for part in scores:
            samples[name, seen[name, part.who]][1].append(part)
            seen[name, part.who] += 1
    for number, (read, scores) in enumerate(samples.values()):
        # Readings that contradict each other are of other samples.
        joined = [one] if read and (one := _merged(read, distinct=True)) else read
        yield from (part._replace(sample=number) for part in (*joined[:1], *scores))
        yield from joined[1:]


def _part(layout: Layout, result: Result, judged: bool) -> Result | None:
    """Its scores, or else all the rest. The note goes with the scores, where there are any."""
    named = [*result.outcomes, *result.body.get("missing", ())]
    scored = {each.name for each in layout.typed if each.is_judged}
    if not (own := [name for name in named if (name in scored) == judged]):
        is_tasters = bool(result.who) and "choice" in result.body
        return result if not named and judged == is_tasters else None
    body = {"outcomes": {name: result.outcomes[name] for name in own if name in result.outcomes}}
    part = result._replace(body=body | {"missing": [name for name in own if name not in result.outcomes]})
    return part if judged or scored.isdisjoint(named) else part._replace(who="", note="")


def _merged(results: Sequence[Result], distinct: bool) -> Result | None:
    """Several results as one, or None if they cannot be. With `distinct`, rows that say the same count once."""
    first = results[0]
    if len(results) == 1:
        return first
    by_row = {row: list(its) for row, its in groupby(results, lambda result: result.row)}
    body: dict[str, Any] = {"outcomes": {}}
    for name in dict.fromkeys(name for result in results for name in result.outcomes):
        given = [[each.outcomes[name] for each in its if name in each.outcomes] for its in by_row.values()]
        values = [value for its in ({repr(its): its for its in given}.values() if distinct else given) for value in its]
        if all(type(value) is float for value in values) and len(values) <= MAX_REPEATS:
            body["outcomes"][name] = tuple(values) if values[1:] else values[0]
        elif all(value == values[0] for value in values):
            body["outcomes"][name] = values[0]
        else:
            return None
    if not all("outcomes" in result.body for result in results):
        if not (distinct and all(result.body == first.body for result in results)):
            return None
        body = dict(first.body)
    elif missing := {name for result in results for name in result.body.get("missing", ())} - body["outcomes"].keys():
        body["missing"] = sorted(missing)
    note = "; ".join(dict.fromkeys(result.note for result in results if result.note))
    return first._replace(body=body, note=note, further_rows=tuple(by_row)[1:])
