"""The builder's form as a browser would send it, and definitions that use all of it."""

import html
import re
from html.parser import HTMLParser

from tests.support.studies import measurement, preference

_POLARITY = {"none": {"polarity": 0, "mass": 0}, "1,4-dioxane": {"polarity": 4.8, "mass": 88.106}}
EVERY_KEY = {
    "outcomes and variables": measurement(
        description="Weigh it.",
        objective=None,
        outcomes=[
            {"name": "yield", "unit": "%", "goal": "maximize", "low": 0, "high": 100, "at_least": 0},
            {"name": "pH", "goal": "target", "target": 0, "at_most": 9},
            {"name": "cost", "goal": "minimize", "formula": '0.4*dose + 3*(additive == "1,4-dioxane")'},
            {"name": "colour"},
        ],
        variables=[
            {"name": "additive", "type": "categorical", "values": list(_POLARITY), "descriptors": _POLARITY},
            {"name": "dose", "type": "continuous", "low": 1, "high": 9, "step": 0.5, "when": 'additive != "none"'},
            {"name": "oven", "type": "ordinal", "values": [160, 180], "unit": "°C", "per_batch": True},
            {"name": "humidity", "type": "continuous", "low": 0, "high": 100, "context": 0},
            {"name": "site", "type": "categorical", "values": ["north", "south"], "context": "south"},
            {"name": "turn angle", "type": "integer", "low": 0, "high": 360, "periodic": True},
            {"name": "folds", "type": "integer", "low": 1, "high": 1024, "log": True},
        ],
        constraints=["folds+`turn angle`<=900.0", "dose <= 8"],
        baseline={"additive": "none", "oven": 180, "turn angle": 0, "folds": 8},
        initial=6,
    ),
    "a panel that ranks a list": preference(
        variables=[{"name": "sugar", "type": "integer", "low": 0, "high": 50}],
        constraints=[],
        candidates=[{"sugar": sugar} for sugar in range(0, 50, 3)],
        compare=4,
        panel=3,
    ),
    "tasters and instruments": measurement(
        objective=None,
        outcomes=[
            {"name": "liking", "kind": "scored", "low": 0, "high": 10, "goal": "maximize", "weight": 3},
            {
                "name": "body",
                "kind": "scored",
                "labels": ["thin", "right, just", "thick"],
                "goal": "target",
                "target": 2,
            },
            {"name": "sets", "kind": "pass_fail", "at_least": 0.8},
        ],
        panel=4,
    ),
    "a comparison beside a reading": preference(
        outcomes=[{"name": "pH", "at_most": 4}, {"name": "taste", "kind": "compared", "weight": 2}], compare=3
    ),
    "one comparison with a name": preference(outcomes=[{"name": "taste", "kind": "compared"}]),
    "the paper's method": measurement(method="pwas", options={"partitions": 5}),
}


class _Form(HTMLParser):
    def __init__(self):
        super().__init__()
        self.fields, self._open = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if tag in ("select", "textarea"):
            self._open = (tag, name)
        elif tag == "option" and self._open and ("selected" in given or self._open[1] not in self.fields):
            self.fields[self._open[1]] = given["value"]
        elif tag == "input" and given.get("type") in ("checkbox", "radio"):
            self.fields |= {name: given.get("value", "on")} if "checked" in given else {}
        elif tag == "input" and given.get("type") != "file":
            self.fields[name] = given.get("value", "")

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def form_in(response):
    form = _Form()
    form.feed(response.text[response.text.index('<form class="builder"') :].partition("</form>")[0])
    return form.fields


def remarks_in(response):
    """What is said at each place of the form."""
    places = re.findall(r'id="remarks-([\w-]+)"[^>]*>(.*?)</div>', response.text, re.DOTALL)
    said = {place: re.findall(r"<p class[^>]*>(.*?)</p>", content, re.DOTALL) for place, content in places}
    return {place: html.unescape(" ".join(lines)) for place, lines in said.items() if lines}
