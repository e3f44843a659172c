"""The variables that a list of candidates suggests, where none are stated yet."""

from typing import Any

from facetwise.app.files.parsing.tables.source import Source
from facetwise.app.files.proposing.column_profiles import profile_table
from facetwise.app.files.proposing.origins import origin_of
from facetwise.app.files.proposing.roles import find_bookkeeping
from facetwise.app.files.proposing.variables import label_variable, number_variable
from facetwise.app.files.proposing.vocabulary import is_surely_result
from facetwise.engine.limits import MAX_LABELS


def propose_variables(data: bytes) -> list[dict[str, Any]]:
    """A list has no results to look for, so each column that varies is a variable, unless its name says otherwise."""
    source = Source(data)
    profiles = profile_table(source.table(source.first_sheet_with_data()), None, source.separator, {})
    bookkeeping = find_bookkeeping(profiles, origin_of(profiles))
    return [
        number_variable(profile, []) if profile.numeric else label_variable(profile)
        for profile in profiles
        if len(profile.distinct) > 1
        and (profile.numeric or len(profile.distinct) <= MAX_LABELS)
        and not (profile in bookkeeping or is_surely_result(profile.name))
    ]
