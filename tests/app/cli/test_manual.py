import re
from pathlib import Path

import click
import pytest

from facetwise.app.cli import COMMANDS, main

MANUAL = (Path(__file__).parents[3] / "docs" / "command-line.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_has_exactly_a_commands_flags(name):
    (section,) = [part for part in MANUAL.split("\n## ")[1:] if name in part.partition("\n")[0].split()]
    options = main.get_command(click.Context(main), name).params
    flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts) if flag.startswith("--")}
    assert set(re.findall(r"--[a-z][a-z-]*", section)) == flags
