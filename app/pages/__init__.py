"""The pages that people see."""

from fastapi import APIRouter

from facetwise.app.pages.errors import error_page

__all__ = ["error_page", "router"]

router = APIRouter(include_in_schema=False)
