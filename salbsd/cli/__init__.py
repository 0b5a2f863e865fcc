"""The `salbsd` command. Each sub-command is the `command` of the module of its name, imported when it is run."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress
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

COMMANDS = {
    "app": "Balance a line in the browser, by hand and with the solver.",
    "solve": "Balance a line.",
    "check": "Judge a balance that was made by hand.",
    "rebalance": "Change today's balance with the fewest moves.",
    "improve": "Reach the best balance from today's with the fewest moves.",
    "mend": "Make today's balance valid, with more stations if it must.",
    "sweep": "Find the shortest cycle time for each number of stations.",
    "info": "Describe a line.",
    "convert": "Save a line in another format.",
    "template": "Write a workbook to fill in.",
    "verify": "Check a saved proof.",
    "bench": "Run methods over a folder of instances.",
    "tune": "Find good parameters for a method.",
}
LOOKALIKES = {"ı": "i", "–": "-", "—": "-", "…": "...", "×": "x", "→": "->", "·": "-", "α": "alpha", "±": "+-"}


class Context(click.Context):
    """Its help fits the terminal, and may be piped to a reader that leaves early."""

    formatter_class = Formatter

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if option := self.command.get_help_option(self):
            option.callback = _show_help


class Commands(click.Group):
    """A group that loads its commands late, and ends each failure with one message."""

    context_class = Context

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = import_module(f"salbsd.cli.{cmd_name}").command
        command.context_class = Context
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not ctx.resilient_parsing and not args[0].startswith("-"):
            from difflib import get_close_matches

            near = get_close_matches(args[0], COMMANDS, 1)
            hint = f"salbsd {near[0]}" if near else f"salbsd solve {args[0]}" if os.path.isfile(args[0]) else ""
            ctx.fail(f"No such command {args[0]!r}." + (f" Did you mean `{hint}`?" if hint else ""))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(self, *args: Any, **kwargs: Any) -> Any:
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
        try:
            return super().invoke(ctx)
        except SalbsdError as error:
            _fail(f"Error: {error}", BAD_INPUT)
        except BrokenPipeError:
            discard_output()
            ctx.exit(0)
        except OSError as error:
            _fail(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}", BAD_INPUT)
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


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="salbsd")
def main() -> None:
    """Balance assembly lines with sequence-dependent setup times.

    \b
    Start with:
      salbsd template line.xlsx
      salbsd solve line.xlsx --cycle-time 58 --output plan.html
    """


def _show_help(ctx: click.Context, _option: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        with printing():
            click.echo(ctx.get_help(), color=ctx.color)
        ctx.exit()


def _fail(message: str, status: int) -> NoReturn:
    say(message)
    with suppress(OSError):
        if sys.stdout is not None:
            sys.stdout.flush()
        sys.exit(status)
    discard_output()
    sys.exit(status)


def _lookalike(error: UnicodeError) -> tuple[str, int]:
    """Stand-ins for the characters that the terminal's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    stand_ins = (
        LOOKALIKES.get(character) or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"
        for character in error.object[error.start : error.end]
    )
    return "".join(stand_ins), error.end
