"""What the Yamazumi chart shows: the colours of its tasks, and the mean or one model. The app uses the same."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from salbsd.io.tables.vocabulary.value_classes import NECESSARY, VALUE_ADDING, WASTE
from salbsd.model import InputError, Instance, Solution
from salbsd.model.errors import shown
from salbsd.model.fields import given_attributes
from salbsd.model.phrases import listing
from salbsd.report import palette
from salbsd.report.text import abridged, printable
from salbsd.report.value import NOISE, ValueSplit, value_split

VALUE_CLASS, MODEL, MOVED, TOOL = "Value class", "Model", "Moved", "Tool"
LONGEST_NAME = 32  # characters, in a legend
MODELS_ROOM = 1.2  # how far the scale follows a model's thin bar, in heights of the highest mean or limit


class Swatch(NamedTuple):
    """A group of tasks, and how it is filled. Any two of a chart differ in lightness or in hatching."""

    name: str
    colour: str
    hatched: bool = False


class Colouring(NamedTuple):
    """The colours of a line's tasks.

    Attributes
    ----------
    parts
        For each task, from the bottom up, (place in `swatches`, share of its time).
    """

    name: str
    swatches: list[Swatch]
    parts: list[list[tuple[int, float]]]


class ChartStyle(NamedTuple):
    """The colours of a chart's tasks, and the model that it shows in place of the mean. Either may be None."""

    colouring: Colouring | None = None
    model: str | None = None


PLAIN = ChartStyle()


def chart_style(
    instance: Instance, colour_by: str | None, model: str | None, moved: Collection[int] | None = None
) -> ChartStyle:
    """Check a user's choices against the line. `moved` is None if there is no earlier balance."""
    if model is not None and model not in instance.models:
        known = f"Its models are {listing(instance.models)}" if instance.models else "It has only one product"
        raise InputError(f"the line has no model {shown(model)}. {known}")
    return ChartStyle(None if colour_by is None else colouring_of(instance, colour_by, moved), model)


def colour_choices(instance: Instance) -> list[str]:
    """List what a line's tasks can be coloured by, apart from their moves."""
    split = value_split(instance)
    names = [VALUE_CLASS] if split else []
    return list(dict.fromkeys([*names, *_columns(instance)]))


def colouring_of(instance: Instance, name: str, moved: Collection[int] | None = None) -> Colouring:
    """Colour the tasks by one of `colour_choices`, in any case of letters; or by whether they have moved."""
    choices = colour_choices(instance)
    if moved is not None:
        choices.append(MOVED)
    wanted = str(name).strip().casefold()
    matches = [choice for choice in choices if choice.casefold() in (wanted, f"{wanted} class")]
    if not matches:
        if wanted == MOVED.casefold():
            raise InputError("the tasks cannot be coloured by their moves without an earlier balance")
        offer = f"Choose {listing(choices, 'or')}" if choices else "The line has no column to colour them by"
        raise InputError(f"the tasks cannot be coloured by {shown(name)}. {offer}")
    chosen = name if name in matches else matches[0]
    if chosen == MOVED and moved is not None:
        swatches = [Swatch("Stays", *palette.STAYS), Swatch(MOVED, *palette.HAS_MOVED)]
        return Colouring(MOVED, swatches, [[(1 if task in moved else 0, 1.0)] for task in range(instance.n_tasks)])
    if chosen == VALUE_CLASS and (split := value_split(instance)):
        return _by_value(split)
    return _by_cells(chosen, _columns(instance)[chosen])


def readable_top(solution: Solution, limit: float) -> float:
    """Return the top of a scale for the mean loads and a limit. A model's bar that is far above these is cut off."""
    needed = max([limit, *solution.loads])
    highest_model = max((max(loads, default=0) for loads in solution.model_loads.values()), default=0)
    return max(needed, min(highest_model, MODELS_ROOM * needed))


def _columns(instance: Instance) -> dict[str, Sequence[str]]:
    """Each task's cell, under each heading that a chart can be coloured by."""
    columns: dict[str, Sequence[str]] = {}
    if instance.models:
        columns[MODEL] = [_models_with(instance, times) for times in instance.ticks.model_times.T.tolist()]
    for attribute, values in given_attributes(instance):
        heading = TOOL if attribute.name == "tools" else attribute.full_heading
        columns[heading] = [attribute.displayed(value) for value in values]
    return columns | dict(instance.task_data)


def _models_with(instance: Instance, times: Sequence[int]) -> str:
    if all(times):
        return "All models"
    return ", ".join(model for model, time in zip(instance.models, times, strict=True) if time)


def _by_cells(heading: str, cells: Sequence[str]) -> Colouring:
    """Give the commonest texts a colour each. If there are too many, the others share the last."""
    cells = [cell.strip() for cell in cells]
    texts = [text for text, _ in Counter(filter(None, cells)).most_common()]
    named = texts if len(texts) <= len(palette.GROUPS) else texts[: len(palette.GROUPS) - 1]
    names = [abridged(printable(text), LONGEST_NAME) for text in named]
    if len(named) < len(texts):
        names.append(f"{len(texts) - len(named)} others")
    swatches = [Swatch(name, *fill) for name, fill in zip(names, palette.GROUPS, strict=False)]
    places = {text: min(place, len(named)) for place, text in enumerate(texts)}
    if "" in cells:
        places[""] = len(swatches)
        swatches.append(Swatch("None", *palette.NO_GROUP))
    return Colouring(heading, swatches, [[(places[cell], 1.0)] for cell in cells])


def _by_value(split: ValueSplit) -> Colouring:
    classes = (VALUE_ADDING, NECESSARY, WASTE)
    swatches = [Swatch(name, *fill) for name, fill in zip(classes, palette.VALUE_CLASSES, strict=True)]
    parts = []
    for shares in split.shares:
        own = [(place, shares[name]) for place, name in enumerate(classes) if name in shares]
        rest = 1 - sum(shares.values())
        if rest > NOISE:
            own.append((len(classes), rest))
        parts.append(own)
    if any(own[-1][0] == len(classes) for own in parts):
        swatches.append(Swatch("No class", *palette.NO_GROUP))
    return Colouring(VALUE_CLASS, swatches, parts)
