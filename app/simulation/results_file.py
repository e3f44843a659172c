"""A problem from a user's definition and their file of results."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import compress
from statistics import mean
from typing import Any

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.importing.reading import read_results
from facetwise.app.simulation.outcomes import Outcome, Results, goals_of, meets_limits, outcomes_of
from facetwise.app.simulation.problem import Problem, table_problem
from facetwise.engine.definition import Continuous, Definition
from facetwise.engine.history import Values, values_key
from facetwise.engine.outcomes import kind_of
from facetwise.engine.space.validation import feasible

_ABOUT_JUDGES = ("compare", "panel")


def read_problem(stated: Mapping[str, Any], data: bytes) -> tuple[Problem, list[str]]:
    """The problem, and warnings about how the file was read."""
    if not stated.get("objective") and not stated.get("outcomes"):
        raise FileError(
            'The definition needs an "objective", such as {"name": "yield", "goal": "maximize"}: '
            "it tells the simulated judge which column to go by."
        )
    whole = {key: value for key, value in stated.items() if key not in _ABOUT_JUDGES}
    definition = Definition.parse(whole | {"feedback": None if stated.get("outcomes") else "measurement"})
    checked = definition.to_dict() | {"feedback": "measurement"}
    if not goals_of(checked):
        raise FileError("A simulation needs an outcome with a goal, to tell which candidate is best.")
    table = _Table(checked)
    for outcome in outcomes_of(checked):
        table.read_column(outcome, data)
    present = [variable for variable in definition.variables if variable.name not in table.implied]
    chosen = [variable for variable in present if variable.name not in table.context]
    free = [quoted(v.name) for v in chosen if isinstance(v, Continuous) and v.step is None and v.low < v.high]
    if free and not stated.get("candidates"):
        raise FileError(f"No table holds every value of {listed(free)}. Give each a step, or make it ordinal.")
    rows = table.allowed_rows(definition)
    kept = [({variable.name: values[variable.name] for variable in present}, results) for values, results in rows]
    return table_problem(stated, kept), list(dict.fromkeys(table.warnings))


class _Table:
    """Every candidate of a file, with its readings of each outcome."""

    def __init__(self, definition: Mapping[str, Any]) -> None:
        self._stated = definition
        self._candidates: dict[Hashable, Values] = {}
        self._readings: dict[Hashable, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        self.context = {each["name"]: each["context"] for each in definition["variables"] if "context" in each}
        self.implied: list[str] = []
        self.warnings: list[str] = []

    def read_column(self, outcome: Outcome, data: bytes) -> None:
        """As the only outcome of a study, so that the truth about a formula outcome comes from the table too."""
        alone = {"name": outcome["name"], "goal": "maximize", "unit": outcome.get("unit")}
        rest = {key: value for key, value in self._stated.items() if key != "outcomes"}
        scale = {key: outcome[key] for key in ("kind", "low", "high", "labels") if key in outcome}
        # In place of single scores or passes, the table may hold the mean score or the chance of passing.
        tries = [alone | scale, alone] if outcome.get("kind") in ("scored", "pass_fail") else [alone]
        readings = [read_results(Definition.parse(rest | {"objective": each}), data) for each in tries]
        reading = next((each for each in readings if not each.problems()), readings[0])
        reading.require_readable()
        self.implied, self.warnings = reading.implied, self.warnings + reading.warnings
        (read,) = reading.layout.typed
        for row in reading.results:
            if (
                read.name in row.outcomes
                and (value := kind_of(read).read(read, "", row.outcomes[read.name]).value) is not None
            ):
                self._candidates[key := values_key(row.candidates[0])] = row.candidates[0]
                self._readings[key][read.name].append(value)

    def allowed_rows(self, definition: Definition) -> list[tuple[Values, Results]]:
        """The mean results of the candidates that the study could suggest."""
        whole = [key for key, known in self._readings.items() if len(known) == len(outcomes_of(self._stated))]
        if partial := len(self._readings) - len(whole):
            self.warnings.append(f"Left out {counted(partial, 'candidate')} without a result for every outcome.")
        verdicts = feasible(definition, [self._candidates[key] for key in whole])
        now = (key for key in compress(whole, verdicts) if self.context.items() <= self._candidates[key].items())
        kept = dict.fromkeys(now)
        if not kept:
            raise FileError("No row of the table has a result and settings that the definition allows.")
        if outside := sum(max(map(len, self._readings[key].values())) for key in whole if key not in kept):
            self.warnings.append(f"Left out {counted(outside, 'row')} that the definition does not allow.")
        rows = [
            (self._candidates[key], {name: mean(each) for name, each in self._readings[key].items()}) for key in kept
        ]
        if not any(meets_limits(self._stated, results) for _, results in rows):
            raise FileError("No row of the table meets the limits on the outcomes, so there is no best to find.")
        return list(rows)
