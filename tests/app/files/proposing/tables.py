"""Proposing a study from a table, and importing that table into it."""

from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options
from facetwise.app.files.proposing.plans import Wishes
from facetwise.app.files.proposing.proposal import propose_study
from facetwise.engine import Definition


def stated(reading):
    reading.require_readable()
    objective = reading.layout.definition.objective
    return [
        [*(value for candidate in row.candidates for value in candidate.values()), _said(row, objective)]
        for row in reading.results
    ]


def _said(row, objective):
    return (
        "failed" if "failed" in row.body else row.body.get("choice") or row.outcomes.get(objective and objective.name)
    )


def propose(data, *, names=None, sheet=None, settle=None, corrections=None, **wishes):
    options = Options(sheet=sheet, settle=settle, corrections=corrections)
    return propose_study(
        data.encode() if isinstance(data, str) else data, "my_log.csv", options, Wishes(**wishes), names=names
    )


def roles(proposal):
    """Each column's, with a question mark where it is only a guess."""
    return " ".join(column.role + "?" * (not column.sure) for column in proposal.columns)


def proposed(data, *, by_names=True, **options):
    """The proposal and its rows. With `by_names`, an import that is given no mapping must read the same."""
    data = data.encode() if isinstance(data, str) else data
    proposal = propose(data, **options)
    rows = stated(proposal.reading)
    if by_names:
        assert stated(read_results(Definition.parse(proposal.definition), data)) == rows
    return proposal, rows


def names(proposal):
    return [variable["name"] for variable in proposal.definition["variables"]]


def objective(proposal):
    return Definition.parse(proposal.definition).objective.name


def goals(proposal):
    return {outcome.name: outcome.goal for outcome in Definition.parse(proposal.definition).outcomes}


def reasons(proposal):
    return {column.profile.name: column.reason for column in proposal.columns if column.role == "unused"}
