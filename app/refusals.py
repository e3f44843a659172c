"""Errors as replies: JSON with `detail` for programs, a page for people."""

import errno
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import PlainTextResponse
from starlette.exceptions import HTTPException
from starlette.middleware.body_limit import MAX_BODY_SIZE_SCOPE_KEY

from facetwise.app.errors import AppError, UnknownHost, from_pydantic, invalid
from facetwise.app.limits import MAX_BODY_BYTES, MB
from facetwise.app.links import path, route_of
from facetwise.engine.errors import FacetwiseError, InputError, Problem

logger = logging.getLogger(__name__)

HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "60"}, 503: {"Retry-After": "5"}}


def _is_for_program(request: Request) -> bool:
    return route_of(request).startswith(("/api/", "/healthz", "/openapi.json"))


def _reply(request: Request, status: int, message: str, problems: Sequence[Problem] = ()) -> Response:
    message = message.encode(errors="replace").decode()
    if _is_for_program(request):
        body = json.dumps({"detail": message, "problems": [asdict(problem) for problem in problems]})
        response = Response(body, status, media_type="application/json")
    else:
        response = request.app.state.error_page(request, status, message)
    response.headers.update(HEADERS.get(status, {}))
    return response


def refused(request: Request, error: FacetwiseError) -> Response:
    if isinstance(error, UnknownHost) and not _is_for_program(request):
        # A page's stylesheet would be refused too.
        return PlainTextResponse(str(error), error.status)
    status = error.status if isinstance(error, AppError) else 422
    return _reply(request, status, str(error), error.problems if isinstance(error, InputError) else ())


def _is_out_of_room(error: BaseException | None) -> bool:
    """Also when a library has wrapped the error in its own."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return True
    return error is not None and _is_out_of_room(error.__context__)


def crashed(request: Request, error: BaseException) -> Response:
    # An upload or an export on its way passes through a temporary file.
    if _is_out_of_room(error):
        logger.error("A temporary file could not be written: %s", str(error))
        return _reply(request, 503, "The server's disk is full, so nothing was stored. Try again once that is mended.")
    logger.error("A request failed", exc_info=error)
    return _reply(request, 500, "Something went wrong on the server. Its log has the cause.")


def too_large(request: Request) -> Response:
    limit = request.scope.get(MAX_BODY_SIZE_SCOPE_KEY, MAX_BODY_BYTES)
    # A route that takes a file allows a megabyte more than the file's own limit.
    stated = limit if limit == MAX_BODY_BYTES else limit - MB
    return _reply(request, 413, f"The request is larger than the limit of {stated // MB} MB. Nothing was stored.")


def _as_input_error(errors: Sequence[Mapping[str, Any]]) -> InputError:
    first = errors[0]
    if first["type"] == "json_invalid":
        return invalid("body", f"is not valid JSON: {first['ctx']['error']} at character {first['loc'][1] + 1}")
    if tuple(first["loc"]) == ("body",) and first["type"] != "value_error":
        return invalid("body", "must be a JSON object, sent with Content-Type: application/json")
    return from_pydantic({**error, "loc": error["loc"][1:]} for error in errors)


def handle_refusals(app: FastAPI, error_page: Callable[[Request, int, str], Response]) -> None:
    """`error_page` draws the page for a status and a message."""
    app.state.error_page = error_page

    @app.exception_handler(FacetwiseError)
    def on_refusal(request: Request, error: FacetwiseError) -> Response:
        return refused(request, error)

    @app.exception_handler(RequestValidationError)
    def on_bad_request(request: Request, error: RequestValidationError) -> Response:
        return refused(request, _as_input_error(error.errors()))

    @app.exception_handler(HTTPException)
    def on_http_error(request: Request, error: HTTPException) -> Response:
        if error.status_code == 413:
            return too_large(request)
        # FastAPI gives one bare 400 for whatever goes wrong while it reads a body.
        if error.status_code == 400 and isinstance(error.__cause__, OSError):
            return crashed(request, error.__cause__)
        if error.status_code == 400 and isinstance(error.__cause__, RecursionError):
            return refused(request, invalid("body", "is nested too deeply"))
        if error.status_code == 400 and isinstance(error.__cause__, UnicodeDecodeError):
            return refused(request, invalid("body", "is not UTF-8 text"))
        unrouted = error.status_code in (404, 405) and _is_for_program(request)
        message = f"No route has this method and path. {path(request, '/docs')} lists them all."
        response = _reply(request, error.status_code, message if unrouted else error.detail)
        response.headers.update(error.headers or {})
        return response
