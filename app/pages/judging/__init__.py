"""The judges' pages beside the one for answers: media, a panel's seats and rounds, scores and trade-offs."""

from fastapi import APIRouter

from facetwise.app.pages.judging import joining, media, rounds, scoring, trade_offs

router = APIRouter()
for module in (media, joining, rounds, scoring, trade_offs):
    router.include_router(module.router)
