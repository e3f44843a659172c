"""The experimenter's pages: the grid, today's conditions, sheets, own ideas, scores on paper and the history."""

from fastapi import APIRouter

from facetwise.app.pages.bench import context, grid, history, ideas, paper, sheet

router = APIRouter()
for module in (grid, sheet, ideas, history, context, paper):
    router.include_router(module.router)
