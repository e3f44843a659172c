"""The pages that people see. They hold no rules: each asks the study service and shows what it says."""

from fastapi import APIRouter

from facetwise.app.pages import admin, answering, bench, builder, judging, results, signin
from facetwise.app.pages.errors import error_page

__all__ = ["error_page", "router"]

router = APIRouter(include_in_schema=False)
for module in (signin, admin, builder, answering, judging, bench, results):
    router.include_router(module.router)
