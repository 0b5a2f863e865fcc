"""The command, and who gets in."""

import http.client
import json
import re
import signal
import subprocess
import sys
import tempfile
import webbrowser
from pathlib import Path
from queue import Queue
from urllib.parse import urlsplit

import pytest
from app_users import CHAIN
from click.testing import CliRunner

from salbsd.app import opener
from salbsd.app import server as serving
from salbsd.cli import main


def send(address, path, body=None, **headers):
    """{token} in the path is the right one."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port)
    path = path.replace("{token}", parts.query.removeprefix("token="))
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def call(address, name, /, **values):
    return json.loads(send(address, f"/{{token}}/call/{name}", json.dumps(values)).text)


@pytest.mark.parametrize("token", ["", "0" * 48, "{token}0", "%C3%A9"])
def test_nothing_is_served_without_the_token(server, planner, token):
    paths = {f"/?token={token}": None, f"/{token}/static/js/main.js": None, f"/{token}/call/home": "{}"}
    paths |= {f"/{token}/sheets": None, f"/{token}/picture": None}
    for path, body in (paths | {f"/{token}/upload": CHAIN, "/": None, "/call/home": "{}"}).items():
        assert send(server.address, path, body).status == 403
    assert not planner.space.uploads


def test_a_foreign_host_or_origin_is_refused(server):
    own = urlsplit(server.address).netloc
    assert send(server.address, "/{token}/call/home", "{}", Origin=f"http://{own}").status == 200
    foreign = [{"Host": host} for host in ("example.invalid", f"{own}.example.invalid", "127.0.0.1:1")]
    foreign += [{"Origin": origin} for origin in ("http://example.invalid", "null", "http://127.0.0.1:1")]
    for headers in foreign:
        assert send(server.address, "/{token}/call/home", "{}", **headers).status == 403
        assert send(server.address, "/?token={token}", **headers).status == 403


def test_every_answer_has_a_strict_policy(server):
    for path in ("/?token={token}", "/{token}/static/js/main.js", "/{token}/nothing", "/"):
        policy = send(server.address, path).getheader("Content-Security-Policy")
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


def test_only_the_pages_own_files_and_calls_are_served(server):
    for name in ("../server.py", "..%2Fserver.py", "js/../../examples/line.csv", serving.__file__):
        assert send(server.address, f"/{{token}}/static/{name}").status == 404
    for name in ("_read", "__init__", "nothing"):
        assert send(server.address, f"/{{token}}/call/{name}", "{}").status == 404


def test_the_server_outlives_bad_requests_and_uploads(server, planner, monkeypatch):
    for body in ("", "[]", "{", '{"line": 1, "more": 2}'):
        assert send(server.address, "/{token}/call/state", body).status == 400
    for content in (b"", b"PK\x03\x04 cut off", bytes(range(256)) * 9, b'{"format": '):
        key = json.loads(send(server.address, "/{token}/upload?name=line.xlsx", content).text)["upload"]
        assert call(server.address, "preview", upload=key, options={})["faults"]
        assert call(server.address, "accept_file", upload=key, options={})["error"].startswith("line.xlsx")
    assert "the limit is 1,024 MiB" in call(server.address, "admit", name="line.csv", size=2**31)["error"]
    monkeypatch.setattr(serving, "MAX_TEXT_BYTES", 10)
    kept = set(planner.space.store.uploads.iterdir())
    assert send(server.address, "/{token}/upload?name=line.csv", CHAIN.encode()).status == 413
    assert set(planner.space.store.uploads.iterdir()) == kept
    assert call(server.address, "home")["lines"] == []


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGINT for one process")
def test_the_command_prints_its_address_and_goes_on_with_a_known_file(command, tmp_path):
    (path := tmp_path / "line.csv").write_text(CHAIN)
    process, address = command(path)
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{48}", address)
    first = call(address, "start")
    values = {"change": "close_station", "values": {"station": 0}}
    assert call(address, "edit", **first, scenario=1, revision=0, **values)["board"]["unplaced"] == [0, 1]
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    _, again = command(path)
    assert urlsplit(again).query != urlsplit(address).query
    assert call(again, "start") == first and call(again, "state", **first)["board"]["unplaced"] == [0, 1]
    assert path.read_text() == CHAIN


def test_a_file_with_faults_opens_in_its_preview(planner, tmp_path):
    (path := tmp_path / "line.csv").write_text(CHAIN.replace("4", "four"))
    planner.space.start_with(path)
    assert planner.calls.preview(**planner.calls.start(), options={})["faults"][0]["cells"] == [(0, 3, 1)]


@pytest.fixture
def folders(monkeypatch, tmp_path):
    """A temporary folder and a home folder of the test's own, on a system without snaps or WSL."""
    for name in ("temporary", "home"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(opener, "SNAP_FOLDERS", ())
    monkeypatch.delenv("WSL_DISTRO_NAME", raising=False)
    return tmp_path.resolve()


@pytest.mark.parametrize("loads", [True, False])
def test_the_browser_gets_a_private_file_and_never_the_token(monkeypatch, data, folders, loads):
    opened, seen = Queue(), {}

    def run(server):
        (path,) = (folders / "temporary").iterdir()
        seen.update(given=opened.get(), uri=path.as_uri(), text=path.read_text(), mode=path.stat().st_mode)
        if loads:
            server.on_page()
        seen["stays"] = path.exists()
        raise KeyboardInterrupt

    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setattr(serving.Server, "run", run)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    address = CliRunner().invoke(main, ["app"], env={"SALBSD_DATA": str(data)}).stdout.strip()
    assert seen["given"] == seen["uri"] and f'url={address}"' in seen["text"]
    assert seen["mode"] & 0o077 == 0 or sys.platform == "win32"
    assert seen["stays"] != loads and not any((folders / "temporary").iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="snaps are Linux's")
def test_a_snap_finds_the_file_in_the_home_folder(monkeypatch, folders):
    monkeypatch.setattr(opener, "SNAP_FOLDERS", (str(folders),))
    redirect = opener.RedirectFile("address")
    assert redirect.path.parent == folders / "home" and not redirect.path.name.startswith(".")
    redirect.remove()
    (folders / "home").rmdir()
    assert opener.RedirectFile("address").path.parent == folders / "temporary"


def test_on_wsl_the_file_goes_to_windows_by_its_path_there(monkeypatch, folders):
    commands = []

    def run(command, **_):
        commands.append(command)
        return subprocess.CompletedProcess(command, 0, "W:\\open.html\n")

    monkeypatch.setenv("WSL_DISTRO_NAME", "Debian")
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(webbrowser, "open", commands.append)
    redirect = opener.RedirectFile("address")
    redirect.open_in_browser()
    assert commands == [["wslpath", "-w", str(redirect.path)], ["explorer.exe", "W:\\open.html"]]


def test_a_port_in_use_and_a_missing_file_are_errors(server, data):
    for arguments, message in (
        (["--port", str(urlsplit(server.address).port)], "cannot listen on port"),
        ([str(data / "nothing.csv")], "nothing.csv"),
    ):
        done = CliRunner().invoke(main, ["app", "--no-browser", *arguments], env={"SALBSD_DATA": str(data)})
        assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr
