import re
from pathlib import Path

from facetwise.app.settings import Settings

PAGE = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text(encoding="utf-8")


def as_documented(default):
    if default in (None, ""):
        return ""
    return f"`{default:g}`" if isinstance(default, float) else f"`{str(default).lower()}`"


def test_the_table_has_every_setting_with_its_default():
    documented = dict(re.findall(r"^\| `FACETWISE_(\w+)` \| ?(.*?) \| ", PAGE, re.MULTILINE))
    assert documented == {name.upper(): as_documented(field.default) for name, field in Settings.model_fields.items()}
