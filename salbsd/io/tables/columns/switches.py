"""The options and settings that switch a line's features on: the mix, the peak, workers, tools and the layout."""

import re
from collections.abc import Mapping
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting, option_setting
from salbsd.io.options import ReadOptions
from salbsd.io.tables.columns.declared import read_cell, read_setting
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.vocabulary.features import FROM_DEMAND, feature_of
from salbsd.model.declaration import TaskAttribute
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import SETTINGS, SWITCHED_ATTRIBUTES
from salbsd.model.messages import Message, Option
from salbsd.model.value_kinds import Name

Mix = dict[str, Setting]  # each model's demand, and where it stands
# One MODEL=DEMAND. A comma ends it only before another entry, since it may also be a decimal mark.
_ENTRY = re.compile(r"\s*([^=]+?)\s*=\s*([^=;]*?\d\s*%?|[^=,;]*?)\s*(?:[,;](?=[^=]*=)(?!\d+\s*%?\s*[,;])|[,;]?\s*$)")
_COLON = re.compile(r":(?=\s*-?[\d.]+\s*%?\s*(?:[,;]|$))")  # in place of =, as in City:3


def is_from_demand(mix: object) -> bool:
    """Whether a mix says to use the file's table of demand by model."""
    return isinstance(mix, str) and mix.strip().casefold() == FROM_DEMAND


def parse_mix(given: Setting) -> Mix:
    """Read the models in a dict, in "City=300,Cargo=100", or with equal demands in a list or in "City,Cargo"."""
    pairs = _models_and_demands(given.value)
    mix = {str(name).strip(): given._replace(value=demand) for name, demand in pairs}
    if not mix or "" in mix:
        raise given.refuse("is not a mix such as City=300,Cargo=100")
    if len(mix) < len(pairs):
        raise given.refuse("names a model twice")
    return mix


def _models_and_demands(value: object) -> list[tuple[object, object]]:
    """Split a mix into pairs. A value that is no mix gives none."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return [(name, 1) for name in value]
    if not isinstance(value, str):
        return []
    text = value if "=" in value else _COLON.sub("=", value)
    if "=" not in text:
        return [(name, 1) for name in re.split("[,;]", text)]
    pairs: list[tuple[object, object]] = []
    end = 0
    while match := _ENTRY.match(text, end):
        pairs.append((match[1], match[2]))
        end = match.end()
    return pairs if end == len(text) else []


def option_mix(options: ReadOptions) -> Mix | None:
    """Return the mix that the option spells out, or None if it leaves that to the file."""
    if options.mix is None or is_from_demand(options.mix):
        return None
    may_have_thousands = isinstance(options.mix, str) and re.search(r"=\s*\d+,\d{3}\s*(?:[,;]|$)", options.mix)
    decimal = options.decimal or (None if may_have_thousands else "point")
    return parse_mix(Setting(options.mix, Message(Option("mix")), decimal))


def demand_of(name: str, setting: Setting) -> int | float:
    """Read a model's demand. A share of 25% is 0.25, as a spreadsheet holds it."""
    setting = setting._replace(place=Message(setting.place, f", the demand for model {name}"))
    if setting.value == "":
        raise InputError(Message(setting.place, ": it is missing. Write 0 if the model is not built"))
    size, word = setting.parse(quantities.amount)
    if size < 0:
        raise setting.refuse("is negative")
    if word and not re.fullmatch(r"%|(?:pcs?|pieces?|units?|ea|adet|stk|stück)\b.*", word):
        raise setting.refuse("is not a number")
    return quantities.plain(size / 100 if word == "%" else size)


def chosen_features(settings: Mapping[str, Setting], options: ReadOptions, has_models: bool) -> dict[str, Any]:
    """Read the line's settings, but for its limits, from the options or else the file, as arguments of `Instance`."""
    if options.peak is not None and not has_models:
        raise InputError(
            Message(
                Option("peak"),
                " limits each model's load, but the line has no models. In a table, ",
                Option("mix"),
                " names them",
            )
        )
    arguments = {}
    for name, declared in SETTINGS.items():
        lacks_models = declared.needs is not None and declared.needs.name == "models" and not has_models
        if declared.is_limit or declared.is_output_data or lacks_models:
            continue
        if given := option_setting(options, name) or settings.get(name):
            arguments[name] = read_setting(declared, given)
    return arguments


def apply_options(arguments: dict[str, Any], options: ReadOptions) -> list[str]:
    """Switch features on in a line that is no table, and return the notes. It may have a table's carried columns."""
    has_models, notes = isinstance(arguments["task_times"], Mapping), []
    if options.mix is not None and not has_models:
        raise InputError(
            Message(Option("mix"), " needs times for each model, which only a table or salbsd's JSON can hold")
        )
    if mix := option_mix(options):
        arguments["mix"] = {name: demand_of(name, setting) for name, setting in mix.items()}
    chosen = chosen_features({}, options, has_models)
    arguments.update(chosen)
    for name, attribute in SWITCHED_ATTRIBUTES.items():
        if attribute.is_switched_on(chosen):
            if arguments.get(name) is None:
                notes += _take_attribute(arguments, attribute, options)
        elif attribute.switch in chosen and arguments.pop(name, None):
            notes.append(
                f"The tasks' {name} are set aside, since the {attribute.switch} is {chosen[attribute.switch]}."
            )
    return notes


def _take_attribute(arguments: dict[str, Any], attribute: TaskAttribute, options: ReadOptions) -> list[str]:
    """Make a carried column into an attribute of the tasks, and return the notes."""
    cells = _take_carried(arguments, attribute.column, getattr(options, f"{attribute.column}_column"))
    if cells is None:
        if attribute.blank is None:
            raise InputError(Message(Option(attribute.switch), f" needs {attribute.meaning}, and this file has none"))
        return [f"The file gives no {attribute.name}, so {attribute.if_missing}."]
    if isinstance(attribute.kind, Name):
        spellings: dict[str, str] = {}
        values = [None if means_nothing(cell) else spellings.setdefault(loose(cell), cell) for cell in cells]
    else:
        values = [read_cell(attribute, cell) for cell in cells]
    arguments[attribute.name] = values
    return []


def _take_carried(arguments: dict[str, Any], feature: str, named: str | None) -> list[str] | None:
    """Take a column out of the carried ones: the one that is `named`, or else the one headed as the feature's."""
    columns = arguments.get("task_data")
    if not isinstance(columns, Mapping):
        return None
    if named is None:
        found = [heading for heading in columns if feature_of(heading) == feature]
    else:
        found = [heading for heading in columns if heading == named]
    if len(found) > 1:
        cause = f"the {feature} may be in {' or '.join(map(shown, found))}. Name it with "
        raise InputError(Message(cause, Option(f"{feature}_column")))
    if not found or not isinstance(columns[found[0]], list | tuple):
        return None
    arguments["task_data"] = {heading: cells for heading, cells in columns.items() if heading != found[0]}
    return list(map(str, columns[found[0]]))
