"""The experimenter's pages: sheets, own ideas and the history."""

from fastapi import APIRouter

from facetwise.app.pages.bench import history, ideas, sheet

router = APIRouter()
for module in (sheet, ideas, history):
    router.include_router(module.router)
