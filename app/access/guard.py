"""What stands before every route: the proxy's prefix, the Host and cross-site checks, safe headers and the log."""

import ipaddress
import logging
import socket
import time
from urllib.parse import quote, urlsplit

from anyio import to_thread
from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from facetwise.app.access import cookies
from facetwise.app.access.sessions import signed_in
from facetwise.app.errors import Forbidden, UnknownHost
from facetwise.app.limits import MAX_BODY_BYTES
from facetwise.app.links import route_of
from facetwise.app.refusals import crashed, refused, too_large
from facetwise.app.settings import Settings
from facetwise.engine.errors import FacetwiseError

logger = logging.getLogger("facetwise.requests")

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; "
    "font-src 'self'; connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A reply keeps any of these that it sets itself.
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
LOOPBACK = ("localhost", "127.0.0.1", "::1")
READS = ("GET", "HEAD", "OPTIONS")


def _hostname(host: str) -> str:
    try:
        return (urlsplit(f"//{host}").hostname or "").rstrip(".") if not set(host) & set("@/?#\\") else ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._public = urlsplit(settings.public_url)
        self._on_network = settings.host not in LOOPBACK
        named = [settings.host, self._public.netloc, *settings.allowed_hosts.split(",")]
        if self._on_network:
            named += [socket.gethostname(), f"{socket.gethostname()}.local"]
        self._hosts = {*LOOPBACK, *(_hostname(name.strip()) for name in named)} - {""}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        self._place(scope)
        request, began = Request(scope), time.monotonic()
        exchange = _Exchange(request, receive, send)
        try:
            await self._admit(request)
            await self._app(scope, receive, exchange.send)
        except ClientDisconnect:
            pass
        except Exception as error:
            if exchange.status:
                raise
            response = refused(request, error) if isinstance(error, FacetwiseError) else crashed(request, error)
            await response(scope, receive, exchange.send)
        finally:
            exchange.log(time.monotonic() - began)

    def _place(self, scope: Scope) -> None:
        """Put the request under the public address, whether or not the proxy stripped the prefix."""
        if self._public.scheme == "https":
            scope["scheme"] = "https"
        if prefix := self._public.path:
            scope["root_path"] = prefix
            if scope["path"] == prefix:
                scope["path"] += "/"
            elif not scope["path"].startswith(prefix + "/"):
                scope["path"] = prefix + scope["path"]

    async def _admit(self, request: Request) -> None:
        host = _hostname(request.headers.get("host", ""))
        # DNS rebinding needs a name, so a server that was put on the network answers to any of its addresses.
        if host not in self._hosts and not (self._on_network and _is_address(host)):
            raise UnknownHost("This server does not answer to that Host. Add the name to FACETWISE_ALLOWED_HOSTS.")
        if request.method in READS:
            return
        if self._is_cross_site(request):
            raise Forbidden("This request came from another site, and was refused.")
        # Routes read the body before they check the token, and a stranger must not get to send a large one.
        length = request.headers.get("content-length", "0")
        if "transfer-encoding" in request.headers or not length.isdecimal() or float(length) > MAX_BODY_BYTES:
            await to_thread.run_sync(signed_in, request, None)

    def _is_cross_site(self, request: Request) -> bool:
        if site := request.headers.get("sec-fetch-site"):
            return site not in ("same-origin", "none")
        # Browsers send only Origin over plain HTTP. Programs send neither, and carry no one's cookies.
        origin = request.headers.get("origin")
        own = (request.headers["host"].lower(), self._public.netloc.lower() or None)
        return origin is not None and origin.lower().partition("://")[2] not in own


class _Exchange:
    """One reply on its way out."""

    def __init__(self, request: Request, receive: Receive, send: Send) -> None:
        self.status = 0
        self._request = request
        self._receive = receive
        self._send = send
        self._replaced = False
        # Made now, so that every copy of the scope further in shares it.
        cookies.changes(request)

    async def send(self, message: Message) -> None:
        if self._replaced:
            return
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            if message["status"] == 413 and headers.get("content-type", "").startswith("text/plain"):
                # Starlette's own refusal names no limit, and passes no exception handler.
                await too_large(self._request)(self._request.scope, self._receive, self.send)
                self._replaced = True
                return
            self.status = message["status"]
            self._secure(headers)
            for cookie in cookies.headers(self._request):
                headers.append("Set-Cookie", cookie)
        await self._send(message)

    def _secure(self, headers: MutableHeaders) -> None:
        route = route_of(self._request)
        if route in ("/signin", "/join"):
            # Its address can hold a token. A form on it must still send its Origin.
            headers["Referrer-Policy"] = "no-referrer" if self.status // 100 == 3 else "strict-origin"
        elif route.startswith("/static/") and self.status < 400:
            fingerprinted = "v" in self._request.query_params
            headers.setdefault("Cache-Control", "max-age=31536000, immutable" if fingerprinted else "no-cache")
        for name, value in HEADERS.items():
            headers.setdefault(name, value)

    def log(self, seconds: float) -> None:
        """Never the query, which can hold a token."""
        request, route = self._request, route_of(self._request)
        routine = self.status < 400 and (route == "/healthz" or route.startswith("/static/"))
        level = logging.DEBUG if routine else logging.INFO
        address = quote(request.client.host[:60], safe=":") if request.client else "-"
        path = quote(route[:200], errors="replace")
        logger.log(level, "%s %s %s %s %.0f ms", address, request.method, path, self.status, 1000 * seconds)
