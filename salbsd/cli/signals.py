"""How a command ends when it is told to: by Ctrl-C, by `kill`, or because its terminal was closed.

The searches know only Ctrl-C, which Python raises as KeyboardInterrupt. While a command runs, the other requests to
end are made to do the same. The library itself never installs these handlers.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

from salbsd.cli.streams import INTERRUPTED

Handler = Callable[[int, FrameType | None], None]
# Windows has no SIGHUP, and only Windows has SIGBREAK, which is Ctrl-Break.
END_SIGNALS = tuple(getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name))


@dataclass
class _EndRequest:
    """The state of the handlers, which belongs to the whole process as they do."""

    signal_number: int | None = None  # the first of `END_SIGNALS` to arrive
    must_wait: bool = False  # whether the answer is being printed and written


_request = _EndRequest()


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """Run a command in this block, in which each of `END_SIGNALS` does what Ctrl-C does.

    A command that one of them interrupts exits with 128 plus its number, as shells expect. A signal that is ignored,
    as SIGHUP is under nohup, or that has a handler already, is left as it is.
    """
    try:
        with _handling(END_SIGNALS, _on_end_signal, in_place_of=signal.SIG_DFL):
            yield
    except SystemExit as stop:
        if stop.code == INTERRUPTED and _request.signal_number is not None:
            sys.exit(128 + _request.signal_number)
        raise
    finally:
        _request.signal_number = None


@contextmanager
def finishing(interrupted: bool, status: int) -> Iterator[None]:
    """Print and write a search's answer in this block, and then exit with `status`, or as interrupted.

    A request to end waits until the block is done, so it loses nothing. Only a second Ctrl-C abandons the block.
    """

    def on_ctrl_c(_number: int, _frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    _request.must_wait = True
    try:
        with _handling([signal.SIGINT], on_ctrl_c, in_place_of=signal.default_int_handler):
            yield
    finally:
        _request.must_wait = False
    if interrupted or _request.signal_number is not None:
        sys.exit(INTERRUPTED)
    sys.exit(status)


def _on_end_signal(number: int, frame: FrameType | None) -> None:
    # A closing terminal, `timeout` and service managers all send more than one signal, and mean one request.
    if _request.signal_number is not None:
        return
    _request.signal_number = number
    if _request.must_wait:
        return
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    if not callable(on_ctrl_c):  # a shell's background job ignores Ctrl-C
        raise KeyboardInterrupt
    on_ctrl_c(signal.SIGINT, frame)  # Python's own handler, or the one by which the app's server shuts down


@contextmanager
def _handling(numbers: Iterable[int], handler: Handler, in_place_of: Handler | signal.Handlers) -> Iterator[None]:
    """Give `handler`, for this block, to those of the signals whose present handler is `in_place_of`."""
    taken = []
    if threading.current_thread() is threading.main_thread():  # no other thread may set a handler
        taken = [number for number in numbers if signal.getsignal(number) is in_place_of]
    try:
        for number in taken:
            signal.signal(number, handler)
        yield
    finally:
        for number in taken:
            signal.signal(number, in_place_of)
