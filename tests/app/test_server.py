"""The command, and who gets in."""

import http.client
import json
import re
import signal
import sys
import webbrowser
from queue import Queue
from urllib.parse import urlsplit

import pytest
from app_users import CHAIN
from click.testing import CliRunner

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
    for name in ("_plan", "__init__", "nothing"):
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


def test_the_browser_is_opened_at_the_address(monkeypatch, data):
    opened = Queue()
    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setattr(serving.Server, "run", lambda self: None)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    done = CliRunner().invoke(main, ["app"], env={"SALBSD_DATA": str(data)})
    assert done.stdout.splitlines() == [opened.get()]


def test_a_port_in_use_and_a_missing_file_are_errors(server, data):
    for arguments, message in (
        (["--port", str(urlsplit(server.address).port)], "cannot listen on port"),
        ([str(data / "nothing.csv")], "nothing.csv"),
    ):
        done = CliRunner().invoke(main, ["app", "--no-browser", *arguments], env={"SALBSD_DATA": str(data)})
        assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr
