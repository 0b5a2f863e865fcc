"""`salbsd app`: balance a line in the browser."""

import gc
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from salbsd.app.opener import RedirectFile
from salbsd.app.server import Server
from salbsd.app.store import Store, data_folder
from salbsd.app.workspace import Workspace
from salbsd.cli import options
from salbsd.cli.streams import printing, say


@click.command()
@click.argument("file", type=options.FILE, required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default 0, which picks a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(file: Path | None, port: int, no_browser: bool) -> None:
    """Balance a line in the browser, by hand and with the solver. FILE is only read, and never changed.

    It prints its address, which holds a token and works on this computer alone. Each change is saved at once in your
    data folder, or in the folder that SALBSD_DATA names. Ctrl-C ends it.
    """
    workspace = Workspace(Store(data_folder()))
    server = Server(workspace, port)
    if file is not None:
        workspace.start_with(file)
    sys.setswitchinterval(0.001)  # so that a search's Python code keeps no request waiting
    gc.set_threshold(100_000)  # an edit to a long line makes so many objects, which each collection would look through
    with suppress(KeyboardInterrupt), ExitStack() as at_end:
        with printing():
            click.echo(server.address)
        say(f"Your work is saved in {workspace.store.folder}. Ctrl-C ends the app.")
        if not no_browser:
            _open_browser(server, at_end)
        server.run()


def _open_browser(server: Server, at_end: ExitStack) -> None:
    """Open the page through a private file, which is deleted once the page has loaded or the app ends."""
    say("If no page opens, paste the address above into your browser.")
    try:
        redirect = RedirectFile(server.address)
    except OSError:
        return
    at_end.callback(redirect.remove)
    server.on_page = redirect.remove
    threading.Thread(target=redirect.open_in_browser, daemon=True).start()
