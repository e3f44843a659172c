"""What a study has found: the best candidate, the plots and the downloads."""

from fastapi import APIRouter

from facetwise.app.pages.results import files, overview, plots

router = APIRouter()
for module in (overview, plots, files):
    router.include_router(module.router)
