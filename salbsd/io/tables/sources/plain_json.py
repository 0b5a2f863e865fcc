"""JSON that is none of salbsd's documents, but holds a table of tasks as `Instance.from_table` would take it."""

from typing import Any

from salbsd.io.sheet import MAX_CELLS, Book, Sheet
from salbsd.io.tables.sources.python_rows import sheet_of
from salbsd.io.tables.vocabulary.headings import role_of, setting_of
from salbsd.model.errors import InputError, shown
from salbsd.model.phrases import listing

_DOCUMENT_KEYS = ("format", "task_times")  # these mark a document of salbsd's, even one that is incomplete


def is_plain_table(value: Any) -> bool:
    """Return whether a JSON value is a table, or an object with a table under one of its keys."""
    if isinstance(value, dict):
        if any(key in value for key in _DOCUMENT_KEYS):
            return False
        value = {key: item for key, item in value.items() if key != "stations"}  # a bare balance holds no line
        if any(_is_records(each) or _is_columns(each) for each in value.values()):
            return True
    return _is_records(value) or _is_rows(value) or _is_columns(value)


def book_of_json(value: Any, source: str) -> Book:
    """Return a value for which `is_plain_table` holds as a book.

    In an object with several keys, each table becomes a sheet with the key's name, and single values are settings.
    """
    book = Book(source, [], "JSON")
    try:
        if isinstance(value, list) or _is_columns(value) or _is_records(value):
            book.sheets.append(_sheet(value, None))
        else:
            _add_keys(book, value)
    except InputError as error:
        raise book.refuse(str(error)) from None
    return book


def _add_keys(book: Book, value: dict[str, Any]) -> None:
    settings, unread = [], []
    for key, item in value.items():
        if _is_records(item) or _is_rows(item) or _is_columns(item):
            book.sheets.append(_sheet(item, key))
        elif item is None or item == []:
            continue
        elif setting_of(key) and not isinstance(item, list | dict):
            settings.append([key, item])
        else:
            unread.append(shown(key))
    if settings:
        book.sheets.append(_sheet(settings, "settings"))
    if unread:
        book.notes.append(f"Nothing is read from {listing(unread)}.")


def _sheet(table: Any, name: str | None) -> Sheet:
    if _is_records(table):
        if isinstance(table, dict):
            has_ids = any(role_of(key) == "id" for key in next(iter(table.values())))
            table = [{"key" if has_ids else "id": key} | record for key, record in table.items()]
        if len(table) * len({key for record in table for key in record}) > MAX_CELLS:
            raise InputError(f"the table is too large: the limit is {MAX_CELLS:,} cells")
    sheet = sheet_of(table)
    sheet.name = name
    return sheet


def _is_records(value: Any) -> bool:
    """Return whether a value has an object for each row: in a list, or under each row's id."""
    if isinstance(value, dict):
        records = list(value.values())
        if any(map(_is_columns, records)) or any(_has_only_objects(each) for each in records):
            return False  # whole tables under their names
    else:
        records = value if isinstance(value, list) else []
    return bool(records) and all(isinstance(record, dict) for record in records)


def _has_only_objects(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(isinstance(each, dict) for each in value.values())


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _is_columns(value: Any) -> bool:
    """Return whether a value is an object with a list of one length under each heading, of which one is known."""
    if not isinstance(value, dict) or not all(isinstance(column, list) for column in value.values()):
        return False
    same_length = len(set(map(len, value.values()))) == 1
    return same_length and any(map(role_of, value)) and not any(map(_is_records, value.values()))
