"""The admin's pages: the list of studies, invitations and a study's settings."""

from fastapi import APIRouter

from facetwise.app.pages.admin import home, managing, people

router = APIRouter()
for module in (home, people, managing):
    router.include_router(module.router)
