"""What a command reads, prints and writes."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from salbsd import io
from salbsd.cli.options import SCENARIO
from salbsd.cli.rescue import Writer, rescue
from salbsd.cli.signals import finishing as finishing
from salbsd.cli.streams import fitted, printing, say
from salbsd.estimator import split_setting
from salbsd.io.formats.recognition import is_project
from salbsd.model import InputError, Instance, Solution
from salbsd.report.text import printable


@dataclass
class Console:
    """A command's dealings with its user and its files.

    Standard output gets text, or else one JSON object. Warnings go to standard error either way.
    """

    as_json: bool = False
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def tell(self, line: str) -> None:
        """Print a line of text, unless the output is JSON."""
        if not self.as_json:
            with printing():
                click.echo(fitted(printable(line), sys.stdout))

    def warn(self, note: str) -> None:
        """Print a note on standard error, and keep it for the JSON object."""
        self.warnings.append(note)
        say(f"Note: {note}")

    def acknowledge(self, loaded: io.Loaded) -> io.Loaded:
        """Say what was understood of a file."""
        self.understood.append(loaded.summary)
        self.tell(loaded.summary)
        for note in loaded.notes:
            self.warn(note)
        return loaded

    def given_balance(self, file: Path, loaded: io.Loaded, path: Path | None, settings: Iterable[str]) -> Solution:
        """Return the balance in the file at `path`; or without one, that of the line's own `file`, which needs one."""
        if path is not None:
            return self.read_balance(path, loaded.instance, settings)
        if loaded.balance is None:
            raise InputError(
                loaded.balance_fault or f"{file} has no Station column: add one, or give the balance as a second file"
            )
        return loaded.balance

    def read_balance(self, path: Path, instance: Instance, settings: Iterable[str]) -> Solution:
        """Read a balance of the line from a file of its own."""
        balance = self.load_balance(path, instance, settings, io.load_balance).balance
        assert balance is not None
        return balance

    def load_balance(
        self, path: Path, instance: Instance, settings: Iterable[str], load: Callable[..., io.Loaded]
    ) -> io.Loaded:
        """Load a balance's own file by `load`, and acknowledge it. `settings` are the values of --balance-option."""
        form = "--balance-option is given as NAME=VALUE, such as sheet=Today"
        options: dict[str, Any] = dict(split_setting(setting, form) for setting in settings)
        context = click.get_current_context(silent=True)
        if context is not None and is_project(path):
            options.setdefault("scenario", context.meta.get(SCENARIO))
        if options.get("header_row", "").isdecimal():
            options["header_row"] = int(options["header_row"])
        try:
            return self.acknowledge(load(path, instance, **options))
        except InputError as error:
            if not error.options:
                raise
            raise InputError(f"{error}\nFor the balance's file, --NAME VALUE is --balance-option NAME=VALUE.") from None

    def answer(self, summary: Callable[[], dict[str, Any]], print_text: Callable[[], None]) -> None:
        """Print the command's answer: the object that `summary` returns, or what `print_text` prints."""
        with printing():
            if self.as_json:
                click.echo(json.dumps(summary() | {"understood": self.understood, "warnings": self.warnings}))
            else:
                click.echo()
                print_text()

    def write(self, paths: Sequence[Path], writer: Writer) -> None:
        """Write files that cost no search, each even if another fails. `writer` may return warnings."""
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

    def deliver(
        self, summary: Callable[[], dict[str, Any]], print_text: Callable[[], None], files: Mapping[Path, Writer]
    ) -> None:
        """Print a search's answer and save its files. They are saved even if the printing fails."""
        try:
            self.answer(summary, print_text)
        except Exception:
            self.save(files)
            raise
        self.save(files)

    def save(self, files: Mapping[Path, Writer]) -> None:
        """Write the files that hold a search's result, each by its own writer.

        A file that cannot be written, for whatever reason, is saved under another name. The error is still raised,
        once all files have been tried, because the file that was asked for is missing or out of date.
        """
        failures: list[str] = []
        own_fault: Exception | None = None
        for path, writer in files.items():
            try:
                self._announce(path, writer(path) or ())
            except InputError as error:
                failures.append(f"{str(error).removesuffix('.')}. {self._rescue(path, writer, files)}")
            except Exception as error:
                say(f"Could not write {path}. {self._rescue(path, writer, files)}")
                own_fault = own_fault or error
        if own_fault is not None:
            for failure in failures:
                say(f"Error: {failure}")
            raise own_fault
        if failures:
            raise InputError("\n".join(failures))

    def _announce(self, path: Path, warnings: Iterable[str]) -> None:
        for note in warnings:
            self.warn(note)
        with suppress(OSError):  # the file is written, whether or not that can be said
            self.tell(f"Wrote {path}")

    def _rescue(self, path: Path, writer: Writer, files: Mapping[Path, Writer]) -> str:
        """Save the file under another name, and return the sentence that says where."""
        rescued = rescue(path, writer, reserved=files.keys())
        if rescued is None:
            return "It could not be saved under another name either."
        for note in rescued.warnings:
            self.warn(note)
        return f"It is saved as {rescued.path} instead."

    def skip(self, paths: Iterable[Path], reason: str) -> None:
        """Say why these files are not written."""
        for path in paths:
            note = f"{path} is not written: {reason}."
            if path.exists():
                note += " The file of that name is an earlier one."
            self.warn(note)


def on_terminal() -> bool:
    """Return whether someone can watch the progress."""
    return sys.stderr is not None and sys.stderr.isatty()
