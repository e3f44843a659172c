"""The experimenter's pages: the grid, today's conditions, sheets, own ideas and the history."""

from fastapi import APIRouter

from facetwise.app.pages.bench import context, grid, history, ideas, sheet

router = APIRouter()
for module in (grid, sheet, ideas, history, context):
    router.include_router(module.router)
