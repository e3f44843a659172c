"""A study proposed from a spreadsheet's columns. Every guess is shown, and the person can overrule it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options, Reading
from facetwise.app.files.layout import is_export
from facetwise.app.files.parsing.cells.contents import DecimalMark
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.app.files.parsing.tables.tidying import tidy_table
from facetwise.app.files.parsing.text import tidy
from facetwise.app.files.proposing.candidate_lists import list_candidates
from facetwise.app.files.proposing.column_profiles import Profile, profile_table
from facetwise.app.files.proposing.mixtures import Mixture, find_mixtures
from facetwise.app.files.proposing.origins import Aim, Goal
from facetwise.app.files.proposing.roles import ProposedColumn, Role, rows_with_results
from facetwise.app.files.proposing.table_kinds import Plan, Wishes, plan_study
from facetwise.app.files.proposing.variables import as_context, label_doubts, label_variable, number_variable
from facetwise.engine.definition import Definition
from facetwise.engine.definition.grammar import write_name
from facetwise.engine.limits import MAX_LABELS, MAX_NAME_LENGTH

_BUDGET = 30


@dataclass
class Proposal:
    data: bytes = field(repr=False)
    source: Source
    table: Table
    decimal: DecimalMark | None
    plan: Plan
    definition: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[ProposedColumn]:
        return self.plan.columns

    @property
    def mapping(self) -> dict[str, int | list[int]]:
        """The study's names and their columns, counted from 1, as an import takes them."""
        if not self.plan.maps_columns:
            return {}
        mapping: dict[str, int | list[int]] = {c.profile.name: c.profile.column + 1 for c in self.columns if c.variable}
        for outcome in self.plan.outcomes:
            if numbers := [column.column + 1 for column in outcome.readings]:
                mapping[outcome.name] = numbers if len(numbers) > 1 else numbers[0]
        return mapping

    @property
    def options(self) -> Options:
        return Options(self.table.sheet, self.table.header_row, self.mapping, self.decimal)

    @property
    def is_only_a_design(self) -> bool:
        """Whether the file has no column for results, and so nothing to import."""
        return any(not outcome.readings for outcome in self.plan.outcomes)

    @cached_property
    def reading(self) -> Reading:
        """What the import will make of each row. Raises InputError where the definition is not yet a valid one."""
        return read_results(Definition.parse(self.definition), self.data, self.options)


def propose_study(
    data: bytes,
    filename: str = "",
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    decimal: DecimalMark | None = None,
    roles: Mapping[int, Role] | None = None,
    names: Mapping[int, str] | None = None,
    goal: Goal | None = None,
    goals: Mapping[int, Aim] | None = None,
    as_list: bool | None = None,
) -> Proposal:
    """`roles`, `names` and `goals` overrule the guesses and the header, by the column's number counted from 1."""
    source = Source(data)
    table = source.table(source.sheet_named(sheet) if sheet else source.first_sheet_with_data(), header_row)
    names = _checked_names(names or {}, table)
    plan = plan_study(
        tidy_table(table),
        lambda cells: profile_table(cells, decimal, source.separator, names),
        Wishes(
            {number - 1: role for number, role in (roles or {}).items()},
            goal,
            {number - 1: aim for number, aim in (goals or {}).items()},
            as_list,
        ),
    )
    proposal = Proposal(data, source, table, decimal, plan, remarks=[*source.warnings, *plan.remarks])
    if not table.header_row and any(c.role != "unused" and c.profile.column not in names for c in plan.columns):
        proposal.remarks.append("The file has no row of names, so every row is read as data. Name its columns.")
    _define(proposal, filename)
    return proposal


def _checked_names(names: Mapping[int, str], table: Table) -> dict[int, str]:
    for number, name in names.items():
        if not 1 <= number <= len(table.header):
            raise FileError(f"names: there is no column {number}. The file has {len(table.header)}.")
        if len(name) > MAX_NAME_LENGTH:
            raise FileError(f"names: {quoted(name)} is longer than the limit of {MAX_NAME_LENGTH} characters.")
    return {number - 1: name for number, name in names.items() if name.strip()}


def _define(proposal: Proposal, filename: str) -> None:
    numbers = [column.profile for column in proposal.columns if column.role == "number" and not column.when]
    # A list needs no constraint, and one would shut out the rows that miss the total by rounding.
    mixtures = [] if proposal.plan.is_list else find_mixtures(numbers, [column.profile for column in proposal.columns])
    measured_rows = rows_with_results(proposal.plan.outcomes)
    _drop_orphaned_conditions(proposal.columns)
    for column in proposal.columns:
        if (column.holds_numbers or column.role in ("result", "replicate")) and column.profile.first_fault:
            proposal.remarks.append(column.profile.first_fault)
        if column.is_setting:
            proposal.remarks += _define_variable(column, mixtures, measured_rows)
    proposal.remarks += [mixture.remark for mixture in mixtures]
    several_sheets = len(proposal.source.sheets) > 1 and not is_export(proposal.source.sheets)
    name = proposal.table.sheet if several_sheets else PurePosixPath(filename).stem.replace("_", " ")
    proposal.definition = {
        "name": tidy(name or "") or "New study",
        **proposal.plan.stated,
        "variables": [column.variable for column in proposal.columns if column.variable],
        **({"constraints": [mixture.constraint for mixture in mixtures]} if mixtures else {}),
        "budget": _BUDGET,
    }
    if proposal.plan.is_list:
        candidates, remarks = list_candidates(proposal.columns)
        proposal.definition |= {"candidates": candidates, "budget": min(_BUDGET, len(candidates))} if candidates else {}
        proposal.remarks += remarks


def _drop_orphaned_conditions(columns: list[ProposedColumn]) -> None:
    """A condition holds only while the column that it speaks of is a list of labels."""
    parents = tuple(f"{write_name(c.profile.name)} " for c in columns if c.is_setting and not c.holds_numbers)
    for column in columns:
        if column.when and (column.role == "context" or not column.when.startswith(parents)):
            column.when = None


def _define_variable(column: ProposedColumn, mixtures: list[Mixture], measured_rows: list[int] | None) -> list[str]:
    """Gives what the person should know about it."""
    profile, remarks = column.profile, []
    if not column.when and (gaps := profile.gaps(measured_rows, column.holds_numbers)):
        remarks.append(
            f"{quoted(profile.name)} has no value in {counted(len(gaps), 'row')}, which cannot be imported: "
            f"see {listed(list(map(profile.place, gaps)))}."
        )
    if column.holds_numbers and profile.numbers:
        parts: list[Profile] = next((mixture.parts for mixture in mixtures if profile in mixture.parts), [])
        column.variable = number_variable(profile, parts)
    elif not column.holds_numbers and 0 < len(profile.distinct) <= MAX_LABELS:
        column.variable = label_variable(profile)
        remarks += label_doubts(profile)
    else:
        wanted = "numbers that can be read" if column.holds_numbers else f"list of 1 to {MAX_LABELS} labels"
        remarks.append(f"{quoted(profile.name)} holds no {wanted}, so it is left out.")
    if column.variable and column.when:
        column.variable["when"] = column.when
    elif column.variable and column.role == "context":
        column.variable = as_context(column.variable, profile)
    return remarks
