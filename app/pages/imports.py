"""The pages that take files in and give them out."""

from fastapi import APIRouter

router = APIRouter()
