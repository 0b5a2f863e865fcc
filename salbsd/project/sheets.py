"""A project's settings, logo and pictures as the options of its work instructions."""

from dataclasses import replace

from salbsd.model import InputError, Instance
from salbsd.project.state import State
from salbsd.report.sheets.columns import choosable
from salbsd.report.sheets.options import SheetOptions


def sheet_options(state: State, line: Instance) -> SheetOptions:
    """Return the options that a project keeps, for one of its lines.

    A column that the settings name may have been deleted or renamed since, and is then left out.
    """
    names = set(line.task_names)
    pictures = {task.id: task.picture.content for task in state.line.tasks if task.picture and task.id in names}
    logo = None if state.logo is None else state.logo.content
    try:
        options = SheetOptions.from_settings(state.sheet_settings, logo=logo, pictures=pictures)
    except InputError as error:
        raise InputError(f"in the project's sheet settings, {error}") from None
    if options.columns is None and options.details is None:
        return options
    columns, details = choosable(line, options.columns or (), options.details or ())
    return replace(options, columns=columns, details=details)
