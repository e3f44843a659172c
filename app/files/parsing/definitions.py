"""Study definitions and other JSON, as editors and chats leave them."""

import json
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.files.parsing.text import decode, fold, unfenced
from facetwise.app.limits import MAX_DEFINITION_BYTES, MB

Pairs = list[tuple[str, Any]]

_KEYWORDS = ("feedback", "type", "goal", "method", "acquisition")
_NUMBERS = ("low", "high", "step", "budget", "initial", "seed")
# Strings come first, so that what stands inside them is left alone. Neither they nor comments need to be closed,
# which keeps the search linear.
_STRING = r'(?P<string>"(?:[^"\\]++|\\.)*+"?)'
_COMMENT = re.compile(_STRING + r"|//[^\n]*+|/\*.*?(?:\*/|\Z)", re.DOTALL)
_LAST_COMMA = re.compile(_STRING + r"|,(?=\s*+[\]}])", re.DOTALL)
_WHOLE = re.compile(r" *-?[0-9]{1,30} *")
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def read_definition(data: bytes | str) -> dict[str, Any]:
    """The JSON object in a file or in pasted text. Whether it is a valid study is the engine's question."""
    if len(data) > MAX_DEFINITION_BYTES:
        raise FileError(f"A definition may take up to {MAX_DEFINITION_BYTES // MB} MB, and this one is larger.")
    text = json_text(data)
    for pattern in (_COMMENT, _LAST_COMMA):
        text = pattern.sub(lambda match: match["string"] or re.sub(".", " ", match[0]), text)
    definition = parse_object(text, _tidied)
    if _LONE_SURROGATE.search(json.dumps(definition, ensure_ascii=False)):
        raise FileError("A \\u escape in this JSON is half of a character.")
    return definition


def json_text(data: bytes | str) -> str:
    if isinstance(data, bytes):
        data, _, guessed = decode(data)
        if guessed:
            raise FileError("The file's encoding is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return unfenced(data).replace("\r\n", "\n").replace("\r", "\n")


def parse_object(text: str, build: Callable[[Pairs], dict[str, Any]] | None = None) -> dict[str, Any]:
    if not text.strip():
        raise FileError("There is nothing to read: the JSON is empty.")
    try:
        parsed = json.loads(text, object_pairs_hook=build or _without_repeats)
    except json.JSONDecodeError as error:
        hint = " Use straight double quotes." if text[error.pos : error.pos + 1] in set("“”„'‘") else ""
        where = f"line {error.lineno}, column {error.colno}"
        raise FileError(f"This is not valid JSON at {where}: {error.msg.removesuffix(' at')}.{hint}") from None
    except RecursionError:
        raise FileError("This JSON is nested too deeply.") from None
    except ValueError:
        raise FileError("This JSON holds a number with too many digits.") from None
    if not isinstance(parsed, dict):
        raise FileError("This JSON has to be one object, from { to }.")
    return parsed


def _tidied(pairs: Pairs) -> dict[str, Any]:
    """Keywords in any letter case, and numbers in quotes. Names and labels stay exactly as they are."""
    part = _without_repeats([(fold(key), value) for key, value in pairs])
    for key, value in part.items():
        if key in _KEYWORDS and isinstance(value, str):
            part[key] = fold(value).replace("imise", "imize")
        elif key in _NUMBERS:
            part[key] = _as_number(value)
    if part.get("type") == "ordinal" and isinstance(part.get("values"), list):
        part["values"] = [_as_number(value) for value in part["values"]]
    return part


def _as_number(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A seed has more digits than a float keeps.
    if _WHOLE.fullmatch(value):
        return int(value)
    # What is no number is left for the engine, whose refusal names the field.
    with suppress(FileError):
        return read_number(value)
    return value


def _without_repeats(pairs: Pairs) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise FileError(f"The key {quoted(key)} appears twice in one JSON object. Keep one of the two.")
    return result
