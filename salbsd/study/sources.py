"""The instances of a study: finding their files, naming them, and telling when they have changed."""

import hashlib
import json
import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from salbsd.io import ReadOptions, load
from salbsd.io.files import PathLike, as_path
from salbsd.io.goal import Resources
from salbsd.model import InputError, Instance
from salbsd.model.parameters import check_integer
from salbsd.report.text import printable
from salbsd.study.store import is_results_file

Instances = PathLike | Instance | Iterable[PathLike | Instance] | Mapping[str, PathLike | Instance]

# Formats are recognised by content, so a folder's files are all tried but for those that are plainly something else.
NOT_INSTANCES = re.compile(
    r"^(\.|~\$|__pycache__$|(readme|licen[cs]e)(\.txt)?$)"
    r"|\.(md|rst|tex|html?|pdf|png|svg|jpe?g|docx?|py|pyc|ipynb|sh|log|zip|tar|gz|xz|bz2|7z)$",
    re.IGNORECASE,
)
SUFFIX = re.compile(r"(?<=[^/])\.[A-Za-z]\w{0,4}$")
DIGITS = 16  # that are kept of a digest


@dataclass(frozen=True, eq=False)
class Source:
    """An instance, or the file that holds it. `data` is the file's bytes, on their way to another machine."""

    name: str
    origin: Path | Instance
    options: dict[str, Any] = field(default_factory=dict)
    data: bytes | None = None

    @property
    def options_json(self) -> str:
        """The options for reading the file, as a row records them."""
        return json.dumps(self.options, sort_keys=True, default=str)

    def size(self) -> int:
        """Return a rough measure of the work that the instance will be."""
        if isinstance(self.origin, Instance):
            return self.origin.n_tasks**2
        return self.origin.stat().st_size if self.origin.is_file() else 0

    def content(self) -> str:
        """Return a digest that changes with the instance. It is empty for a file that cannot be opened."""
        if isinstance(self.origin, Instance):
            digest = hashlib.sha256()
            for key, value in self.origin.arguments().items():
                if key == "station_names":  # they change no result
                    continue
                if isinstance(value, np.ndarray):
                    digest.update(value.astype("<f8").tobytes())
                else:
                    digest.update(ascii((key, value)).encode())
            return digest.hexdigest()[:DIGITS]
        if self.data is not None:
            return hashlib.sha256(self.data).hexdigest()[:DIGITS]
        try:
            with self.origin.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()[:DIGITS]
        except OSError:
            return ""

    def packed(self) -> "Source":
        """Return the same source with the file's bytes, for a machine that cannot see the file."""
        if isinstance(self.origin, Instance):
            return self
        return replace(self, data=self.origin.read_bytes())

    def read(self) -> tuple[Instance, str]:
        """Return the instance and the reader's notes. Messages show the file's name alone, on every machine."""
        if isinstance(self.origin, Instance):
            return self.origin, ""
        if self.data is not None:
            with tempfile.TemporaryDirectory(prefix="salbsd-") as folder:
                path = Path(folder, self.origin.name)
                path.write_bytes(self.data)
                return replace(self, origin=path, data=None).read()
        try:
            loaded = load(self.origin, **self.options)
        except InputError as error:
            raise InputError(str(error).replace(str(self.origin), self.origin.name)) from None
        return loaded.instance, " ".join(loaded.notes).replace(str(self.origin), self.origin.name)


def find_sources(instances: Instances, options: dict[str, Any], exclude: Iterable[PathLike] = ()) -> list[Source]:
    """Make a source for each instance and file, and for each file under a folder. No two have the same name."""
    options = _check_options(options)
    excluded = {os.path.realpath(path) for path in exclude}
    found: dict[object, Source] = {}
    for number, (name, item) in enumerate(_named(instances), 1):
        if isinstance(item, Source):
            found[number] = item
        elif isinstance(item, Instance):
            if options:
                raise InputError(f"{min(options)} is an option for reading files; set it on the Instance itself")
            found[number] = Source(printable(name or item.name or f"instance {number}"), item)
        else:
            root = Path(os.path.abspath(as_path(item)))
            for path, parts in _files(root, excluded, item):
                shown = name if name and path == root else _name(parts, name)
                found.setdefault((name, path), Source(printable(shown), path, options))
    if not found:
        raise InputError("there are no instances to run")
    return _told_apart(list(found.values()))


def _name(parts: tuple[str, ...], folder_name: str) -> str:
    """Name a file by the parts of its path, and by the name that the user gave its folder, if any.

    A set's files get the same names whether the user gives them, the set's folder, or the folder above it.
    """
    if folder_name:
        parts = (folder_name, *parts[1:])
    elif len(parts) > 2:
        parts = parts[1:]
    return SUFFIX.sub("", "/".join(parts))


def _check_options(options: dict[str, Any]) -> dict[str, Any]:
    """Check the options for reading files, and return those that are set, as plain Python values."""
    given = {key: value.item() if isinstance(value, np.generic) else value for key, value in options.items()}
    ReadOptions.of({key: value for key, value in given.items() if key not in Resources._fields})
    for key in Resources._fields:
        if given.get(key) is not None:
            check_integer(key, given[key])
    return {key: value for key, value in given.items() if value is not None}


def _named(instances: Any) -> list[tuple[str, Any]]:
    """List the given items, each with the user's name for it, or with an empty one."""
    if isinstance(instances, Mapping):
        return [(str(name), item) for name, item in instances.items()]
    if isinstance(instances, str) or not isinstance(instances, Iterable):
        return [("", instances)]
    return [("", item) for item in instances]


def _files(root: Path, excluded: set[str], shown: object) -> list[tuple[Path, tuple[str, ...]]]:
    """List each file, with the parts of its path from the given folder's name on, or from its own folder's."""
    if root.is_file():
        return [(root, root.parts[1:][-2:])]
    if not root.is_dir():
        raise InputError(f"{shown}: there is no such folder or file")
    files = []
    for path in _walk(root, set()):
        if excluded and os.path.realpath(path) in excluded:
            continue
        if path.suffix.lower() == ".csv" and is_results_file(path):
            continue
        files.append((path, (root.name, *path.relative_to(root).parts)))
    if not files:
        raise InputError(f"{shown}: the folder holds no instance files")
    return files


def _walk(folder: Path, seen: set[str]) -> Iterator[Path]:
    """Yield the files under a folder that may be instances.

    Links are followed, but into no folder twice. A broken one is kept, so that it is recorded as unreadable.
    """
    real = os.path.realpath(folder)
    if real in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    for entry in entries:
        if NOT_INSTANCES.search(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(Path(entry.path), seen)
        elif entry.is_file() or not os.path.exists(entry.path):
            yield Path(entry.path)


def _told_apart(sources: list[Source]) -> list[Source]:
    """Rename namesakes: files get their suffixes back and then more of their folders, and instances get numbers."""
    for attempt in range(64):
        counts = Counter(source.name for source in sources)
        if len(counts) == len(sources):
            return sources
        sources = [
            replace(source, name=_longer_name(source, number, attempt)) if counts[source.name] > 1 else source
            for number, source in enumerate(sources, 1)
        ]
    raise InputError(f"two instances are both named {counts.most_common(1)[0][0]}")


def _longer_name(source: Source, number: int, attempt: int) -> str:
    if isinstance(source.origin, Instance):
        return f"{source.name} ({number})"
    n_parts = source.name.count("/") + 1
    if attempt > 0:  # the first attempt only brings back the suffix
        n_parts += 1
    return printable("/".join(source.origin.parts[1:][-n_parts:]))
