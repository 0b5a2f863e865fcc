"""A chart's boxes in the colours of a column."""

from collections.abc import Iterator, Sequence

from salbsd.report import palette
from salbsd.report.colouring import MOVED, Colouring, Swatch
from salbsd.report.plots.blocks import LOOKS, Box
from salbsd.report.plots.chart import Key, Look

_PAUSES = ("Backward setup", "Wait", "Idle", "Overload", "Over the cycle time")


def coloured_looks(colouring: Colouring) -> dict[str, Look]:
    """Return the look of each kind of `coloured_boxes`. A task that a rebalancing changes keeps its outline."""
    looks = {_kind(colouring, place): _look(swatch) for place, swatch in enumerate(colouring.swatches)}
    if colouring.name != MOVED:
        looks["Moved task"] = Look(stroke=palette.INK, width=1.2)
    looks["New task"] = Look(stroke=palette.INK, width=1.2, dashes=(2, 1.5))
    looks["Forward setup"] = Look(palette.PLAIN_FORWARD)
    return looks | {kind: LOOKS[kind] for kind in _PAUSES}


def coloured_boxes(boxes: Sequence[Box], colouring: Colouring) -> Iterator[Box]:
    """Yield the boxes, and under each task's a box for each of its colours."""
    for box in boxes:
        yield box
        if box.block.task is None:
            continue
        low = box.low
        for place, share in colouring.parts[box.block.task]:
            high = low + share * (box.high - box.low)
            details = f"{box.block.details}\n{colouring.name}: {colouring.swatches[place].name}"
            block = box.block._replace(kind=_kind(colouring, place), details=details, label=None)
            yield box._replace(block=block, low=low, high=high)
            low = high


def colour_keys(colouring: Colouring) -> list[Key]:
    """Return the legend's entries for the tasks' colours."""
    return [Key(swatch.name, _look(swatch)) for swatch in colouring.swatches]


def _kind(colouring: Colouring, place: int) -> str:
    return f"Colour {place + 1}: {colouring.swatches[place].name}"


def _look(swatch: Swatch) -> Look:
    if swatch.hatched:
        return Look(swatch.colour, _paler(swatch.colour), 0.6, hatched=True)
    is_blank = (swatch.colour, swatch.hatched) == palette.NO_GROUP
    return Look(swatch.colour, palette.ARC if is_blank else palette.PAPER, 0.6)


def _paler(colour: str) -> str:
    """Mix a colour half and half with white. A hatching in white itself would make the labels hard to read."""
    return "#" + bytes((channel + 255) // 2 for channel in bytes.fromhex(colour[1:])).hex()
