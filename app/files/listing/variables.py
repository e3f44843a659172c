"""The variables that a list of candidates suggests, where none are stated yet."""

from typing import Any

from facetwise.app.files.parsing.tables.source import Source
from facetwise.app.files.proposing.guessing import first_guesses
from facetwise.app.files.proposing.origins import origin_of
from facetwise.app.files.proposing.profiles import profile_table
from facetwise.app.files.proposing.roles import having
from facetwise.app.files.proposing.variables import label_variable, number_variable
from facetwise.engine.limits import MAX_LABELS


def propose_variables(data: bytes) -> list[dict[str, Any]]:
    """A list has no results to look for, so each column that varies is a variable, unless its name says otherwise."""
    source = Source(data)
    profiles = profile_table(source.table(source.first_sheet_with_data()), None, source.separator, {})
    columns = first_guesses(profiles, origin_of(profiles), {})
    return [
        number_variable(each.profile, []) if each.holds_numbers else label_variable(each.profile)
        for each in having(columns, "number", "labels") or having(columns, "sample")
        if each.holds_numbers or len(each.profile.distinct) <= MAX_LABELS
    ]
