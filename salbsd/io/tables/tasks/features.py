"""The options and settings that switch a line's features on: the mix, the peak, workers, tools and the layout."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting, option_setting
from salbsd.io.options import ReadOptions
from salbsd.io.tables.vocabulary.features import ANY, FROM_DEMAND, LAYOUTS, SIDES, feature_of, meaning_of
from salbsd.model.errors import InputError, shown
from salbsd.model.mix import MAX_PEAK
from salbsd.model.tasks import MAX_TASKS
from salbsd.model.workplace import MAX_PARALLEL

Mix = dict[str, Setting]  # each model's demand, and where it stands
_ENTRY = re.compile(r"\s*([^=]+?)\s*=\s*([^=;]*?\d\s*%?|[^=,;]*?)\s*(?:[,;](?=[^=]*=)(?!\d+\s*%?\s*[,;])|[,;]?\s*$)")
_COLON = re.compile(r":(?=\s*-?[\d.]+\s*%?\s*(?:[,;]|$))")


def is_from_demand(mix: object) -> bool:
    """Whether a mix says to use the file's table of demand by model."""
    return isinstance(mix, str) and mix.strip().casefold() == FROM_DEMAND


def parse_mix(given: Setting) -> Mix:
    """The models in a dict, in "City=300,Cargo=100", or with equal demands in "City,Cargo"."""
    value = given.value
    pairs: list[tuple[object, object]] = []
    if isinstance(value, Mapping):
        pairs = list(value.items())
    elif isinstance(value, list | tuple):
        pairs = [(name, 1) for name in value]
    elif isinstance(value, str) and "=" not in (text := value if "=" in value else _COLON.sub("=", value)):
        pairs = [(name, 1) for name in re.split("[,;]", text)]
    elif isinstance(value, str):
        at = 0
        while match := _ENTRY.match(text, at):
            pairs.append((match[1], match[2]))
            at = match.end()
        pairs = pairs if at == len(text) else []
    mix = {str(name).strip(): given._replace(value=demand) for name, demand in pairs}
    if not mix or "" in mix:
        raise given.refuse("is not a mix such as City=300,Cargo=100")
    if len(mix) < len(pairs):
        raise given.refuse("names a model twice")
    return mix


def option_mix(options: ReadOptions) -> Mix | None:
    if options.mix is None or is_from_demand(options.mix):
        return None
    grouped = isinstance(options.mix, str) and re.search(r"=\s*\d+,\d{3}\s*(?:[,;]|$)", options.mix)
    return parse_mix(Setting(options.mix, "--mix", options.decimal or (None if grouped else "point")))


def demand_of(name: str, setting: Setting) -> int | float:
    """A model's demand. A share of 25% is 0.25, as a spreadsheet holds it."""
    setting = setting._replace(place=f"{setting.place}, the demand for model {name}")
    if setting.value == "":
        raise InputError(f"{setting.place}: it is missing. Write 0 if the model is not built")
    size, word = setting.parse(quantities.amount)
    if size < 0:
        raise setting.refuse("is negative")
    if word and not re.fullmatch(r"%|(?:pcs?|pieces?|units?|ea|adet|stk|stück)\b.*", word):
        raise setting.refuse("is not a number")
    return quantities.plain(size / 100 if word == "%" else size)


def whole_number(setting: Setting, what: str, most: int) -> int:
    try:
        count = setting.parse(quantities.number)
    except InputError:
        count = Fraction(0)
    if count.denominator != 1 or not 1 <= count <= most:
        raise setting.refuse(f"is not a number of {what} from 1 to {most:,}")
    return int(count)


def _peak(setting: Setting) -> float:
    size, word = setting.parse(quantities.amount)
    if word == "%" or size >= 100:
        size /= 100
    if word not in ("", "%") or not 1 <= size <= MAX_PEAK:
        raise setting.refuse(f"is not a peak of 1 to {MAX_PEAK} cycles, such as 1.2 or 120%")
    return float(size)


def _most_tools(setting: Setting) -> int | None:
    return None if str(setting.value).casefold() == ANY else whole_number(setting, "tools", MAX_TASKS)


_PARSERS = {
    "peak": _peak,
    "max_parallel": lambda setting: whole_number(setting, "workers", MAX_PARALLEL),
    "max_tools": _most_tools,
    "layout": lambda setting: meaning_of(setting.value, LAYOUTS),
}


def chosen_features(settings: Mapping[str, Setting], options: ReadOptions, has_models: bool) -> dict[str, Any]:
    """The arguments of `Instance` that the options give, or else the file's settings."""
    if options.peak is not None and not has_models:
        raise InputError("--peak limits each model's load, but the line has no models. In a table, --mix names them")
    found = {name: option_setting(options, name) or settings.get(name) for name in _PARSERS}
    return {name: _PARSERS[name](each) for name, each in found.items() if each and (has_models or name != "peak")}


def apply_options(arguments: dict[str, Any], options: ReadOptions) -> list[str]:
    """Switch features on in a line that is no table, and return the notes. It may have a table's carried columns."""
    has_models, notes = isinstance(arguments["task_times"], Mapping), []
    if options.mix is not None and not has_models:
        raise InputError("--mix needs times for each model, which only a table or salbsd's JSON can hold")
    if mix := option_mix(options):
        arguments["mix"] = {name: demand_of(name, setting) for name, setting in mix.items()}
    arguments.update(chosen_features({}, options, has_models))
    if options.max_tools is not None and arguments.get("tools") is None:
        from salbsd.io.tables.grid.ids import loose, means_nothing

        if (cells := _take_carried(arguments, "machine", options.machine_column)) is None:
            raise InputError("--max-tools needs each task's tool or machine, and this file has none")
        names: dict[str, str] = {}
        arguments["tools"] = [None if means_nothing(c) else names.setdefault(loose(c), c) for c in cells]
    if options.layout in ("straight", "u") and arguments.pop("sides", None):
        notes.append(f"The tasks' sides are set aside, since the layout is {options.layout}.")
    elif options.layout == "two-sided" and arguments.get("sides") is None:
        if (cells := _take_carried(arguments, "side", options.side_column)) is None:
            notes.append("The file gives no sides, so each task may be done from either side.")
        else:
            arguments["sides"] = [meaning_of(cell, SIDES) or cell for cell in cells]
    return notes


def _take_carried(arguments: dict[str, Any], feature: str, named: str | None) -> list[str] | None:
    columns = arguments.get("task_data")
    if not isinstance(columns, Mapping):
        return None
    found = [each for each in columns if (feature_of(each) == feature if named is None else each == named)]
    if len(found) > 1:
        raise InputError(f"the {feature} may be in {' or '.join(map(shown, found))}. Name it with --{feature}-column")
    if not found or not isinstance(columns[found[0]], list | tuple):
        return None
    arguments["task_data"] = {heading: cells for heading, cells in columns.items() if heading != found[0]}
    return list(map(str, columns[found[0]]))
