"""The health check, and the API's own description."""

from html import escape

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from sqlmodel import select

from facetwise.app.access.rules import Public
from facetwise.app.links import path
from facetwise.app.storage.tables import StudyRow

router = APIRouter(tags=["Server"])

DOCS = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Facetwise API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="{prefix}/static/vendor/swagger-ui/swagger-ui.css">
<main id="api" data-url="{prefix}/openapi.json"></main>
<script src="{prefix}/static/vendor/swagger-ui/swagger-ui-bundle.js"></script>
<script src="{prefix}/static/api-docs.js"></script>
</html>
"""


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
def check_health(service: Public) -> dict[str, str]:
    """200 when the database answers, else 503. Needs no token."""
    with service.database.read() as session:
        session.exec(select(StudyRow.id).limit(1)).all()
    return {"status": "ok"}


@router.get("/openapi.json", include_in_schema=False)
def describe_api(request: Request, _: Public) -> Response:
    return JSONResponse(request.app.openapi() | {"servers": [{"url": path(request, "") or "/"}]})


@router.get("/docs", include_in_schema=False)
def browse_api(request: Request, _: Public) -> Response:
    return HTMLResponse(DOCS.format(prefix=escape(path(request, ""))))
