"""The web app, put together."""

import mimetypes
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from facetwise.app import pages
from facetwise.app.access.attempts import Attempts
from facetwise.app.access.guard import Guard
from facetwise.app.api import (
    answers,
    definitions,
    files,
    invitations,
    media,
    panels,
    proposals,
    results,
    server,
    studies,
    trade_offs,
)
from facetwise.app.api.shapes import REFUSALS
from facetwise.app.limits import MAX_BODY_BYTES, MAX_FORM_FIELDS
from facetwise.app.pages import imports
from facetwise.app.pages import proposals as proposal_pages
from facetwise.app.refusals import handle_refusals
from facetwise.app.service import Service

STATIC = Path(__file__).parents[1] / "static"
# Windows takes types from its registry, which may call a script plain text. With `nosniff`, no browser would run it.
STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".woff2": "font/woff2"}


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="Facetwise",
        version=version("facetwise"),
        description="Ask for the next candidate, answer, and repeat. Send `Authorization: Bearer TOKEN`.",
        openapi_url=None,
        form_limits={"max_fields": MAX_FORM_FIELDS},
        # The guard refuses cross-site writes, so a program need not name its JSON as JSON.
        strict_content_type=False,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.attempts = Attempts()
    for api in (
        studies,
        definitions,
        answers,
        trade_offs,
        panels,
        results,
        media,
        files,
        proposals,
        invitations,
        server,
    ):
        app.include_router(api.router, responses=REFUSALS)
    app.include_router(imports.router, include_in_schema=False)
    app.include_router(proposal_pages.router, include_in_schema=False)
    app.include_router(pages.router, include_in_schema=False)
    for suffix, type_ in STATIC_TYPES.items():
        mimetypes.add_type(type_, suffix)
    app.mount("/static", StaticFiles(directory=STATIC), name="static")
    handle_refusals(app, pages.error_page)
    # FastAPI's own `max_body_size` would stand outside the guard, whose words and headers its refusal needs.
    app.add_middleware(RequestBodyLimitMiddleware, max_body_size=MAX_BODY_BYTES)
    app.add_middleware(Guard, settings=service.settings)
    app.add_middleware(ProxyHeadersMiddleware, trusted_hosts=service.settings.trusted_proxies)
    return app
