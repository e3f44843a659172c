"""A study proposed from a spreadsheet. Each column has a role, which the person can change."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.importing.doubts import gaps_key
from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options, Reading
from facetwise.app.files.layout import DETAILS, free_name, is_export
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.app.files.parsing.tables.tidying import corrected, tidy_table
from facetwise.app.files.parsing.text import tidy
from facetwise.app.files.proposing.candidate_lists import list_candidates
from facetwise.app.files.proposing.exports import exported_definition, roles_in
from facetwise.app.files.proposing.mixtures import Mixture, find_mixtures
from facetwise.app.files.proposing.plans import Plan, Wishes, plan_study
from facetwise.app.files.proposing.profiles import Profile, profile_table
from facetwise.app.files.proposing.roles import DETAIL_ROLES, KINDS, TITLES, GivenRole, ProposedColumn, having
from facetwise.app.files.proposing.variables import as_context, label_doubts, label_variable, number_variable
from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.limits import MAX_LABELS, MAX_NAME_LENGTH

_BUDGET = 30


@dataclass
class Proposal:
    data: bytes = field(repr=False)
    source: Source
    table: Table
    given: Options
    plan: Plan
    definition: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    # The sums that were found, whether or not the person keeps them.
    mixtures: list[Mixture] = field(default_factory=list)
    # Whether the definition is the one that our own workbook holds. The import then goes by its names.
    is_exported: bool = False

    @property
    def columns(self) -> list[ProposedColumn]:
        return self.plan.columns

    @property
    def unsure(self) -> list[ProposedColumn]:
        return [column for column in self.columns if not column.sure]

    @property
    def warnings(self) -> list[str]:
        """For a program, which sees no page."""
        guesses = [f"{quoted(c.profile.name)} (column {c.number}) as {c.role}: {c.reason}" for c in self.unsure]
        doubt = f"Some roles are only guessed. Confirm or change them in `roles`: {listed(guesses, 20)}."
        return [*self.remarks, doubt] if guesses else self.remarks

    @cached_property
    def mapping(self) -> dict[str, int | list[int] | None]:
        """The import's fields and their columns, counted from 1. None keeps it from reading an ignored column."""
        if self.is_exported:
            return {}
        plan = self.plan
        found: dict[str, list[int]] = {}
        for column in self.columns:
            if column.variable:
                found |= {side + column.profile.name: [number] for side, number in plan.sides(column).items()}
        found |= {each.name: [column.number for column in each.columns] for each in plan.outcomes if each.columns}
        taken = [*found, *(each.name for each in plan.outcomes)]
        for role, name in plan.fields.items():
            if (numbers := [c.number for c in having(self.columns, role)]) or role != "choice":
                found[free_name(name, taken)] = numbers if role in ("note", "sample") else numbers[:1]
        has_judges = not plan.outcomes or any(each.kind.get("kind") == "scored" for each in plan.outcomes)
        unread = ["code", "run code"] * bool(plan.outcomes) + ["judge"] * has_judges
        found |= {free_name(name, taken): [] for name in unread}
        for each in plan.outcomes:
            for role in ("readings",) if each.kind else DETAIL_ROLES:
                name = free_name(f"{each.name} {DETAILS[role][0]}", taken)
                found[name] = [each.details[role].number] if role in each.details else []
        return {name: numbers if numbers[1:] else numbers[0] if numbers else None for name, numbers in found.items()}

    @property
    def options(self) -> Options:
        mapping = {**self.mapping, **(self.given.mapping or {})}
        return replace(self.given, sheet=self.table.sheet, header_row=self.table.header_row, mapping=mapping)

    @property
    def is_only_a_design(self) -> bool:
        """Whether the file has no column for results, and so nothing to import."""
        return any(not outcome.columns for outcome in self.plan.outcomes)

    @cached_property
    def reading(self) -> Reading:
        """What the import will make of each row. Raises InputError where the definition is not yet a valid one."""
        return read_results(Definition.parse(self.definition), self.data, self.options)


def propose_study(
    data: bytes,
    filename: str = "",
    options: Options | None = None,
    wishes: Wishes | None = None,
    *,
    names: Mapping[int, str] | None = None,
) -> Proposal:
    """`names` replace the header's, by column number."""
    options, wishes, source = options or Options(), wishes or Wishes(), Source(data)
    exported = exported_definition(source) if options.sheet in (None, *source.sheets[:1]) else None
    sheet = source.sheet_named(options.sheet) if options.sheet else source.first_sheet_with_data()
    table = source.table(source.sheets[0] if exported else sheet, options.header_row)
    renamed = _checked(names or {}, wishes, table)
    tidied = tidy_table(corrected(table, options.corrections or {})[0])
    profiled: dict[tuple[str, ...], list[Profile]] = {}

    def profile(cells: Table) -> list[Profile]:
        if (key := tuple(cells.header)) not in profiled:
            profiled[key] = profile_table(cells, options.decimal, source.separator, renamed)
        return profiled[key]

    def plan_with(roles: Mapping[int, GivenRole]) -> Plan:
        return plan_study(tidied, profile, replace(wishes, roles=roles))

    stated = roles_in(exported, table) if exported else {}
    left_out: dict[int, GivenRole] = {
        at + 1: "unused" for at in range(len(table.header)) if (options.settle or {}).get(gaps_key(at)) == "column"
    }
    plan = plan_with({**stated, **wishes.roles, **left_out})
    first = {
        c.number: c for c in (plan_with(stated) if wishes.roles and (wishes.as_shown or exported) else plan).columns
    }
    unchanged = [c for c in plan.columns if c.number in first and c.role == first[c.number].role]
    for column in unchanged if wishes.as_shown else ():
        column.reason, column.sure = first[column.number].reason, first[column.number].sure
    proposal = Proposal(data, source, table, options, plan, remarks=list(source.warnings))
    is_wished = renamed or wishes.goal or wishes.goals or wishes.scales
    if exported and len(unchanged) == len(plan.columns) and not is_wished:
        proposal.definition, proposal.is_exported = exported, True
        for column in plan.columns:
            column.variable = next((v for v in exported["variables"] if v["name"] == column.profile.header), None)
            column.sure = True
        return proposal
    proposal.remarks += plan.remarks
    if not table.header_row and any(c.role != "unused" and c.profile.column not in renamed for c in plan.columns):
        proposal.remarks.append("The file has no row of names, so every row is read as data. Name its columns.")
    _define(proposal, filename, wishes.sums)
    return proposal


def _checked(names: Mapping[int, str], wishes: Wishes, table: Table) -> dict[int, str]:
    """The names, by column from 0."""
    for key, numbers in (("names", names), ("roles", wishes.roles), ("goals", wishes.goals), ("scales", wishes.scales)):
        if missing := [number for number in numbers if not 1 <= number <= len(table.header)]:
            raise FileError(f"{key}: there is no column {missing[0]}. The file has {len(table.header)}.")
    if long := [name for name in names.values() if len(name) > MAX_NAME_LENGTH]:
        raise FileError(f"names: {quoted(long[0])} is longer than the limit of {MAX_NAME_LENGTH} characters.")
    return {number - 1: name for number, name in names.items() if name.strip()}


def _define(proposal: Proposal, filename: str, keeps_sums: bool) -> None:
    plan, columns = proposal.plan, proposal.columns
    numbers = [column.profile for column in having(columns, "number") if not column.when]
    # A list needs no constraint, and one would shut out the rows that miss the total by rounding.
    proposal.mixtures = [] if plan.is_list else find_mixtures(numbers, [column.profile for column in columns])
    mixtures = proposal.mixtures if keeps_sums else []
    read = {*plan.fields, "unused", *((*KINDS, *DETAIL_ROLES, "replicate") if plan.outcomes else ())}
    for column in columns:
        if column.is_setting:
            proposal.remarks += _define_variable(column, mixtures)
        elif not column.leader and column.role not in read:
            name, title = quoted(column.profile.name), TITLES[column.role]
            proposal.remarks.append(f"{name} is not read: a table of {plan.noun}s has no use for “{title}”.")
    proposal.remarks += [mixture.remark for mixture in mixtures]
    several_sheets = len(proposal.source.sheets) > 1 and not is_export(proposal.source.sheets)
    name = (proposal.table.sheet if several_sheets else PurePosixPath(filename).stem.replace("_", " ")) or ""
    proposal.definition = {
        "name": tidy(name) or "New study",
        **plan.stated,
        "variables": [column.variable for column in columns if column.variable],
        **({"constraints": [mixture.constraint for mixture in mixtures]} if mixtures else {}),
        "budget": _BUDGET,
    }
    if plan.is_list:
        candidates, remarks = list_candidates(columns)
        proposal.definition |= {"candidates": candidates, "budget": min(_BUDGET, len(candidates))} if candidates else {}
        proposal.remarks += remarks
    if "rank" in plan.fields:
        # The study goes on with rankings as large as the file's. Whatever is wrong is told with the rows.
        with suppress(FacetwiseError):
            size = max((len(ranking.candidates) for ranking in proposal.reading.answers), default=2)
            proposal.definition |= {"compare": size} if size > 2 else {}


def _define_variable(column: ProposedColumn, mixtures: list[Mixture]) -> list[str]:
    """Gives what the person should know about it."""
    profile = column.profile
    if column.holds_numbers and profile.numbers:
        parts: list[Profile] = next((mixture.parts for mixture in mixtures if profile in mixture.parts), [])
        column.variable = number_variable(profile, parts)
    elif not column.holds_numbers and 0 < len(profile.distinct) <= MAX_LABELS:
        column.variable = label_variable(profile)
    else:
        wanted = "numbers that can be read" if column.holds_numbers else f"list of 1 to {MAX_LABELS} labels"
        return [f"{quoted(profile.name)} holds no {wanted}, so it is left out. {profile.first_fault}".strip()]
    if column.when:
        column.variable["when"] = column.when
    elif column.role == "context":
        column.variable = as_context(column.variable, profile)
    return [] if column.holds_numbers else list(label_doubts(profile))
