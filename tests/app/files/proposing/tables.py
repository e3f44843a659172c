"""Proposing a study from a table, and importing that table into it."""

from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.proposing.proposal import propose_study
from facetwise.engine import Definition


def stated(reading):
    reading.require_readable()
    return [
        [*(value for candidate in row.candidates for value in candidate.values()), _said(row)]
        for row in reading.results
    ]


def _said(row):
    return "failed" if row.failed else row.choice or row.value


def proposed(data, *, by_names=True, **options):
    """The proposal and its rows. With `by_names`, an import that is given no mapping must read the same."""
    data = data.encode() if isinstance(data, str) else data
    proposal = propose_study(data, "my_log.csv", **options)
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
