"""docs/api.md and docs/security.md say what the app does."""

import ast
import json
import re
from pathlib import Path
from typing import get_args

from facetwise.app import limits
from facetwise.app.studies import State, StudySettings
from facetwise.app.studies.managing.lifecycle import CHECK_SECONDS
from facetwise.engine import limits as engine_limits
from facetwise.engine.history import Choice
from tests.support.studies import measurement

DOCS = Path(__file__).parents[3] / "docs"
API, SECURITY, FILES = ((DOCS / f"{name}.md").read_text(encoding="utf-8") for name in ("api", "security", "files"))

# Each limit's row in docs/security.md.
ENGINE_ROWS = {
    "MAX_VARIABLES": "Variables",
    "MAX_LABELS": "Labels or listed values of one variable",
    "MAX_TOTAL_LABELS": "Labels and listed values in all",
    "MAX_NAME_LENGTH": "Characters in a name, label or unit",
    "MAX_DESCRIPTION_LENGTH": "Characters in the description",
    "MAX_CONSTRAINTS": "Constraints",
    "MAX_CONSTRAINT_LENGTH": "Characters in one constraint",
    "MAX_TOTAL_CONSTRAINT_LENGTH": "Characters in all constraints",
    "MAX_CONDITIONS": "Comparisons and label tests in all constraints",
    "MAX_NESTING": "Levels of nesting in a constraint",
    "MAX_BUDGET": "Budget",
    "MAX_INITIAL": "Initial design",
    "MAX_REPEATS": "Readings of one outcome of one sample",
    "MAX_BATCH": "Questions in a batch",
    "MAX_AMENDMENTS": "Changes of a study's variables, labels or outcomes",
    "MAX_PROBLEMS": "Faults that are reported at once",
    "MAX_CURVES": "Products, quotients, powers and functions of variables, in all constraints or one formula",
    "MAX_DESCRIPTORS": "Descriptors of one label",
    "MAX_TOTAL_DESCRIPTORS": "Descriptors in all",
    "MAX_CANDIDATES": "Listed candidates",
    "MAX_CANDIDATE_VALUES": "Values in all listed candidates",
    "MAX_MAGNITUDE": "Size of a number",
    "MAX_INTEGER": "Size of an integer variable's bound",
}
APP_ROWS = {
    "MAX_BODY_BYTES": "A body without a file",
    "MAX_DEFINITION_BYTES": "A definition, with its list of candidates",
    "MAX_TRADE_OFFS": "Trade-off questions in a study",
    "MAX_FORM_FIELDS": "Fields in a form",
    "MAX_OPEN_QUESTIONS": "Open questions in a study",
    "MAX_WAIT_SECONDS": "Seconds that `ask` waits; a longer `wait` counts as this",
    "MAX_NAME_LENGTH": "Characters in a person's name",
    "MAX_NOTE_LENGTH": "Characters in a note or caption",
    "MAX_PREVIEW_LENGTH": "Characters in a preview template",
    "MAX_MEDIA_BYTES": "A media file",
    "MAX_MEDIA_PER_CANDIDATE": "Attachments to one candidate",
    "MAX_PENDING_SIGN_INS": "Browsers that wait for one judge's seat; a further one replaces the oldest",
    "MAX_SAMPLE_HOURS": "Hours that a sample keeps",
    "MAX_FAILED_SIGN_INS_A_MINUTE": "Failed sign-ins from one address in a minute",
}


def written(name, value):
    if name.endswith("BYTES"):
        return f"{value // limits.MB} MB"
    return f"{value:,}" if value < 10**9 else f"{value:g}"


def test_every_limit_is_stated_with_its_value():
    assert f"is feasible | {CHECK_SECONDS:g} |" in SECURITY
    for module, rows in ((engine_limits, ENGINE_ROWS), (limits, APP_ROWS)):
        for name, value in vars(module).items():
            # The limit on a body with a file follows from that on the file.
            if not name.startswith("MAX_") or re.fullmatch(r"MAX_\w+_BODY_BYTES", name):
                continue
            if name.startswith(("MAX_IMPORT_", "MAX_ARCHIVE_")):
                assert written(name, value) in FILES.partition("## Limits")[2], name
            else:
                assert f"| {rows[name]} | {written(name, value)} |" in SECURITY, name


def test_the_manual_lists_exactly_the_apis_routes(app):
    listed = {
        f"{method} {path if path.startswith(('/api/', '/healthz')) else '/api/studies/{study_id}' + path.rstrip('/')}"
        for method, path in re.findall(r"`(GET|PUT|POST|PATCH|DELETE) (/[^`]*)`", API)
    }
    assert listed == {f"{method.upper()} {path}" for path, item in app.openapi()["paths"].items() for method in item}


def test_every_state_choice_and_study_setting_is_explained():
    words = [f"`{name}`" for name in (*get_args(State), *StudySettings.model_fields)]
    words += [f'"{choice}"' for choice in get_args(Choice)]
    assert [word for word in words if word not in API] == []


def test_the_refusal_shown_is_the_one_given(client):
    (shown,) = re.findall(r"```json\n(.*?)```", API, re.DOTALL)
    assert client.post("/api/studies", json=measurement(budget=0)).json() == json.loads(shown)


def test_the_example_runs(server, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", API, re.DOTALL)
    for name, value in {"URL": server.url, "TOKEN": server.token, "no_proxy": "127.0.0.1"}.items():
        monkeypatch.setenv(name, value)
    exec(example, {})
    best = ast.literal_eval(capsys.readouterr().out)
    assert best["value"] == 50 - abs(best["values"]["temperature"] - 29)
