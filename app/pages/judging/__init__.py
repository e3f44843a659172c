"""What judges are shown of a candidate."""

from fastapi import APIRouter

from facetwise.app.pages.judging import media

router = APIRouter()
for module in (media,):
    router.include_router(module.router)
