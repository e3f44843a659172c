"""The app's refusals. Each message is fit to show to the person who caused it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from facetwise.engine.errors import FacetwiseError, InputError, Problem


class AppError(FacetwiseError):
    """A refusal with an HTTP status of its own. Any other `FacetwiseError` is a 422."""

    status: int


class UnknownHost(AppError):
    status = 400


class NotSignedIn(AppError):
    status = 401


class Forbidden(AppError):
    status = 403


class NotFound(AppError):
    status = 404


class Conflict(AppError):
    status = 409


class NameTaken(Conflict):
    """Each name in a study stands for one person."""


class TooLarge(AppError):
    status = 413


class TooManyAttempts(AppError):
    status = 429


class Unavailable(AppError):
    """Nothing was stored, and the same request can succeed once the cause has gone."""

    status = 503


def invalid(field: str, message: str) -> InputError:
    return InputError(Problem(field, message))


def within(prefix: str, error: InputError) -> InputError:
    """The same problems, placed inside a larger input."""
    return InputError(*(replace(each, field=f"{prefix}.{each.field}".rstrip(".")) for each in error.problems))


def from_pydantic(errors: Iterable[Mapping[str, Any]]) -> InputError:
    """The first few of pydantic's findings, with fields written as `questions[2].id`."""
    problems = []
    for error in islice(errors, 20):
        field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}"[:80] for part in error["loc"])
        message = error["msg"].removeprefix("Value error, ")
        problems.append(Problem(field.removeprefix("."), message[0].lower() + message[1:]))
    return InputError(*problems)
