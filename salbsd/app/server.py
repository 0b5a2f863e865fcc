"""The addresses of the app, and the server that listens for them."""

import json
import logging
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from salbsd.app.calls import Calls
from salbsd.app.editing.refusals import PlacedError
from salbsd.app.exports import Export
from salbsd.app.guard import HOST, SHEETS_POLICY, Guard
from salbsd.app.sheet_calls import picture_in, sheets_page
from salbsd.app.wording import reworded
from salbsd.app.workspace import Workspace
from salbsd.io.files import MAX_TEXT_BYTES, MIB
from salbsd.model import InputError, SalbsdError

STATIC = Path(__file__).with_name("static")
TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}  # Windows' own table may be wrong
MAX_CALL_BYTES = MIB


def application(workspace: Workspace, token: str, port: int, on_page: Callable[[], None] = lambda: None) -> Guard:
    """Build the web application, behind its guard. `on_page` is called whenever a browser loads the page."""
    endpoints = _Endpoints(workspace, token, on_page)
    routes = [
        Route("/", endpoints.page),
        Route(f"/{token}/static/{{name:path}}", endpoints.static),
        Route(f"/{token}/sheets", endpoints.sheets),
        Route(f"/{token}/picture", endpoints.picture),
        Route(f"/{token}/upload", endpoints.upload, methods=["POST"]),
        Route(f"/{token}/call/{{name}}", endpoints.call, methods=["POST"]),
    ]
    return Guard(Starlette(routes=routes), token, port)


class _Endpoints:
    """The kinds of request that get past the guard."""

    def __init__(self, workspace: Workspace, token: str, on_page: Callable[[], None]) -> None:
        self._workspace = workspace
        self._token = token
        self._on_page = on_page
        self._calls = Calls(workspace)
        self._files = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*") if path.suffix in TYPES}

    async def page(self, _request: Request) -> Response:
        """Serve the page, with the token in the addresses of its files."""
        self._on_page()
        template = (STATIC / "index.html").read_text(encoding="utf-8")
        return HTMLResponse(template.replace("{token}", self._token))

    async def static(self, request: Request) -> Response:
        """Serve one of the page's own files. The name is looked up, and never used as a path."""
        path = self._files.get(request.path_params["name"])
        if path is None:
            return _json({"error": "There is no such file."}, 404)
        return Response(path.read_bytes(), media_type=TYPES[path.suffix])

    def sheets(self, request: Request) -> Response:
        """Serve a scenario's work instructions, for the frame of the dialog Print. Starlette runs this in a thread."""
        asked = request.query_params
        try:
            line, scenario = asked["line"], int(asked["scenario"])
            before = int(asked["before"]) if "before" in asked else None
        except (KeyError, ValueError):
            return _json({"error": "The address names no scenario."}, 400)
        page = sheets_page(self._calls, line, scenario, before, asked.get("changed_only") == "true")
        return HTMLResponse(page, headers=SHEETS_POLICY)

    def picture(self, request: Request) -> Response:
        """Serve a task's picture, or without a task the logo."""
        asked = request.query_params
        try:
            picture = picture_in(self._workspace, asked.get("line", ""), asked.get("task"))
        except SalbsdError:
            picture = None
        if picture is None:
            return _json({"error": "There is no such picture."}, 404)
        return Response(picture.content, media_type=picture.media_type)

    async def call(self, request: Request) -> Response:
        """Run a public method of `Calls` in a thread, with the keys of the body's JSON object as its arguments."""
        name = request.path_params["name"]
        if name.startswith("_") or not hasattr(self._calls, name):
            return _json({"error": "There is no such call."}, 404)
        body = bytearray()
        if not await _receive(request, body.extend, MAX_CALL_BYTES):
            return _json({"error": "The request is too large, or cut off."}, 413)
        method = getattr(self._calls, name)
        return await run_in_threadpool(_answer, lambda: method(**json.loads(body)))

    async def upload(self, request: Request) -> Response:
        """Keep the body as a file that waits for its preview, and answer with its key."""
        key, upload = self._workspace.receive(request.query_params.get("name", ""))
        try:
            with upload.path.open("wb") as target:
                if await _receive(request, target.write, MAX_TEXT_BYTES):
                    return _json({"upload": key})
            fault = f"{upload.name} was cut off, or is over the limit of {MAX_TEXT_BYTES // MIB:,} MiB."
        except OSError as error:
            fault = f"{upload.name} cannot be kept: {error.strerror}."
        del self._workspace.uploads[key]
        upload.path.unlink(missing_ok=True)
        return _json({"error": fault}, 413)


async def _receive(request: Request, write: Callable[[bytes], object], limit: int) -> bool:
    """Pass the body to `write` in parts. Return whether it came whole, and within `limit` bytes."""
    if int(request.headers.get("content-length", 0)) > limit:
        return False
    size = 0
    try:
        async for part in request.stream():
            size += len(part)
            if size > limit:
                return False
            write(part)
    except ClientDisconnect:
        return False
    return True


def _answer(work: Callable[[], object]) -> Response:
    """Turn the outcome of a call into a response.

    A refusal of what a planner entered is an ordinary answer, with an "error". Only a request that the page never makes
    has a failing status.
    """
    try:
        value = work()
    except PlacedError as error:
        return _json({"error": reworded(error), "details": error.details})
    except SalbsdError as error:
        return _json({"error": reworded(error)})
    except OSError as error:
        return _json({"error": f"This could not be saved: {error.strerror or error}."})
    except Exception as error:
        logging.getLogger("salbsd").exception("A request failed")
        status = 400 if isinstance(error, TypeError | ValueError | LookupError | AttributeError) else 500
        return _json({"error": f"salbsd could not do this ({type(error).__name__}: {error})."}, status)
    if isinstance(value, Export):
        headers = {"X-Name": quote(value.name), "X-Warning": quote(" ".join(value.warnings))}
        return Response(value.content, headers=headers, media_type="application/octet-stream")
    return _json(value)


def _json(value: object, status: int = 200) -> Response:
    """Answer with JSON, in which numpy's numbers are plain ones."""
    text = json.dumps(value, separators=(",", ":"), check_circular=False, default=lambda number: number.item())
    return Response(text, status, media_type="application/json")


class Server:
    """The app's server, on this computer's loopback address. Port 0 picks a free one.

    It listens from the moment that it is made, so its address can be opened before `run` answers.

    Attributes
    ----------
    address
        The page's address, with the token.
    on_page
        What is called whenever a browser loads the page.
    """

    def __init__(self, workspace: Workspace, port: int) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}. --port 0 picks a free one") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer's body waits 40 ms
        self._workspace = workspace
        token = secrets.token_hex(24)
        port = self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{port}/?token={token}"
        self.on_page: Callable[[], None] = lambda: None
        settings = uvicorn.Config(
            application(workspace, token, port, lambda: self.on_page()),
            log_level="warning",
            access_log=False,
            ws="none",
            lifespan="off",
            proxy_headers=False,
            timeout_keep_alive=60,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(settings)

    def run(self) -> None:
        """Serve until Ctrl-C or `stop`, and then close the workspace."""
        try:
            self._server.run([self._socket])
        finally:
            self._workspace.close()

    def stop(self) -> None:
        """Have `run` return, from another thread."""
        self._server.should_exit = True
