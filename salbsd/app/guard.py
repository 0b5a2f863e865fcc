"""Who gets in: only a request to this server's own address, from its own page, with its token.

The page is at `/?token=TOKEN`, and all else under `/TOKEN/`. There is no cookie, since a browser would send that to
every other server on the computer too.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# The sheets have their styles and pictures inline, and only the app's page may frame them. No script runs in them.
SHEETS_POLICY = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'self'"
}


class Guard:
    """A wrapper of the web application that refuses all other requests, and adds any `HEADERS` that an answer lacks."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app = app
        self.token = token.encode()
        self.hosts = {f"{HOST}:{port}", f"localhost:{port}"}
        if port == 80:  # which a browser leaves out
            self.hosts |= {HOST, "localhost"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on to the application, or answer it with status 403."""

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        responder = self.app if refusal is None else PlainTextResponse(refusal, 403)
        await responder(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str | None:
        """Say why a request is refused, or return None. Another host means a foreign name for this computer."""
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self.hosts:
            return f"salbsd answers only at {HOST}."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "salbsd answers only its own page."
        first_part = scope["path"].removeprefix("/").partition("/")[0]
        given = first_part or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self.token):
            return "Open the whole address that `salbsd app` printed, with its token. Each start has a new one."
        return None
