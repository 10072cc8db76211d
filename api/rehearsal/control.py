"""The control port: the page and its API, for this machine's own browser and scripts."""

import asyncio
import hmac
import ipaddress
import logging
import secrets
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from ...reports.page import html_report
from ...reports.rendering import render
from ...rules.matcher.definition import Test
from ...sbe.inputs import suggestion
from . import views
from .addresses import address_of
from .director import Director

_FOLDER = Path(__file__).with_name("page")
_FILES = {"/": "text/html", "/page.css": "text/css", "/page.js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_WAIT_SECONDS = 20
_SILENT = logging.Logger(__name__, logging.CRITICAL)
"""Junk at this port is answered with 400, and is not worth a traceback on the terminal."""


class _Refusal(Exception):
    def __init__(self, status: int, why: str) -> None:
        self.status, self.why = status, why


class Control:
    def __init__(self, director: Director, listener: socket.socket) -> None:
        self.director, self._listener, self._address = director, listener, address_of(listener)
        self._token = None if self._address.is_loopback else secrets.token_urlsafe(24)
        self._cookie = f"ilinkcert-{self._address.port}"
        self.url = f"http://{self._address.reachable}/" + (f"?token={self._token}" if self._token else "")

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            return await self._guarded(request, handler)

        app = web.Application(middlewares=[guard], client_max_size=1 << 16)
        app.add_routes(
            [
                *(web.get(path, self._file) for path in _FILES),
                web.get("/report.html", self._html_report),
                web.get("/api/report", self._report),
                web.get("/api/state", self._state),
                web.get("/api/tests", self._tests),
                web.post("/api/tests/{id:.+}/start", self._start),
                web.get("/api/tests/{id:[^/]+(?:/[^/]+)?}", self._test),
                web.post("/api/stop", self._stop),
            ]
        )
        runner = web.AppRunner(app, access_log=None, logger=_SILENT, shutdown_timeout=0.05)
        await runner.setup()
        try:
            await web.SockSite(runner, self._listener).start()
            yield
        finally:
            await runner.cleanup()

    def _is_own(self, host: str) -> bool:
        """A name that someone else's DNS answers for is never ours, whatever it resolves to just now."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name == "localhost" or (self._token and name == socket.gethostname().lower()):
                return True
            return ipaddress.ip_address(name).is_loopback or self._token is not None
        except ValueError:
            return False

    def _check(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        if "@" in host or not self._is_own(host):
            raise _Refusal(403, "the Host is not this machine; use the address that rehearse printed")
        if request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}".lower():
            raise _Refusal(403, "the request comes from another site")
        if self._token:
            bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
            offered = bearer, request.query.get("token", ""), request.cookies.get(self._cookie, "")
            if not any(hmac.compare_digest(ascii(each), ascii(self._token)) for each in offered):
                raise _Refusal(401, "give the token that rehearse printed, as ?token= or as Authorization: Bearer")

    async def _guarded(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            self._check(request)
            response = await handler(request)
            if self._token and request.path == "/":
                response.set_cookie(self._cookie, self._token, httponly=True, samesite="Strict")
        except _Refusal as refusal:
            response = web.json_response({"error": refusal.why}, status=refusal.status)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    async def _file(self, request: web.Request) -> web.Response:
        text = (_FOLDER / (request.path[1:] or "page.html")).read_text(encoding="utf-8")
        theme = html_report.asset("theme.css") if request.path == "/page.css" else ""
        return web.Response(text=theme + text, content_type=_FILES[request.path])

    async def _report(self, request: web.Request) -> web.Response:
        await self.director.catch_up()
        return web.Response(text=render(self.director.result, "json"), content_type="application/json")

    async def _html_report(self, request: web.Request) -> web.Response:
        """It states its own policy."""
        await self.director.catch_up()
        text = await asyncio.to_thread(html_report.render_html, self.director.result)
        return web.Response(
            text=text, content_type="text/html", headers={"Content-Security-Policy": "frame-ancestors 'none'"}
        )

    async def _state(self, request: web.Request) -> web.Response:
        """With `after`, it waits for a revision other than that."""
        if request.query.get("after") == str(self.director.revision):
            with suppress(TimeoutError):
                await asyncio.wait_for(self.director.changed.wait(), _WAIT_SECONDS)
        return web.json_response(views.state(self.director, request.query.get("test")))

    async def _tests(self, request: web.Request) -> web.Response:
        await self.director.catch_up()
        return web.json_response(views.test_lines(self.director))

    def _named(self, request: web.Request) -> Test:
        id, tests = request.match_info["id"], self.director.tests
        if id not in tests:
            raise _Refusal(404, f"this rehearsal has no test {id[:80]!r}{suggestion(id[:80], tests)}")
        return tests[id]

    async def _test(self, request: web.Request) -> web.Response:
        test = self._named(request)
        await self.director.catch_up()
        return web.json_response(views.test_in_full(self.director, test.id))

    async def _start(self, request: web.Request) -> web.Response:
        test = self._named(request)
        format = request.query.get("format") or self.director.format_for(test)
        if format not in (allowed := self.director.stage.formats_allowed(test)):
            raise _Refusal(400, f"{test.id} is played in the format {' or '.join(allowed)}")
        self.director.start(test, format)
        return await self._test(request)

    async def _stop(self, request: web.Request) -> web.Response:
        if attempt := self.director.running:
            self.director.stage.tell(f"Stopped {attempt.test.id}.")
            self.director.stop()
            self.director.start_next()
        return await self._tests(request)
