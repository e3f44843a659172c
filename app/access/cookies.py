"""The sign-in cookies: one for the admin, and one for each study that the browser is invited to.

A browser sends a host's cookies to all its ports. So a name ends in a tag for the server's port and path prefix, and
no server overwrites another's. The cookies of 0.1.0 have no tag, and hold the token itself.
"""

import hashlib
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urlsplit

from fastapi import Request, Response

from facetwise.app.access.sign_ins import LIFETIME
from facetwise.app.links import path

NAME = re.compile("facetwise_(?:admin|(?P<study>[0-9a-f]{16}))(?P<tag>_[0-9a-f]{8})?")
MAX_COOKIES_READ = 50


@dataclass(frozen=True)
class Cookie:
    name: str
    value: str
    # None for the admin's. The name is the browser's to choose, so this says only where to look.
    study_id: str | None
    holds_token: bool


def own_name(request: Request, study_id: str | None) -> str:
    address = urlsplit(request.app.state.service.settings.public_url).netloc or request.headers.get("host", "")
    port = re.search(r":\d+$", address)
    tag = hashlib.sha256(f"{port[0] if port else ''}{path(request, '')}".encode()).hexdigest()[:8]
    return f"facetwise_{study_id or 'admin'}_{tag}"


def received(request: Request) -> list[Cookie]:
    """The admin's first, and this server's before others. Those too may be its own, from when it had another port."""
    cookies = [
        Cookie(name, unquote(value), parts["study"], holds_token=not parts["tag"])
        for name, value in request.cookies.items()
        if value and (parts := NAME.fullmatch(name))
    ]
    return sorted(cookies, key=lambda each: (bool(each.study_id), each.name != own_name(request, each.study_id)))


def _options(request: Request) -> dict[str, Any]:
    # Lax, not Strict: a link that is clicked in an email must arrive signed in.
    secure = request.url.scheme == "https"
    return {"path": path(request, "") or "/", "httponly": True, "samesite": "lax", "secure": secure}


def changes(request: Request) -> dict[str, str | None]:
    """What the reply is to do to the cookies, by name. None drops one."""
    pending: dict[str, str | None] = request.scope.setdefault("state", {}).setdefault("cookie_changes", {})
    return pending


def headers(request: Request) -> list[str]:
    """The `Set-Cookie` values for those changes."""
    carrier = Response()
    for name, value in changes(request).items():
        if value is None:
            carrier.delete_cookie(name, **_options(request))
        else:
            carrier.set_cookie(name, value, max_age=int(LIFETIME.total_seconds()), **_options(request))
    return carrier.headers.getlist("set-cookie")
