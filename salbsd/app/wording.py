"""The library's messages as the page words them: as sentences, in which options go by the labels of their fields."""

from dataclasses import fields

from salbsd.io.options import ReadOptions
from salbsd.model.fields import SETTINGS
from salbsd.model.messages import Message, Option

LABELS = {
    "cycle_time": "Takt time",
    "task_column": "Task",
    "time_column": "Time",
    "predecessor_column": "Predecessors",
    "successor_column": "Successors",
    "station_column": "Station",
    "station_times": "Times by station",
    "time_unit": "Unit",
    "arcs": "Second file",
    "arcs_sheet": "Precedences sheet",
    "in_order": "Rows are in order",
    **{name: setting.label for name, setting in SETTINGS.items()},
}


def label(option: str) -> str:
    """Return the label of an option's field on the page."""
    return LABELS.get(option) or option.replace("_", " ").capitalize()


def as_field(option: Option) -> str:
    """Word an option as its field's label, with the value to enter there if the message offers one."""
    field = f"“{label(option.name)}”"
    return field if option.value is None or option.value is True else f"{field} {option.value}"


def reworded(message: object) -> str:
    """Word a message or an error for the page."""
    return as_sentence(Message.of(message).worded(as_field))


def as_sentence(text: str) -> str:
    """Give a text a capital and a full stop. One that starts with a file's name keeps its case."""
    text = text.strip()
    first_word, space, _ = text.partition(" ")
    if space and first_word.isascii() and first_word.isalpha() and first_word.islower():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", ":", "?")) else f"{text}."


def saved_note(note: str) -> str:
    """Word a note that a project has kept. One that is only a text has the command line's flags."""
    note = Message.of(note).worded(as_field)
    for name in sorted((field.name for field in fields(ReadOptions)), key=len, reverse=True):
        note = note.replace(Option(name).as_flag(), as_field(Option(name)))
    return as_sentence(note)
