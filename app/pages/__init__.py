"""The pages that people see. They hold no rules: each asks the study service and shows what it says."""

from fastapi import APIRouter

from facetwise.app.pages import answering, builder, history, home, managing, people, results, samples, signin
from facetwise.app.pages.errors import error_page

__all__ = ["error_page", "router"]

router = APIRouter(include_in_schema=False)
for module in (signin, home, builder, answering, results, history, samples, people, managing):
    router.include_router(module.router)
