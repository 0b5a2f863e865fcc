"""The `.salbsd` file: a zip file with `project.json` and its parts. Reading one unpacks nothing to the disk."""

import struct
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from salbsd.io.atomic import atomic_path
from salbsd.io.files import MIB
from salbsd.io.formats import recognition
from salbsd.model import InputError
from salbsd.project import records
from salbsd.project.decoding import Decoder, read_head
from salbsd.project.encoding import HEAD, MAX_BYTES, MAX_JSON_BYTES, PARTS, Encoder
from salbsd.project.state import State

SUFFIX = recognition.PROJECT_SUFFIX
MAX_DIRECTORY_BYTES = 2 * MIB  # the zip file's list of its members; one with 10,000 pictures takes 1.2 MiB
_END_RECORD = struct.Struct("<4s4H2LH")  # of a zip file: its signature, four counts, the directory's size and place
_NOT_A_PROJECT = "it is no salbsd project, or it is cut off or damaged"


def write(state: State, path: Path) -> None:
    """Write a project atomically. Only JSON is compressed, so nothing else can be much larger than the file."""
    if path.suffix.lower() != SUFFIX:
        raise InputError(f"cannot write {path}: the name of a project must end in {SUFFIX}")
    head, parts = Encoder().encode(state)
    members = {HEAD: head} | {f"{PARTS}/{name}": content for name, content in parts.items()}
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, content in members.items():
            method = zipfile.ZIP_DEFLATED if name.endswith(".json") else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(name), content, method)


def is_project(path: Path) -> bool:
    """Whether a file is a project, by its suffix or its first bytes. A pipe is not looked into."""
    head = None
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(64)
    return recognition.is_project(path, head)


def read(path: Path) -> State:
    """Read a project, and refuse one that is damaged or over a limit before it takes much time or memory."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is no regular file")
        with path.open("rb") as file:
            return _read(file)
    except InputError as error:
        raise InputError(f"cannot read {path}: " + error.message) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or _NOT_A_PROJECT}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError, struct.error):
        raise InputError(f"cannot read {path}: {_NOT_A_PROJECT}") from None


def _read(file: BinaryIO) -> State:
    size = _checked_size(file)
    with zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > size + 3 * MAX_JSON_BYTES:  # `project.json` and two lines are all that is compressed
            raise InputError(f"it would unpack to {unpacked // MIB:,} MiB, which no project of its size does")

        def read_member(name: str, most: int) -> bytes:
            try:
                member = archive.getinfo(name)
            except KeyError:
                raise InputError(
                    _NOT_A_PROJECT if name == HEAD else "the project is damaged: a part is missing"
                ) from None
            if member.file_size > most:
                raise InputError(f"a part of it is too large: the limit is {most:,} bytes")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(_NOT_A_PROJECT)
            with archive.open(member) as content:
                return content.read(member.file_size + 1)  # without a number, it would unpack more than is declared

        head = read_head(read_member(HEAD, MAX_JSON_BYTES))
        if not isinstance(head, records.ProjectRecord):
            raise InputError("version 1 is that of a folder, and no file has it")
        return Decoder(lambda name, most: read_member(f"{PARTS}/{name}", most)).state(head)


def _checked_size(file: BinaryIO) -> int:
    """Return the file's size. Refuse a huge list of members, all of which `zipfile` would read."""
    size = file.seek(0, 2)
    if size > MAX_BYTES:
        raise InputError(f"it is too large: the limit is {MAX_BYTES // MIB:,} MiB")
    if size < _END_RECORD.size + 20:
        raise InputError(_NOT_A_PROJECT)
    file.seek(size - _END_RECORD.size - 20)
    is_zip64 = file.read(20).startswith(b"PK\x06\x07")
    signature, *_, directory_size, _, _ = _END_RECORD.unpack(file.read(_END_RECORD.size))
    if signature != b"PK\x05\x06":
        raise InputError(_NOT_A_PROJECT)
    if is_zip64 or directory_size > MAX_DIRECTORY_BYTES:
        raise InputError("it has more parts than a project can have")
    return size
