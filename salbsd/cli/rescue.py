"""Saving a search's result under another name, when the file that was asked for cannot be written."""

import os
import tempfile
from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

Writer = Callable[[Path], Iterable[str] | None]  # it writes one file, and may return warnings
LONGEST_STEM = 60  # characters that are kept of the name, so that the new one is not too long for the file system


class Rescued(NamedTuple):
    """Where a result was saved, and the writer's warnings."""

    path: Path
    warnings: Iterable[str]


def rescue(wanted: Path, writer: Writer, reserved: Collection[Path]) -> Rescued | None:
    """Write what was meant for `wanted` to a new file. Return None if no place takes it.

    It tries the same folder, the working folder and a new temporary folder. If the format fails in all of them, it
    tries them again with JSON, which holds any result. No existing file is replaced, and no path in `reserved` used.
    """
    for suffix in dict.fromkeys([wanted.suffix.lower(), ".json"]):
        with closing(_folders(wanted)) as folders:
            for folder in folders:
                path = _free_path(folder, wanted.stem[-LONGEST_STEM:] + suffix, reserved)
                with suppress(Exception):  # the caller reports the first failure, which is the one that matters
                    return Rescued(path, writer(path) or ())
    return None


def _folders(wanted: Path) -> Generator[Path, None, None]:
    """Yield the folders to try. The temporary one is made only when it is reached, and stays only if it is used."""
    yield from dict.fromkeys([wanted.parent, Path()])
    try:
        temporary = Path(tempfile.mkdtemp(prefix="salbsd-rescued-"))
    except OSError:
        return
    try:
        yield temporary
    finally:
        with suppress(OSError):
            temporary.rmdir()


def _free_path(folder: Path, name: str, reserved: Collection[Path]) -> Path:
    """Return an unused path. The mark goes in front, because the end of a plot's name says which plot it is."""
    taken = {os.path.abspath(path) for path in reserved}
    path, number = folder / f"rescued-{name}", 1
    while os.path.lexists(path) or os.path.abspath(path) in taken:
        number += 1
        path = folder / f"rescued-{number}-{name}"
    return path
