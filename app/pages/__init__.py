"""The pages that people see."""

from fastapi import APIRouter

router = APIRouter(include_in_schema=False)
