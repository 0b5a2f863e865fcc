"""The app ends on SIGTERM and SIGHUP as it does on Ctrl-C."""

import os
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

PROGRAM = """
import signal, sys
from salbsd.app.calls import Workspace
from salbsd.cli import main
for number in (signal.SIGTERM, signal.SIGHUP):
    signal.signal(number, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.SIG_IGN if sys.argv[1] == "background" else signal.default_int_handler)
close = Workspace.close  # it stops the searches, and saves their best balances
Workspace.close = lambda self: (close(self), print("closed"))
main(["app", "--no-browser"])
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends signals to another process")
@pytest.mark.parametrize("started_in", ["foreground", "background"])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_the_workspace_is_closed_quietly(name, started_in, data):
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, started_in],
        env=os.environ | {"SALBSD_DATA": str(data)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            address = urlsplit(process.stdout.readline().strip())
            page = HTTPConnection(address.netloc)
            page.request("GET", f"/?{address.query}")
            assert page.getresponse().status == 200
            page.close()
            process.send_signal(getattr(signal, name))
            printed, messages = process.communicate()
        finally:
            process.kill()
    assert (process.returncode, printed) == (0, "closed\n")
    assert "Traceback" not in messages
