"""The studies in examples/ that the "new study" page offers, and the constraints that the builder's help shows."""

import json
from dataclasses import dataclass
from typing import Any

from facetwise.app.errors import NotFound
from facetwise.app.pages.rendering import ROOT


@dataclass(frozen=True)
class Example:
    key: str
    icon: str
    summary: str
    blind: bool = False
    sample_hours: int | None = None

    @property
    def definition(self) -> dict[str, Any]:
        return dict(json.loads((ROOT / "examples" / f"{self.key}.json").read_bytes()))

    @property
    def preview(self) -> str:
        """The template that draws a candidate, where the example has one."""
        file = ROOT / "examples" / f"{self.key}.html"
        return file.read_text(encoding="utf-8") if file.exists() else ""

    @property
    def presentation(self) -> dict[str, str]:
        """Its settings, as the fields of admin/presentation.html."""
        return {"preview": self.preview, "blind": "on" * self.blind, "sample_hours": str(self.sample_hours or "")}


EXAMPLES = (
    Example("colour-theme", "palette", "Pick the nicer of two small screens, and arrive at your own theme."),
    Example("controller", "curve", "Tune a PID controller by eye, from its response to a step."),
    Example("cold-brew", "cup", "Taste two glasses at a time to find the dose, time, grind and roast."),
    Example("fruit-punch", "blend", "A mixture that always sums to 100, with at most three juices."),
    Example("vinaigrette", "blend", "Rank five dressings at a time, which gets more out of each one that you mix."),
    Example("shortbread-panel", "people", "Six people at one table rank the same biscuits, blind.", blind=True),
    Example("yogurt", "cup", "Six tasters score it, the lab reads its pH, and a formula gives its cost.", True, 48),
    Example("reaction-yield", "flask", "Type in each measured yield. No solvent is taken past its boiling point."),
    Example("yield-and-cost", "curve", "More yield at less cost, with impurity under 2%. You choose the trade-off."),
)

CONSTRAINT_FORMS = (
    ("A limit", "sugar + 2*honey <= 120"),
    ("A name with spaces", "`rest time` >= 10"),
    ("A ratio", "1.5 <= water / syrup <= 4"),
    ("A product or a power", "3.14 * radius^2 * height <= 500"),
    ("A function", "abs(sugar - honey) <= max(10, sqrt(water))"),
    ("Only for some labels", 'if fruit == "lime" then sugar >= 40'),
    ("One rule or another", 'if fruit == "lime" then sugar >= 40 else sugar <= 30'),
    ("One or the other", "honey == 0 or sugar == 0"),
    ("At most two of these", "count(mint > 0, basil > 0, ginger > 0) <= 2"),
)


def find(key: str) -> Example:
    for example in EXAMPLES:
        if example.key == key:
            return example
    raise NotFound("There is no such example.")
