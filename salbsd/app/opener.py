"""Opening the app in the user's browser, without showing its token to the computer's other users.

Anyone can read a process's command line. So the browser is not given the address, but a private file that redirects
to it, as Jupyter does.
"""

import html
import os
import subprocess
import sys
import tempfile
import webbrowser
from contextlib import suppress
from pathlib import Path

SNAP_FOLDERS = ("/snap", "/var/lib/snapd")
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={address}">
<title>Opening salbsd</title>
<p><a href="{address}">Go on to salbsd</a></p>
</html>
"""


class RedirectFile:
    """A page that only its owner can read, and that leads to an address. Making one may raise `OSError`."""

    def __init__(self, address: str) -> None:
        descriptor, name = _create_private_file()
        # The Microsoft Store's Python redirects folders, and the browser needs the real one.
        self.path = Path(os.path.realpath(name))
        try:
            with open(descriptor, "w", encoding="utf-8") as file:
                file.write(_PAGE.format(address=html.escape(address)))
        except OSError:
            self.remove()
            raise

    def open_in_browser(self) -> None:
        """Hand the file to the browser. It may not return until the browser ends, and a failure is silent."""
        if not (_is_wsl() and _open_from_wsl(self.path)):
            webbrowser.open(self.path.as_uri())

    def remove(self) -> None:
        """Delete the file, if it is still there."""
        with suppress(OSError):
            self.path.unlink()


def _create_private_file() -> tuple[int, str]:
    """Create the file where the browser can read it, and return its descriptor and its path.

    A browser that is a snap sees neither the system's temporary folder nor hidden files, but does see the rest of the
    home folder. One that is a flatpak is handed the file by the desktop, wherever it lies.
    """
    if sys.platform == "linux" and not _is_wsl() and any(os.path.isdir(folder) for folder in SNAP_FOLDERS):
        with suppress(OSError, RuntimeError):  # there may be no home folder, or no writable one
            return tempfile.mkstemp(".html", "salbsd-open-", Path.home())
    return tempfile.mkstemp(".html", "salbsd-open-")


def _is_wsl() -> bool:
    return "WSL_DISTRO_NAME" in os.environ


def _open_from_wsl(path: Path) -> bool:
    """Open a file in the browser of Windows, which knows it by another path. Return whether that could be tried."""
    try:
        converted = subprocess.run(["wslpath", "-w", str(path)], capture_output=True, text=True, check=True)
        # Explorer's exit status is not 0 even when it has opened the file.
        subprocess.run(["explorer.exe", converted.stdout.strip()], capture_output=True, check=False)
    except (OSError, subprocess.CalledProcessError):
        return False
    return True
