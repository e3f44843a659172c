"""Telling a form that was sent twice from two forms."""

import hashlib
import json
import secrets
from collections.abc import Mapping


def form_key(fields: Mapping[str, str] | None = None) -> str:
    """For the hidden field `form_key`. A form that is drawn again keeps its key."""
    return (fields or {}).get("form_key") or secrets.token_hex(8)


def submission_of(fields: Mapping[str, str], *more: str) -> str | None:
    """The same only for the same form with the same typing, so going Back to change it makes another study."""
    if not fields.get("form_key"):
        return None
    return hashlib.sha256(json.dumps([sorted(fields.items()), more]).encode()).hexdigest()
