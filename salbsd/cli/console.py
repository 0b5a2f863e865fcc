"""What a command reads, prints and writes."""

import json
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli.streams import INTERRUPTED, fitted, printing, say
from salbsd.estimator import split_setting
from salbsd.model import InputError, Instance, Solution
from salbsd.report.text import printable


@dataclass
class Console:
    """Standard output gets text, or else one JSON object. Warnings go to standard error either way."""

    as_json: bool = False
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def tell(self, line: str) -> None:
        if not self.as_json:
            with printing():
                click.echo(fitted(printable(line), sys.stdout))

    def warn(self, note: str) -> None:
        self.warnings.append(note)
        say(f"Note: {note}")

    def acknowledge(self, loaded: io.Loaded) -> io.Loaded:
        """Say what was understood of a file."""
        self.understood.append(loaded.summary)
        self.tell(loaded.summary)
        for note in loaded.notes:
            self.warn(note)
        return loaded

    def read_balance(self, path: Path, instance: Instance, settings: Iterable[str]) -> Solution:
        balance = self.load_balance(path, instance, settings, io.load_balance).balance
        assert balance is not None
        return balance

    def load_balance(
        self, path: Path, instance: Instance, settings: Iterable[str], load: Callable[..., io.Loaded]
    ) -> io.Loaded:
        """The balance in a file of its own. `settings` are the values of --balance-option."""
        form = "--balance-option is given as NAME=VALUE, such as sheet=Today"
        options: dict[str, Any] = dict(split_setting(setting, form) for setting in settings)
        if options.get("header_row", "").isdecimal():
            options["header_row"] = int(options["header_row"])
        try:
            return self.acknowledge(load(path, instance, **options))
        except InputError as error:
            if " --" not in str(error):
                raise
            raise InputError(f"{error}\nFor the balance's file, --NAME VALUE is --balance-option NAME=VALUE.") from None

    def answer(self, summary: Callable[[], dict[str, Any]], print_text: Callable[[], None]) -> None:
        with printing():
            if self.as_json:
                click.echo(json.dumps(summary() | {"understood": self.understood, "warnings": self.warnings}))
            else:
                click.echo()
                print_text()

    def write(self, paths: Sequence[Path], writer: Callable[[Path], Iterable[str] | None]) -> None:
        """Write each file, even if another fails. `writer` may return warnings."""
        failures = []
        for path in paths:
            try:
                for note in writer(path) or ():
                    self.warn(note)
                self.tell(f"Wrote {path}")
            except InputError as error:
                failures.append(str(error))
        if failures:
            raise InputError("\n".join(failures))

    def skip(self, paths: Iterable[Path], reason: str) -> None:
        for path in paths:
            self.warn(f"{path} is not written: {reason}.{' The file of that name is an earlier one.' * path.exists()}")


def on_terminal() -> bool:
    """Whether someone can watch the progress."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def finishing(interrupted: bool, status: int) -> Iterator[None]:
    """Print and write a search's answer in this block, and exit. One Ctrl-C that comes too late loses nothing."""
    late = False

    def defer(*_: object) -> None:
        nonlocal late
        late = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    main = threading.current_thread() is threading.main_thread()
    guarded = main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if guarded:
        signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        if guarded:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.exit(INTERRUPTED if interrupted or late else status)
