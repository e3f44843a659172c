"""Values as the text of a form's fields, and back, with nothing lost on the way."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress

from facetwise.app.pages import wording

_LONGEST_LINE_OF_LABELS = 36
# The comma of "green,blue", but not that of "cis,trans-diene".
_BETWEEN_WORDS = r"|(?<=[^\W\d]{2}),(?=[^\W\d]\w++(?!-))"


def shown(value: object) -> str:
    """A value as a field's text. Text that a field would alter, by trimming it or dropping a line break, is quoted."""
    if isinstance(value, bool):
        return "on" * value
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, str):
        is_safe = typed(value) == value and not re.search(r"[\r\n]", value)
        return value if is_safe else json.dumps(value, ensure_ascii=False)
    return wording.number(value) if isinstance(value, int | float) else ""


def typed(text: str) -> str:
    text = text.strip()
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def shown_labels(values: Iterable[object]) -> str:
    labels = list(map(shown, values))
    on_one_line = ", ".join(labels)
    if len(on_one_line) <= _LONGEST_LINE_OF_LABELS and not any("," in label or ";" in label for label in labels):
        return on_one_line
    # A lone label gets its line's end too, or its commas would split it.
    return "\n".join(labels) + "\n" * (len(labels) == 1)


def typed_labels(text: str) -> list[str]:
    """One label a line, or one line of them. Beside other separators, the comma of "1,4-dioxane" is not one."""
    separator = next((each for each in ("\n", r";|,\s") if re.search(each, text)), ",")
    if separator != "\n" and ";" not in text:
        separator += _BETWEEN_WORDS
    return [typed(item) for item in re.split(separator, text) if item.strip()]
