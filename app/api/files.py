"""Imports, exports and archives over HTTP."""

from fastapi import APIRouter

router = APIRouter()
