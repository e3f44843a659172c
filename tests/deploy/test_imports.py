"""The contracts of `make lint` see Facetwise's modules, and each fails on an import that goes the wrong way."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
WRONG = {
    "engine/wrong.py": "import facetwise.app.limits",
    "engine/affine/wrong.py": "import pulp",
    "engine/space/wrong.py": "import facetwise.engine.solver",
    "app/storage/wrong.py": "import facetwise.app.studies",
    "app/studies/views/wrong.py": "import facetwise.app.studies.archive",
    "app/files/parsing/wrong.py": "import facetwise.app.files.importing",
    "app/files/importing/rows/wrong.py": "import facetwise.app.files.importing.storing",
    "app/files/parsing/cells/wrong.py": "import facetwise.app.files.parsing.tables",
}


def test_every_contract_can_fail(tmp_path):
    for package in ("app", "engine"):
        shutil.copytree(ROOT / package, tmp_path / "facetwise" / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name, line in WRONG.items():
        (tmp_path / "facetwise" / name).write_text(line)
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache", ROOT / "pyproject.toml"]
    env = os.environ | {"PYTHONPATH": str(tmp_path), "COLUMNS": "200"}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    assert done.returncode == 1
    assert re.findall(r"^(.+) BROKEN", done.stdout, re.MULTILINE) == [each["name"] for each in contracts]
    for name in WRONG:
        assert f"facetwise.{name.removesuffix('.py').replace('/', '.')} ->" in done.stdout
