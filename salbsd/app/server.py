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

from salbsd.app.calls import Calls, Workspace
from salbsd.app.exports import Export
from salbsd.app.guard import HOST, Guard
from salbsd.app.wording import reworded
from salbsd.io.files import MAX_TEXT_BYTES, MIB
from salbsd.model import InputError, SalbsdError

STATIC = Path(__file__).with_name("static")
TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}  # Windows' own table may be wrong
MAX_CALL_BYTES = MIB


def application(workspace: Workspace, token: str, port: int) -> Guard:
    calls = Calls(workspace)
    files = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*") if path.suffix in TYPES}

    async def page(_request: Request) -> Response:
        return HTMLResponse((STATIC / "index.html").read_text(encoding="utf-8").replace("{token}", token))

    async def static(request: Request) -> Response:
        if (path := files.get(request.path_params["name"])) is None:
            return _json({"error": "There is no such file."}, 404)
        return Response(path.read_bytes(), media_type=TYPES[path.suffix])

    async def call(request: Request) -> Response:
        name, parts = request.path_params["name"], list[bytes]()
        if name.startswith("_") or not hasattr(calls, name):
            return _json({"error": "There is no such call."}, 404)
        if not await _receive(request, parts.append, MAX_CALL_BYTES):
            return _json({"error": "The request is too large, or cut off."}, 413)
        return await run_in_threadpool(_answer, lambda: getattr(calls, name)(**json.loads(b"".join(parts))))

    async def upload(request: Request) -> Response:
        key, file = workspace.receive(request.query_params.get("name", ""))
        try:
            with file.path.open("wb") as target:
                if await _receive(request, target.write, MAX_TEXT_BYTES):
                    return _json({"upload": key})
            fault = f"{file.name} was cut off, or is over the limit of {MAX_TEXT_BYTES // MIB:,} MiB."
        except OSError as error:
            fault = f"{file.name} cannot be kept: {error.strerror}."
        workspace.uploads.pop(key).path.unlink(missing_ok=True)
        return _json({"error": fault}, 413)

    routes = [
        Route("/", page),
        Route(f"/{token}/static/{{name:path}}", static),
        Route(f"/{token}/upload", upload, methods=["POST"]),
        Route(f"/{token}/call/{{name}}", call, methods=["POST"]),
    ]
    return Guard(Starlette(routes=routes), token, port)


async def _receive(request: Request, write: Callable[[bytes], object], limit: int) -> bool:
    """Whether the body came whole, and within the limit."""
    size = 0
    if int(request.headers.get("content-length", 0)) > limit:
        return False
    try:
        async for part in request.stream():
            if (size := size + len(part)) > limit:
                return False
            write(part)
    except ClientDisconnect:
        return False
    return True


def _answer(work: Callable[[], object]) -> Response:
    """A refusal of what a planner entered is an ordinary answer. Only a request that the page never makes fails."""
    try:
        value = work()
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
    text = json.dumps(value, separators=(",", ":"), default=lambda number: number.item())
    return Response(text, status, media_type="application/json")


class Server:
    """It listens from the moment that it is made, so its address can be opened before `run` answers."""

    def __init__(self, workspace: Workspace, port: int) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}. --port 0 picks a free one") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer's body waits 40 ms
        self._workspace, token, port = workspace, secrets.token_hex(24), self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{port}/?token={token}"
        settings = uvicorn.Config(
            application(workspace, token, port),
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
        """Serve until Ctrl-C or `stop`."""
        try:
            self._server.run([self._socket])
        finally:
            self._workspace.close()

    def stop(self) -> None:
        self._server.should_exit = True
