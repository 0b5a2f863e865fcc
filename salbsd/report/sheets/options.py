"""What a planner may choose about the sheets."""

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from salbsd.model.errors import InputError, shown
from salbsd.report.words import check_blanks

PAPERS = {"A4": (595.0, 841.0), "Letter": (612.0, 792.0)}  # in points
HEADER_FIELDS = ("date", "revision", "prepared_by", "approved_by")
STORED = ("paper", "landscape", "columns", "details", *HEADER_FIELDS, "words")  # the options that a project keeps
MOST_CHARACTERS = 200  # of a field of the header, or of a replaced word
Image = bytes | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    """The options of the work instructions, whether they stand alone, in the HTML report or in the workbook.

    Parameters
    ----------
    paper
        "A4" or "Letter". By default the sheets fit both, and the printer's paper is used.
    landscape
        Turn the page, which gives a wider chart and holds fewer tasks.
    columns
        The headings of the line's own columns that are columns on the sheet too, in this order. The description
        always shows, and comes first unless it is named here.
    details
        The headings of those that go in a line under the description, in this order. If neither `columns` nor
        `details` is given, all of the line's columns show. If either is given, only the named ones do.
    date
        The header's date, as a date or as any text. By default it is today, and "" leaves the box empty.
    revision, prepared_by, approved_by
        The header's other boxes. An empty one can be filled in by hand.
    logo
        An image for the header: the path or the bytes of a PNG, JPEG, GIF, WebP or BMP file.
    pictures
        {task id: image}, or a folder of images that are named after the tasks, such as `120.jpg`.
    words
        {English: own} for the fixed words in `FIXED_WORDS`, the columns' headings and the unit of time.
    changed_only
        Leave out the sheets that are the same as in the earlier balance.
    """

    paper: str | None = None
    landscape: bool = False
    columns: Sequence[str] | None = None
    details: Sequence[str] | None = None
    date: str | datetime.date | None = None
    revision: str = ""
    prepared_by: str = ""
    approved_by: str = ""
    logo: Image | None = field(default=None, repr=False)
    pictures: Mapping[str, Image] | str | os.PathLike[str] = field(default_factory=dict, repr=False)
    words: Mapping[str, str] = field(default_factory=dict)
    changed_only: bool = False

    def __post_init__(self) -> None:
        checked = {
            "paper": _check_paper(self.paper),
            "columns": _check_headings(self.columns, "columns"),
            "details": _check_headings(self.details, "details"),
            "date": None if self.date is None else _check_text(self.date, "the date"),
            "revision": _check_text(self.revision, "the revision"),
            "prepared_by": _check_text(self.prepared_by, "the name under Prepared by"),
            "approved_by": _check_text(self.approved_by, "the name under Approved by"),
            "logo": None if self.logo is None else _check_image(self.logo, "logo"),
            "pictures": _check_pictures(self.pictures),
            "words": _check_words(self.words),
        }
        for name in ("landscape", "changed_only"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {shown(getattr(self, name))}")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], **others: Any) -> "SheetOptions":
        """Make the options from what `settings` returned, and from further keywords. Unknown keys are passed over."""
        return cls(**{name: settings[name] for name in STORED if name in settings} | others)

    def settings(self) -> dict[str, Any]:
        """Return the options that a project keeps, as JSON can hold them. Those at their defaults are left out."""
        default = SheetOptions()
        chosen = {name: getattr(self, name) for name in STORED if getattr(self, name) != getattr(default, name)}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()}

    @property
    def page_size(self) -> tuple[float, float]:
        """The width and the height of the paper in points; without a paper, the part that all papers share."""
        papers = [PAPERS[self.paper]] if self.paper else list(PAPERS.values())
        short = min(width for width, _ in papers)
        long = min(height for _, height in papers)
        return (long, short) if self.landscape else (short, long)


def check_sheet_options(sheets: object) -> SheetOptions:
    """Return the argument `sheets` of a report's function, with the default for None."""
    if sheets is None:
        return SheetOptions()
    if not isinstance(sheets, SheetOptions):
        raise InputError(f"sheets must be a SheetOptions, not {type(sheets).__name__}")
    return sheets


def _check_paper(paper: object) -> str | None:
    if paper is None:
        return None
    for name in PAPERS:
        if isinstance(paper, str) and paper.casefold() == name.casefold():
            return name
    raise InputError(f"the paper must be A4 or Letter, not {shown(paper)}")


def _check_headings(headings: object, name: str) -> tuple[str, ...] | None:
    if headings is None:
        return None
    if isinstance(headings, Iterable) and not isinstance(headings, str | Mapping):
        listed = tuple(headings)
        if all(isinstance(heading, str) for heading in listed):
            return listed
    raise InputError(f"{name} must be a list of headings, not {shown(headings)}")


def _check_text(value: object, what: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | datetime.date):
        raise InputError(f"{what} must be a text, not {shown(value)}")
    if isinstance(value, datetime.datetime):
        value = value.date()
    text = str(value).strip()
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{what} has {len(text):,} characters, and a sheet takes {MOST_CHARACTERS}")
    return text


def _check_image(image: object, name: str) -> bytes | Path:
    if isinstance(image, bytes):
        return image
    if isinstance(image, str | os.PathLike):
        return Path(image)
    raise InputError(f"{name} must be the path or the bytes of an image, not {type(image).__name__}")


def _check_pictures(pictures: object) -> dict[str, bytes | Path] | Path:
    if isinstance(pictures, str | os.PathLike):
        return Path(pictures)
    if not isinstance(pictures, Mapping) or not all(isinstance(name, str) for name in pictures):
        raise InputError("pictures must be a folder, or map the tasks' ids, as text, to images")
    return {name: _check_image(image, f"the picture of task {name}") for name, image in pictures.items()}


def _check_words(words: object) -> dict[str, str]:
    if not isinstance(words, Mapping) or not all(isinstance(word, str) for word in words):
        raise InputError("words must map the English words to your own")
    own = {word: _check_text(text, f"the replacement for {shown(word)}") for word, text in words.items()}
    check_blanks(own)
    return own
