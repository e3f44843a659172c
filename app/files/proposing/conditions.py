"""Columns whose empty cells one label explains: a dose that is there only where there is a filler."""

import json

from facetwise.app.files.proposing.profiles import Profile
from facetwise.engine.definition.grammar import write_name

# With fewer gaps or fewer rows a label, forgotten cells could line up with a label by chance.
_FEWEST_GAPS = 2
_ROWS_A_LABEL = 2


def find_condition(profile: Profile, parents: list[Profile], among: list[int] | None) -> str | None:
    """The variable's `when`. Only the rows `among` count, as a trial that failed may lack any setting."""
    rows = range(len(profile.labels)) if among is None else among
    gaps = set(profile.gaps(among, profile.numeric))
    if not _FEWEST_GAPS <= len(gaps) < len(rows):
        return None
    unfilled = set(profile.gaps(None, profile.numeric))
    for parent in parents:
        if parent is profile or len(rows) < _ROWS_A_LABEL * len(parent.distinct):
            continue
        present = {label for row, label in enumerate(parent.labels) if row not in unfilled}
        absent = [label for label in parent.distinct if label not in present]
        if absent and "" not in present and all((parent.labels[row] in present) != (row in gaps) for row in rows):
            # A parent that is itself absent equals nothing, and so differs from everything.
            if len(absent) == 1 < len(present) and all(parent.labels[row] for row in rows):
                return f"{write_name(parent.name)} != {_written(absent[0])}"
            labels = ", ".join(_written(label) for label in parent.distinct if label in present)
            return f"{write_name(parent.name)} " + (f"== {labels}" if len(present) == 1 else f"in [{labels}]")
    return None


def _written(label: str) -> str:
    return json.dumps(label, ensure_ascii=False)
