"""The pictures of a project: one for each task, and a logo."""

import hashlib
import io
import os
import warnings
from dataclasses import dataclass, field

from salbsd.io.files import MIB, PathLike, as_path
from salbsd.model import InputError

MAX_PICTURE_BYTES = 10 * MIB
MAX_PIXELS = 50_000_000
_SUFFIXES = {"PNG": "png", "JPEG": "jpeg", "MPO": "jpeg"}  # MPO is the JPEG that some cameras write


@dataclass(frozen=True)
class Picture:
    """A PNG or JPEG picture that has been checked.

    Attributes
    ----------
    name
        The SHA-256 digest of its content, with the suffix ".png" or ".jpeg".
    content
        The file's bytes.
    width, height
        Its size in pixels.
    """

    name: str
    content: bytes = field(repr=False, compare=False)
    width: int
    height: int

    @property
    def media_type(self) -> str:
        """Either "image/png" or "image/jpeg"."""
        return f"image/{self.name.rpartition('.')[2]}"


def as_picture(source: Picture | bytes | PathLike) -> Picture:
    """Check a picture, given as its content or as a file."""
    if isinstance(source, Picture):
        source = source.content
    if isinstance(source, str | os.PathLike):
        try:
            with as_path(source).open("rb") as file:
                source = file.read(MAX_PICTURE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {source!s}: {error.strerror or error}") from None
    if not isinstance(source, bytes):
        raise InputError(f"a picture is given as a file or as bytes, not as {type(source).__name__}")
    if len(source) > MAX_PICTURE_BYTES:
        raise InputError(f"the picture is too large: the limit is {MAX_PICTURE_BYTES // MIB} MiB")
    suffix, width, height = _inspect(source)
    return Picture(f"{hashlib.sha256(source).hexdigest()}.{suffix}", source, width, height)


def _inspect(content: bytes) -> tuple[str, int, int]:
    """Return a picture's suffix and size. A PNG's checksums are tested, and a JPEG is decoded at a small scale."""
    from PIL import Image

    too_many = InputError(f"the picture is too large: the limit is {MAX_PIXELS // 10**6} million pixels")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image,
        ):
            suffix, (width, height) = _SUFFIXES[str(image.format)], image.size
            if width * height > MAX_PIXELS:
                raise too_many
            if suffix == "png":
                image.verify()
            else:
                image.draft(None, (1, 1))
                image.load()
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_many from None
    except Exception:  # Pillow has no one class for the faults of a file
        raise InputError("the picture is damaged, or is neither a PNG nor a JPEG file") from None
    return suffix, width, height
