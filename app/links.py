"""Addresses that are right behind a proxy and under a path prefix."""

from urllib.parse import urlencode

from fastapi import Request

from facetwise.app.settings import Settings


def path(request: Request, route: str) -> str:
    """The path at which a browser reaches `route`."""
    return str(request.scope.get("root_path", "")) + route


def absolute(request: Request, route: str) -> str:
    """The full address of `route`, to be opened on another device."""
    public_url: str = request.app.state.service.settings.public_url
    if public_url:
        return public_url + route
    return f"{request.url.scheme}://{request.url.netloc}{path(request, route)}"


def sign_in_route(token: str) -> str:
    return "/signin?" + urlencode({"token": token})


def sign_in_link(request: Request, token: str) -> str:
    return absolute(request, sign_in_route(token))


def join_link(request: Request, token: str) -> str:
    """Where a judge takes a seat on a panel."""
    return absolute(request, "/join?" + urlencode({"token": token}))


def route_of(request: Request) -> str:
    """The requested path without the proxy's prefix."""
    return str(request.scope["path"]).removeprefix(path(request, ""))


def server_url(settings: Settings, port: int) -> str:
    """The address to print for the person who started the server."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    return settings.public_url or (f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
