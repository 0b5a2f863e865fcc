"""The logo and the tasks' pictures: reading them, and making them small enough to embed."""

import base64
import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from salbsd.model.errors import InputError

FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp")
MOST_BYTES = 30 * 2**20
MOST_PIXELS = 80_000_000
MOST_REMEMBERED = 300
LONGEST_SIDE = 800  # pixels, which is over 300 to the inch at the largest size on a sheet


class Picture(NamedTuple):
    """A PNG or JPEG image, and its size in pixels."""

    content: bytes
    media_type: str
    width: int
    height: int

    @property
    def address(self) -> str:
        """The image as a data URL."""
        return f"data:{self.media_type};base64,{base64.b64encode(self.content).decode()}"

    def size_within(self, width: float, height: float) -> tuple[float, float]:
        """Return the largest size in its own proportions that fits a box."""
        scale = min(width / self.width, height / self.height)
        return self.width * scale, self.height * scale


# Scaling a photograph is slow, and each output and each preview asks for it again. The key is the original's digest.
_SCALED: dict[bytes, Picture] = {}


def picture_of(source: bytes | Path, what: str) -> Picture:
    """Read an image from its bytes or its file. `what` names it in an error, as in "the logo"."""
    if isinstance(source, Path):
        what = f"{what}, {source}"
        try:
            with source.open("rb") as file:
                source = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {what}: {error.strerror or error}") from error
    if len(source) > MOST_BYTES:
        raise InputError(f"cannot use {what}: it is larger than {MOST_BYTES // 2**20} MiB")
    import hashlib  # late, since it would slow the start of every command

    digest = hashlib.sha256(source).digest()
    try:
        picture = _SCALED.get(digest) or _scaled(source)
    except InputError as error:
        raise InputError(f"cannot use {what}: {error}") from None
    if len(_SCALED) >= MOST_REMEMBERED:
        _SCALED.clear()
    _SCALED[digest] = picture
    return picture


def _scaled(content: bytes) -> Picture:
    """Turn an image upright and scale it down. It is encoded anew, which drops a photograph's place and camera."""
    from PIL import Image, ImageOps

    too_large = f"it has more than {MOST_PIXELS // 10**6} million pixels"
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content), formats=FORMATS) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise InputError(too_large)
            is_photograph = opened.format in ("JPEG", "MPO", "WEBP") and not opened.has_transparency_data
            opened.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            image = ImageOps.exif_transpose(opened).convert("RGB" if is_photograph else "RGBA")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError("it is not a whole PNG, JPEG, GIF, WebP or BMP image") from None
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    image.info.clear()
    encoded = io.BytesIO()
    image.save(encoded, "JPEG" if is_photograph else "PNG", quality=88)
    return Picture(encoded.getvalue(), "image/jpeg" if is_photograph else "image/png", *image.size)


def pictures_in(folder: Path, task_names: Sequence[str]) -> tuple[dict[str, Path], list[Path]]:
    """Find the images in a folder that are named after tasks, as in `120.jpg`. Also return those that are not."""
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise InputError(f"cannot read the folder of pictures {folder}: {error.strerror or error}") from error
    names = {name.casefold(): name for name in task_names} | {name: name for name in task_names}
    found: dict[str, Path] = {}
    others = []
    for path in files:
        name = names.get(path.stem) or names.get(path.stem.casefold())
        if name is None:
            others.append(path)
        elif name in found:
            raise InputError(f"task {name} has two pictures, {found[name]} and {path}. Keep one")
        else:
            found[name] = path
    return found, others
