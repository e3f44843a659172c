"""The studies in examples/ that the "new study" page offers."""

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

    @property
    def definition(self) -> dict[str, Any]:
        return dict(json.loads((ROOT / "examples" / f"{self.key}.json").read_bytes()))

    @property
    def preview(self) -> str:
        """The template that draws a candidate, where the example has one."""
        file = ROOT / "examples" / f"{self.key}.html"
        return file.read_text(encoding="utf-8") if file.exists() else ""


EXAMPLES = (
    Example("colour-theme", "palette", "Pick the nicer of two small screens, and arrive at your own theme."),
    Example("controller", "curve", "Tune a PID controller by eye, from its response to a step."),
    Example("cold-brew", "cup", "Taste two glasses at a time to find the dose, time, grind and roast."),
    Example("fruit-punch", "blend", "A mixture that always sums to 100, with at most three juices."),
    Example("reaction-yield", "flask", "Type in each measured yield. No solvent is taken past its boiling point."),
)


def find(key: str) -> Example:
    for example in EXAMPLES:
        if example.key == key:
            return example
    raise NotFound("There is no such example.")
