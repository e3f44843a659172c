"""A problem of a definition in the form's own words, and where on the page it is shown."""

import re
from dataclasses import dataclass

from facetwise.app.pages import wording
from facetwise.app.pages.builder.draft import Draft
from facetwise.engine.errors import Problem

# The places that are not rows, with the words that lead to each.
PLACES = {
    "general": "The study",
    "feedback": "How a candidate is judged",
    "name": "Name",
    "description": "Description",
    "outcomes": "Outcomes",
    "variables": "Variables",
    "baseline": "What you use today",
    "candidates": "The list of candidates",
    "constraints": "Constraints",
    "budget": "Number of answers",
    "judging": "Rankings and panels",
    "options": "Advanced",
}
_PLACE_OF_KEY = {"initial": "options", "seed": "options", "method": "options", "compare": "judging", "panel": "judging"}
_PLACE_OF_KEY |= {"sample_hours": "judging", "preview": "judging"}

# The label of each key's field.
TITLES = {
    **{key: PLACES[key] for key in ("name", "description", "outcomes", "variables", "candidates", "budget")},
    "type": "Type",
    "low": "From",
    "high": "To",
    "step": "Step",
    "unit": "Unit",
    "values": "List",
    "log": "Log scale",
    "periodic": "Periodic",
    "when": "Only when",
    "descriptors": "Descriptors",
    "context": "Value now",
    "per_batch": "One value for a batch",
    "role": "How it is set",
    "earlier": "Value so far",
    "baseline": "The baseline",
    "method": "Method",
    "total": "Total",
    "kind": "Kind",
    "scale": "Scale",
    "labels": "Words of the scale",
    "scale_low": "Lowest mark",
    "scale_high": "Highest mark",
    "weight": "Weight",
    "goal": "A goal",
    "target": "Target",
    "at_least": "At least",
    "at_most": "At most",
    "formula": "Formula",
    "compare": "Samples at a time",
    "panel": "Judges on the panel",
    "sample_hours": "Hours that a sample keeps",
    "initial": "Opening candidates",
    "seed": "Seed",
    "partitions": "Partitions",
    "delta": "Exploration",
    "acquisition": "Acquisition",
    "ridge": "Ridge penalty",
    "separation": "Separation",
    "softmax_c": "Softmax C",
    "smallest_partition": "Smallest partition",
    "smallest_range": "Smallest range",
    "box_limit": "Box limit",
    "box_window": "Box window",
    "margin": "Margin",
    "regularization": "Regularization",
}
OUTCOME_TITLES = TITLES | {"low": "Lowest possible", "high": "Highest possible"}


def place_of(problem: Problem) -> str:
    """Under its row, or else under its section."""
    if re.fullmatch(r"variables\[\d+]\.baseline", problem.field):
        return "baseline"
    if row := re.match(r"(variables|constraints|outcomes)\[(\d+)]", problem.field):
        return f"{row[1]}-{row[2]}"
    head = re.split(r"[.\[]", problem.field)[0]
    return _PLACE_OF_KEY.get(head) or (head if head in PLACES else "general")


@dataclass(frozen=True)
class Remark:
    kind: str  # "error" or "warning"
    problem: Problem

    def text(self, draft: Draft) -> str:
        field, message = self.problem.field, self.problem.message
        if row := re.fullmatch(r"variables\[(\d+)]\.baseline", field):
            return f"{draft.variables[int(row[1])]['name'].strip()}: {message.removesuffix('.')}."
        if row := re.fullmatch(r"candidates\[(\d+)]\.?(.*)", field, re.DOTALL):
            return wording.sentence(f"Candidate {int(row[1]) + 1:,} of the list{row[2] and ', '}{row[2]}: {message}")
        if field == "candidates":
            message = re.sub(r"constraints\[\d+]: (?=breaks)", "one ", message)
        if field == "options":
            return wording.sentence(f"The paper’s settings {message}")
        titles = TITLES
        if field.startswith("outcomes["):
            titles = OUTCOME_TITLES
            # The engine names the field that it compared with by its key.
            message = re.sub(r"\b(at_least|at_most|low|target)(?= \()", lambda key: f"“{titles[key[0]]}”", message)
        key = re.split(r"[.\[]", re.sub(r"^\w+\[\d+]\.?|^options\.", "", field))[0]
        title = titles.get(key) if self.kind == "error" else None
        return wording.sentence(f"{title}: {message}" if title else message)
