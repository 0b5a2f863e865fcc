"""Lay out the public instances, and check them by digest.

    python benchmarks/instances.py gather DOWNLOAD...   copy the instances out of folders, zip files and tar files
    python benchmarks/instances.py check [SET...]       compare them with known/digests.csv

The environment variable SALBSD_INSTANCES names their folder; by default it is `data` in the clone. A file is known by
its content, so its name and place in a download do not matter. `check` exits with 1 if a file is missing or differs.
"""

import argparse
import csv
import hashlib
import os
import shutil
import sys
import tarfile
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

CLONE = Path(__file__).resolve().parents[1]
DIGESTS = CLONE / "benchmarks" / "known" / "digests.csv"
UNPACKED = CLONE / "build" / "instances"


def home() -> Path:
    """Return the folder in which the instances are to be laid out."""
    return Path(os.environ.get("SALBSD_INSTANCES") or CLONE / "data")


def stored() -> Path | None:
    """Return the folder in which the instances lie, perhaps still as archives, or None if there is none."""
    places = [home()]
    if not os.environ.get("SALBSD_INSTANCES"):
        places.append(CLONE.parent / "shared" / "data")
    return next((place for place in places if place.is_dir()), None)


def folder() -> Path:
    """Return the folder that holds SBF1-0.25/, scholl/ and the other sets. Archives in it are unpacked once."""
    place = stored()
    if place is None:
        raise SystemExit(f"{home()} does not exist. docs/benchmarks.md says how to get the instances.")
    if any(place.glob("SBF*/")) or not any(place.glob("sbf*.tar.xz")):
        return place
    unpacked = UNPACKED / digest_of(os.fsencode(place.resolve()))
    if not unpacked.exists():
        UNPACKED.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=UNPACKED) as scratch:  # so that an interruption leaves no half of a set
            gather([place], Path(scratch, "sets"))
            shutil.move(Path(scratch, "sets"), unpacked)
    return unpacked


def digest_of(content: bytes) -> str:
    """Return the first 16 hexadecimal digits of a file's SHA-256, with CRLF as LF: Git may change the line ends."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def read_digests() -> dict[str, str]:
    """Return the digest of each instance, by its path in the layout."""
    with DIGESTS.open(encoding="utf-8", newline="") as file:
        return {row["file"]: row["digest"] for row in csv.DictReader(file)}


def contents(path: Path) -> Iterator[bytes]:
    """Yield the content of a file, or of each file in a folder or an archive."""
    if path.is_dir():
        for child in sorted(path.iterdir()):
            if not child.name.startswith("."):
                yield from contents(child)
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            yield from map(zipped.read, zipped.infolist())
    elif ".tar" in path.suffixes or path.suffix == ".tgz":
        with tarfile.open(path) as archive:
            for member in archive:
                if member.isfile():
                    yield archive.extractfile(member).read()
    else:
        yield path.read_bytes()


def gather(downloads: list[Path], target: Path) -> int:
    """Copy each instance among the downloads to its place under `target`, and return how many there were."""
    wanted: dict[str, list[str]] = {}
    for name, digest in read_digests().items():
        wanted.setdefault(digest, []).append(name)
    n_copied = 0
    for download in downloads:
        for content in contents(download):
            for name in wanted.pop(digest_of(content), []):
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(content)
                n_copied += 1
    return n_copied


def check(place: Path, sets: list[str]) -> bool:
    """Print the state of the sets whose names start with one of `sets`, or of all. Return whether they are whole."""
    states: dict[str, Counter[str]] = {}
    for name, digest in read_digests().items():
        if sets and not name.startswith(tuple(sets)):
            continue
        state = "missing"
        if (place / name).is_file():
            state = "right" if digest_of((place / name).read_bytes()) == digest else "different"
        if state == "different":
            print(f"{name} is not the file that was measured.")
        states.setdefault(name.partition("/")[0], Counter())[state] += 1
    if not states:
        raise SystemExit(f"there is no set {sets[0]}")
    for set_name, counts in states.items():
        print(f"{set_name}: {', '.join(f'{count} {state}' for state, count in counts.items())}")
    return all(set(counts) == {"right"} for counts in states.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("gather").add_argument("downloads", type=Path, nargs="+", metavar="DOWNLOAD")
    commands.add_parser("check").add_argument("sets", nargs="*", metavar="SET", help="such as SBF1 or scholl")
    args = parser.parse_args()
    if args.command == "check":
        return 0 if check(folder(), args.sets) else 1
    try:
        n_copied = gather(args.downloads, home())
    except (OSError, EOFError, tarfile.TarError, zipfile.BadZipFile) as error:
        parser.error(str(error))
    print(f"Copied {n_copied:,} instances to {home()}.")
    return 0 if n_copied else 1


if __name__ == "__main__":
    sys.exit(main())
