"""Decoding a text table, which may be in a legacy code page."""

import re
from contextlib import suppress

from salbsd.io.files import marked_encoding
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.io.tables.vocabulary.words import fold

_CODE_PAGES = ("cp1252", "cp1254", "cp1250", "cp949", "gb18030", "cp950", "cp932", "cp1251", "cp850", "mac_roman")
_STRAY = re.compile("[\udc80-\udcff]")  # bytes that are not UTF-8
_BEYOND_ASCII = re.compile("[^\0-\x7f\udc80-\udcff]")  # characters that are sound UTF-8
_TURKISH_AS_CP1252 = re.compile("[ðýþÐÝÞ]")  # what becomes of ğ, ı and ş
_SYMBOL_IN_WORD = re.compile(r"[a-z][^\0-~À-ÖØ-öø-ÿœºª°²’–—…\xa0®™][a-z]")
_KOREAN_OR_CHINESE = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xf7][\xa1-\xfe])*+")
_PAIR_IN_WORD = re.compile(rb"(?<=[a-z]{2})[\xc0-\xff]{2}(?![\x80-\xff])|(?<![\x80-\xff])[\xc0-\xff]{2}(?=[a-z]{2})")
_SAMPLE = 2**16  # bytes


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return a file's text, and its code page if that had to be inferred. Raises UnicodeError."""
    marked = marked_encoding(data)
    if encoding:
        return data.decode(encoding), None
    if marked and marked != "utf-8-sig":
        return data.decode(marked), None
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), None
    text = data.decode("utf-8", "surrogateescape")
    if marked or 2 * len(_STRAY.findall(text)) < len(_BEYOND_ASCII.findall(text)):
        return _STRAY.sub(_as_cp1252, text), "UTF-8 with some cp1252"
    sample_end = data.find(b"\n", _SAMPLE) + 1 or 2 * _SAMPLE  # at a line's end, so that no character is cut in two
    page = _likeliest(data[:sample_end])
    return data.decode(page), page


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _likeliest(data: bytes) -> str:
    """Return the code page in which most headings make sense; among those, the one whose text is most like language."""
    texts = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[page] = data.decode(page)
    scores = {page: _known_headings(text) for page, text in texts.items()}
    pages = [page for page in texts if scores[page] == max(scores.values())]
    if "cp1252" in pages and _looks_latin(data):
        if "cp1254" in pages and _TURKISH_AS_CP1252.search(texts["cp1252"]):
            return "cp1254"
        if not _SYMBOL_IN_WORD.search(texts["cp1252"]):
            return "cp1252"
    if "cp949" in pages and "gb18030" in pages and _KOREAN_OR_CHINESE.fullmatch(data):
        # Korean syllables fill only the first rows of the table that Chinese fills.
        return "gb18030" if re.search("[\u4e00-\u9fff]", texts["cp949"]) else "cp949"
    if len(pages) == 1:
        return pages[0]
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=pages).best()
    return best.encoding if best else pages[0]


def _looks_latin(data: bytes) -> bool:
    """Return whether the high bytes mostly stand singly, or paired within a word. Other scripts have runs of them."""
    runs = re.findall(rb"[\x80-\xff]+", data)
    n_long_runs = sum(len(run) > 1 for run in runs) - len(_PAIR_IN_WORD.findall(data))
    return 3 * n_long_runs <= len(runs)


def _known_headings(text: str) -> int:
    return sum(map(_is_heading, set(re.split(r'[,;\t|"\r\n]+', text[:2000]))))


def _is_heading(cell: str) -> bool:
    """Return whether a cell is a heading thanks to its letters beyond ASCII.

    Garbled text is mostly symbols, which `role_of` skips, and the few letters between them may spell "t", "a" or "no".
    """
    words = re.sub(r"[(\[].*", "", cell).strip()
    if words.isascii() or re.search(r"[^\w\0-\x7f’°\xa0]|[a-z][À-Þ]", words) or len(fold(words).encode()) < 4:
        return False
    role_by_ascii_alone = role_of(re.sub(r"[^\0-\x7f]", "?", words))
    return role_of(words) not in (None, "description", "timelike", role_by_ascii_alone)
