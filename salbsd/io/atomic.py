"""Writing a file so that a reader sees the old one or the new one, never a part."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep

from salbsd.io.files import PathLike, as_path
from salbsd.model.errors import InputError

RETRY_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7)  # seconds; a virus scanner or an indexer soon lets go of a file


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise `InputError` unless `path` can be written and is none of `inputs`. It leaves nothing behind."""
    target = as_path(path)
    for source in inputs:
        with suppress(OSError):
            if os.path.samefile(target, as_path(source)):
                raise InputError(f"cannot write {target}: it is an input file. Choose another name")
    with _explained(target):
        _remove(_reserve(target))


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block ends without an error.

    It waits briefly for a file that another program holds, and then raises `InputError`.
    """
    target = as_path(path)
    with _explained(target):
        temporary = _reserve(target)
        try:
            yield temporary
            _retry_while_held(lambda: _flush_to_disk(temporary))
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            _retry_while_held(lambda: os.replace(temporary, os.path.realpath(target)))
            _flush_folder(os.path.dirname(os.path.realpath(target)))
        finally:
            _remove(temporary)


def write_text(path: PathLike, text: str) -> None:
    """Write `text` atomically, as UTF-8."""
    with atomic_path(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))


def read_bytes(path: Path) -> bytes:
    """Read a file that another process may be replacing, during which Windows refuses it."""
    if os.name == "nt":
        _retry_while_held(lambda: path.open("rb").close())
    return path.read_bytes()


def _retry_while_held(operation: Callable[[], object]) -> None:
    """Repeat an operation that is denied, as on Windows while another program has the file open."""
    for pause in RETRY_PAUSES:
        try:
            operation()
        except PermissionError:
            sleep(pause)
        else:
            return
    operation()


def _reserve(target: Path) -> Path:
    """Make an empty temporary file beside the target, or beside the file that the target links to."""
    real = Path(os.path.realpath(target))
    if target.exists():
        _check_replaceable(target)
    if not real.parent.is_dir():
        raise InputError(f"cannot write {target}: the folder {target.parent} does not exist")
    temporary = real.with_name(f".salbsd-{os.urandom(6).hex()}{target.suffix[:16]}")
    temporary.touch(exist_ok=False)
    return temporary


def _check_replaceable(target: Path) -> None:
    """Raise unless an existing path is a file that is neither read-only nor open in a program such as Excel."""

    def open_for_writing() -> None:
        target.open("rb+").close()

    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    if not target.is_file():
        raise InputError(f"cannot write {target}: it is no regular file")
    if os.access(target, os.W_OK):
        _retry_while_held(open_for_writing)
    else:
        open_for_writing()  # waiting does not help a read-only file


def _flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _flush_folder(folder: str) -> None:
    """Make a file's new name outlive a power cut. Windows and some file systems cannot, which is no error."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _remove(temporary: Path) -> None:
    """Remove a temporary file if it is still there. A failure to do so must not hide how the writing went."""
    with suppress(OSError):
        _retry_while_held(temporary.unlink)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    """Turn the system's error into an `InputError` that names the target, and not the temporary file."""
    try:
        yield
    except OSError as error:
        message = f"cannot write {target}: {error.strerror or error}"
        if isinstance(error, PermissionError) and os.access(target, os.W_OK) and os.access(target.parent, os.W_OK):
            message += ". Close it if it is open in another program"
        raise InputError(message) from error
