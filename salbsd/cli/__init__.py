"""The `salbsd` command. Each sub-command is the `command` of the module of its name, imported when it is run."""

import codecs
import io
import os
import sys
import unicodedata
from importlib import import_module
from typing import Any, NoReturn

import click

from salbsd import SalbsdError, __version__
from salbsd.cli.signals import ending_like_ctrl_c
from salbsd.cli.streams import (
    BAD_INPUT,
    INTERRUPTED,
    OWN_FAULT,
    Formatter,
    discard_output,
    flush_messages,
    is_closed_pipe,
    printing,
    say,
    warnings_as_notes,
)

# click does not re-wrap a paragraph that starts with \b.
HELP = """Balance assembly lines with sequence-dependent setup times.

\b
Start with:
  salbsd template line.xlsx
  salbsd solve line.xlsx --cycle-time 58 --output plan.html
"""
COMMANDS = {
    "app": "Balance a line in the browser, by hand and with the solver.",
    "solve": "Balance a line.",
    "check": "Judge a balance that was made by hand.",
    "rebalance": "Change today's balance with the fewest moves.",
    "improve": "Reach the best balance from today's with the fewest moves.",
    "mend": "Make today's balance valid, with more stations if it must.",
    "sweep": "Find the shortest cycle time for each number of stations.",
    "simulate": "Say how many pieces a balance will make.",
    "sequence": "Find the order in which to build the models.",
    "info": "Describe a line.",
    "convert": "Save a line in another format.",
    "template": "Write a workbook to fill in.",
    "verify": "Check a saved proof.",
    "bench": "Run methods over a folder of instances.",
    "tune": "Find good parameters for a method.",
}
LOOKALIKES = {"ı": "i", "–": "-", "—": "-", "…": "...", "×": "x", "→": "->", "·": "-", "α": "alpha", "±": "+-"}


class Context(click.Context):
    """A context whose help fits the terminal, and may be piped to a reader that leaves early."""

    formatter_class = Formatter

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        option = self.command.get_help_option(self)
        if option is not None:
            option.callback = _show_help


class Commands(click.Group):
    """A group that loads its commands late, and ends each failure with one message."""

    context_class = Context

    def list_commands(self, ctx: click.Context) -> list[str]:
        """List the commands' names, without importing them."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import a command, or return None if there is none of that name."""
        if cmd_name not in COMMANDS:
            return None
        command = import_module(f"salbsd.cli.{cmd_name}").command
        command.context_class = Context
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """Find the command that the first argument names, or fail with a suggestion."""
        if args[0] not in COMMANDS and not ctx.resilient_parsing and not args[0].startswith("-"):
            ctx.fail(f"No such command {args[0]!r}.{_suggestion(args[0])}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the help's list of commands from `COMMANDS`, so that none need be imported."""
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Run the program, with its streams, its warnings and the signals that end it prepared."""
        codecs.register_error("salbsd.lookalike", _lookalike)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="salbsd.lookalike")
        try:
            with ending_like_ctrl_c(), warnings_as_notes():
                return super().main(*args, **kwargs)
        except OSError as error:  # from what click prints by itself, such as the version or a usage error
            if not is_closed_pipe(error):
                raise
            discard_output()
            sys.exit(getattr(error.__context__, "exit_code", 0))
        finally:
            flush_messages()

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn any failure into one message and an exit status."""
        try:
            return super().invoke(ctx)
        except SalbsdError as error:
            _fail(f"Error: {error}", BAD_INPUT)
        except BrokenPipeError:
            discard_output()
            ctx.exit(0)
        except OSError as error:
            file = f"{error.filename}: " if error.filename else ""
            _fail(f"Error: {file}{error.strerror or error}", BAD_INPUT)
        except MemoryError:
            _fail("Error: the computer ran out of memory", BAD_INPUT)
        except KeyboardInterrupt:
            _fail("Interrupted.", INTERRUPTED)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as error:
            if os.environ.get("SALBSD_DEBUG"):
                raise
            details = "Set SALBSD_DEBUG=1 to see where, and please report it."
            _fail(f"Error: a fault in salbsd {__version__}. {type(error).__name__}: {error}\n{details}", OWN_FAULT)


@click.group(
    cls=Commands, help=HELP, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="salbsd")
def main() -> None:
    """Run the `salbsd` program. click calls this before each command, and there is nothing to prepare."""


def _suggestion(word: str) -> str:
    """Return a sentence on what may have been meant by a word that is no command, or nothing."""
    from difflib import get_close_matches

    near = get_close_matches(word, COMMANDS, 1)
    if near:
        return f" Did you mean `salbsd {near[0]}`?"
    if os.path.isfile(word):
        return f" Did you mean `salbsd solve {word}`?"
    return ""


def _show_help(ctx: click.Context, _option: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        with printing():
            click.echo(ctx.get_help(), color=ctx.color)
        ctx.exit()


def _fail(message: str, status: int) -> NoReturn:
    """End the command with a message, and with this status even if standard output cannot be flushed."""
    say(message)
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        discard_output()
    sys.exit(status)


def _lookalike(error: UnicodeError) -> tuple[str, int]:
    """Replace the characters that the terminal's encoding lacks. It is an error handler for `codecs`."""
    assert isinstance(error, UnicodeEncodeError)
    stand_ins = []
    for character in error.object[error.start : error.end]:
        without_accents = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        stand_ins.append(LOOKALIKES.get(character) or without_accents or "?")
    return "".join(stand_ins), error.end
