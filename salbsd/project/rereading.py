"""Reading a new version of a file with what the project knows from the last one."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from salbsd.io import Loaded, quantities
from salbsd.model import InputError
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.units import seconds_in
from salbsd.project.state import Source, State

Reader = Callable[[dict[str, Any]], tuple[Loaded, Source]]

# The options in which a bare number depends on the line's unit of time, each with the power of that unit.
_TIME_POWERS = {"cycle_time": 1, "available_time": 1, "tool_change_time": 1, "walking_speed": -1}


def read_like_last(
    state: State, read: Reader, options: dict[str, Any], remembered: Collection[str]
) -> tuple[Loaded, Source]:
    """Read a file so that its stations' names, and the options kept from the last file, mean what they did then.

    `read` reads it with some options. `remembered` names those of `options` that the user has not given anew.
    """
    loaded, source = _with_known_stations(state, read, options)
    kept = {name: value for name, value in options.items() if name in remembered}
    converted = _in_new_unit(kept, state.source.line.time_unit, loaded.instance.time_unit)
    if converted:
        return _with_known_stations(state, read, options | converted)
    return loaded, source


def _with_known_stations(state: State, read: Reader, options: dict[str, Any]) -> tuple[Loaded, Source]:
    """Read a file, and again with the project's names for its stations if it may tie a task to one that it lacks."""
    known = state.source.line.station_names or state.scenarios[0].plan.names
    if not known or options.get("station_names") is not None:
        return read(options)

    def read_with_names() -> tuple[Loaded, Source]:
        loaded, source = read(options | {"station_names": "; ".join(known)})
        kept = {name: value for name, value in (source.options or {}).items() if name != "station_names"}
        return loaded, replace(source, options=kept)

    try:
        loaded, source = read(options)
    except InputError:
        with suppress(InputError):
            return read_with_names()
        raise
    line = loaded.instance
    has_fewer_names = bool(line.allowed_stations) and set(line.station_names) < set(known)
    ties_to_unnamed = any(max(places) >= len(line.station_names) for places in line.allowed_stations.values())
    if has_fewer_names or (ties_to_unnamed and not set(known) <= set(line.station_names)):
        with suppress(InputError):
            return read_with_names()
    return loaded, source


def _in_new_unit(options: Mapping[str, Any], old_unit: str | None, new_unit: str | None) -> dict[str, Any]:
    """Convert the options that are bare numbers in the last file's unit of time, if the new file has another."""
    old, new = seconds_in(old_unit), seconds_in(new_unit)
    if old is None or new is None or old == new:
        return {}
    converted = {}
    for name, power in _TIME_POWERS.items():
        if name in options:
            with suppress(ValueError):  # a time such as 1:30 is no bare number
                size, unit = quantities.amount(options[name], None)
                if not unit:
                    converted[name] = quantities.plain(size * (old / new) ** power)
    return converted


def with_origin_of_options(error: InputError, remembered: Collection[str]) -> InputError:
    """Say where an option came from, if an error is about one that the user has not just given."""
    names = dict.fromkeys(option.name for option in error.options if option.name in remembered)
    if not names:
        return error
    options = listing([Message(Option(name)) for name in names])
    origin = Message("\n  The last file was read with ", options, ", and so is this. Give another value, or None.")
    return InputError(
        Message(error.message, origin), error.tasks, stations=error.stations, faults=error.faults, notes=error.notes
    )
