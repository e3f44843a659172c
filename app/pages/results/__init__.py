"""What a study has found: the best candidate, predictions, the plots and the downloads."""

from fastapi import APIRouter

from facetwise.app.pages.results import files, overview, plots, what_if

router = APIRouter()
for module in (overview, what_if, plots, files):
    router.include_router(module.router)
