"""Making a study, and changing what a running one searches."""

from fastapi import APIRouter

from facetwise.app.pages.builder import editing, starting
from facetwise.app.pages.builder.editing import definition_file, open_builder

__all__ = ["definition_file", "open_builder", "router"]

router = APIRouter()
for module in (starting, editing):
    router.include_router(module.router)
