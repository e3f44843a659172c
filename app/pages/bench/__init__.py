"""The experimenter's pages: sheets, own ideas and the history."""

from fastapi import APIRouter

from facetwise.app.pages.bench import context, history, ideas, sheet

router = APIRouter()
for module in (sheet, ideas, history, context):
    router.include_router(module.router)
