"""Headless Firefox, driven through its built-in Marionette server, which needs no separate driver.

Marionette takes WebDriver's commands over a socket, each as a JSON list after its length in bytes and a colon.
"""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for a reference to an element
PREFERENCES = {
    "marionette.port": 0,  # a free one, which Firefox writes to a file in the profile
    "network.dns.disabled": True,  # so that Firefox's own services reach nothing outside this computer
    "network.proxy.type": 0,
    "app.shield.optoutstudies.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",  # Firefox's own value for no server
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.download.folderList": 2,  # which means browser.download.dir
    "browser.download.alwaysOpenPanel": False,
    "ui.prefersReducedMotion": 1,
}


@contextmanager
def open_firefox(program, folder):
    """Yields a `Firefox` with a new profile in `folder`."""
    profile, downloads = folder / "profile", folder / "downloads"
    profile.mkdir()
    downloads.mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(downloads)}
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in preferences.items()]
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", str(profile), "about:blank"]
    with subprocess.Popen(command, env=os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}) as process:
        try:
            with socket.create_connection(("127.0.0.1", _port(profile, process))) as connection:
                yield Firefox(connection.makefile("rwb"), downloads)
        finally:
            process.kill()


def _port(profile, process):
    path = profile / "MarionetteActivePort"
    while not (path.exists() and path.read_text().strip()):
        assert process.poll() is None, "Firefox did not start"
        time.sleep(0.05)
    return int(path.read_text())


class Firefox:
    """One window. Whatever waits does so without a limit, since pytest's timeout guards against a hang."""

    def __init__(self, stream, downloads):
        self._stream, self.downloads = stream, downloads
        self._receive()  # its greeting
        self.command("NewSession", timeouts={"pageLoad": 2**31 - 1, "script": 2**31 - 1})
        self.command("SetWindowRect", width=1366, height=900)

    def _receive(self):
        length = b""
        while not length.endswith(b":"):
            byte = self._stream.read(1)
            assert byte, "Firefox has ended"
            length += byte
        return json.loads(self._stream.read(int(length[:-1])))

    def command(self, name, /, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, f"{name}: {error['error']}: {error['message']}"
        return result.get("value", result) if isinstance(result, dict) else result

    def run(self, script, *arguments):
        """The script is a function's body."""
        return self.command("ExecuteScript", script=script, args=arguments)

    def until(self, check):
        """Returns the first true value of `check`. An error in the page ends the wait, as it would never come."""
        while not (value := check()):
            assert not self.troubles, self.troubles
            time.sleep(0.02)
        return value

    def watch(self):
        """From now on, what the page must never do is added to `troubles`."""
        self.run("""window.troubles = [];
            for (const type of ["error", "unhandledrejection", "securitypolicyviolation"])
                window.addEventListener(type, (event) => window.troubles.push(`${event.message ?? event.reason}`));""")

    @property
    def troubles(self):
        return self.run("return window.troubles ?? []")

    def find(self, selector, text=""):
        """Waits for an element that has this text and is not disabled."""
        script = """return [...document.querySelectorAll(arguments[0])].find(
            (element) => element.textContent.includes(arguments[1]) && !element.disabled)"""
        return self.until(lambda: self.run(script, selector, text))

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)", selector)

    def click(self, selector, text=""):
        self.command("ElementClick", id=self.find(selector, text)[ELEMENT])

    def type(self, selector, text):
        self.command("ElementSendKeys", id=self.find(selector)[ELEMENT], text=text)

    def press(self, *keys):
        strokes = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.command("PerformActions", actions=[{"type": "key", "id": "keys", "actions": strokes}])

    def mouse(self, kind, **details):
        actions = [{"type": kind, "button": 0, **details}]
        self.command("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def point(self, selector, down=0.5):
        """Moves the mouse to the middle of an element's width, at this share of its height."""
        box = self.command("GetElementRect", id=self.find(selector)[ELEMENT])
        self.mouse("pointerMove", x=round(box["x"] + box["width"] / 2), y=round(box["y"] + down * box["height"]))
