"""Printing that fits a narrow terminal and survives a closed pipe, and the exit statuses."""

import errno
import os
import shutil
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from textwrap import fill
from typing import TextIO

import click

from salbsd.report.text import printable
from salbsd.search.progress import terminal_width

# The exit statuses
NO_BALANCE = 1
BAD_INPUT = 2
OWN_FAULT = 70
INTERRUPTED = 130

NARROW = 60  # a terminal with fewer columns than this


def say(message: str) -> None:
    """Tell the user something on standard error, where it stays out of the results."""
    with suppress(OSError):
        click.echo("\n".join(fitted(printable(line), sys.stderr) for line in message.split("\n")), err=True)


@contextmanager
def printing() -> Iterator[None]:
    """Print in this block. A reader that leaves early, such as `head`, costs neither files nor the exit status."""
    try:
        yield
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        discard_output()


def is_closed_pipe(error: OSError) -> bool:
    """Return whether an error in printing means only that the reader has left.

    Windows gives EINVAL where other systems give EPIPE. A terminal that was closed gives EIO, but so does a bad disk.
    """
    if error.errno == errno.EIO:
        with suppress(OSError):
            return stat.S_ISCHR(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def discard_output() -> None:
    """Send standard output nowhere. Python flushes it as it exits, and would complain of what cannot be written."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def flush_messages() -> None:
    """Flush standard error, and drop what it cannot take. Otherwise Python would exit with a status of its own."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Show Python's warnings in this block as plain notes, without the file and the line of code."""

    def show(message: Warning | str, *_origin: object) -> None:
        say(f"Note: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def fitted(line: str, stream: TextIO | None) -> str:
    """Break a line between words for a narrow terminal. In a wider one, a command in it can be copied whole."""
    if stream is None or not stream.isatty():
        return line
    columns = terminal_width(stream)
    if columns >= NARROW:
        return line
    return fill(line, columns, break_long_words=False, break_on_hyphens=False)


class Formatter(click.HelpFormatter):
    """A layout for help that fits a narrow terminal too. click's own takes at least 50 columns."""

    def __init__(self, indent_increment: int = 2, width: int | None = None, max_width: int | None = None) -> None:
        super().__init__(indent_increment, width, max_width)
        self.width = min(self.width, max(10, shutil.get_terminal_size((self.width, 0)).columns))

    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        """Write the usage line, as running text in a narrow terminal."""
        if self.width >= NARROW:
            super().write_usage(prog, args, prefix)
        else:
            self.write_text(f"{prefix or 'Usage: '}{prog} {args}")

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        """Write names and their explanations: in a narrow terminal, each explanation under its name."""
        if self.width >= NARROW:
            super().write_dl(list(rows), col_max, col_spacing)
            return
        for name, explanation in rows:
            self.write_text(name)
            with self.indentation():
                self.write_text(explanation)
