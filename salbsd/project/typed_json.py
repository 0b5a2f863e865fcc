"""Reading JSON values as the types that annotations name. A value of another type is refused by its key."""

import math
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from salbsd.model import InputError
from salbsd.model.errors import shown

Reader = Callable[[Any, str], Any]  # of a value, and the key under which it stands
_SCALARS = (str, int, float, bool, NoneType)


def damaged(key: str, fault: str) -> InputError:
    """Make the error for a key of a saved project."""
    return InputError(f'the project is damaged: "{key}" {fault}')


def read(value: Any, annotation: Any, key: str) -> Any:
    """Turn a JSON value into the type that `annotation` names: a scalar, a union, a collection or a record."""
    return _reader(annotation)(value, key)


def _refuse(value: Any, key: str) -> Any:
    raise damaged(key, f"cannot be {'null' if value is None else shown(value)}")


def _is_scalar_of(value: Any, kinds: tuple[Any, ...]) -> bool:
    """A whole number serves as a float, but neither infinity nor a boolean is a number."""
    kind = type(value)
    if kind is float:
        return float in kinds and math.isfinite(value)
    return kind in kinds or (kind is int and float in kinds and abs(value) < 1e300)


@cache
def _reader(annotation: Any) -> Reader:
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation is Any:
        return lambda value, _: value
    if annotation in _SCALARS or origin in (Union, UnionType):
        return _choice_reader(parts or (annotation,))
    if origin is frozenset:
        items = _list_reader(parts[0])
        return lambda value, key: frozenset(items(value, key))
    if origin is tuple and parts[-1] is Ellipsis:
        return _list_reader(parts[0])
    if origin is tuple:
        return _row_reader(parts)
    if origin in (dict, Mapping):
        return _dict_reader(parts[1])
    if is_dataclass(annotation) or hasattr(annotation, "_fields"):
        return _record_reader(annotation)
    raise TypeError(f"JSON cannot hold {annotation}")


def _choice_reader(choices: tuple[Any, ...]) -> Reader:
    """At most one of the choices has parts, as in `Walk | None`."""
    scalars = tuple(choice for choice in choices if choice in _SCALARS)
    other = next((_reader(choice) for choice in choices if choice not in _SCALARS), _refuse)
    return lambda value, key: value if _is_scalar_of(value, scalars) else other(value, key)


def _list_reader(annotation: Any) -> Reader:
    item = _reader(annotation)

    def read_list(values: Any, key: str) -> tuple[Any, ...]:
        if not isinstance(values, list):
            _refuse(values, key)
        if annotation is int and set(map(type, values)) <= {int}:  # the quick way through a long list of tasks
            return tuple(values)
        return tuple(item(value, key) for value in values)

    return read_list


def _row_reader(annotations: tuple[Any, ...]) -> Reader:
    items = list(map(_reader, annotations))

    def read_row(values: Any, key: str) -> tuple[Any, ...]:
        if not isinstance(values, list) or len(values) != len(items):
            _refuse(values, key)
        return tuple(item(value, key) for item, value in zip(items, values, strict=True))

    return read_row


def _dict_reader(annotation: Any) -> Reader:
    item = _reader(annotation)

    def read_dict(values: Any, key: str) -> dict[str, Any]:
        if not isinstance(values, dict):
            _refuse(values, key)
        return {name: item(value, name) for name, value in values.items()}

    return read_dict


def _record_reader(kind: Any) -> Reader:
    """A dataclass or a named tuple is an object with its fields. Those with a default may be left out."""
    members = {name: _reader(annotation) for name, annotation in get_type_hints(kind).items()}

    def read_record(saved: Any, key: str) -> Any:
        if not isinstance(saved, dict):
            _refuse(saved, key)
        if not saved.keys() <= members.keys():
            raise damaged(key, f"has the unknown key {shown(min(saved.keys() - members.keys()))}")
        values = {name: members[name](value, name) for name, value in saved.items()}
        try:
            return kind(**values)
        except TypeError:
            raise damaged(next(name for name in members if name not in saved), "is missing") from None

    return read_record
