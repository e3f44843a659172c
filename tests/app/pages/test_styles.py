"""What Safari on an older iPhone would drop from a stylesheet. WebKitGTK is newer, and would not show it."""

import re

from facetwise.app.pages.rendering import ROOT


def test_no_stylesheet_has_a_rule_that_safari_drops():
    files = [file for file in ROOT.glob("static/**/*.css") if "vendor" not in file.parts]
    styles = "\n".join(file.read_text(encoding="utf-8") for file in [*files, *ROOT.glob("templates/**/*.html")])
    assert {each.strip() for each in re.findall(r"text-decoration:([^;}]*)", styles)} <= {
        "none",
        "underline",
        "line-through",
    }
    assert re.findall(r"(?<!-)user-select: *(\w+)", styles) == re.findall(r"-webkit-user-select: *(\w+)", styles) != []
