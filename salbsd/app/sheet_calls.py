"""The page's calls about the printed sheets: their settings, the logo, and the tasks' pictures."""

from html import escape
from typing import Any

from salbsd.app import exports
from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.app.workspace import Workspace
from salbsd.model import InputError, SalbsdError
from salbsd.project.pictures import Picture
from salbsd.report.sheets.columns import available_columns, choose_columns, description_heading
from salbsd.report.sheets.options import SheetOptions
from salbsd.report.sheets.pictures import MOST_BYTES, picture_of
from salbsd.report.text import unit
from salbsd.report.words import FIXED_WORDS


class SheetCalls:
    """A part of `Calls`. In every call, `line` is a project's id, and `task` is a task's id or None for the logo."""

    def __init__(self, workspace: Workspace) -> None:
        self._space = workspace
        self._store = workspace.store

    def sheet_form(self, line: str, scenario: int) -> View:
        """Give all that the dialog Print shows: the settings, each column's place, and the words to replace."""
        with self._store.project(line).reading() as project:
            current = project.scenario(scenario)
            instance = current.draft
            if instance is None:
                raise InputError("The line has no tasks yet.")
            options = current.sheet_options
            logo = project.logo
        available = available_columns(instance)
        choice = choose_columns(instance, available, options)
        places = dict.fromkeys(choice.columns, "column") | dict.fromkeys(choice.details, "detail")
        places |= {heading: "hidden" for heading in available if heading not in places}
        del places[description_heading(instance)]
        words = dict.fromkeys(filter(None, [*FIXED_WORDS, *available, unit(instance), *options.words]))
        return {
            "settings": options.settings(),
            "columns": [{"heading": heading, "place": place} for heading, place in places.items()],
            "words": list(words),
            "logo": None if logo is None else logo.name,
        }

    def set_sheets(self, line: str, changes: dict[str, Any]) -> View:
        """Change some of the sheets' settings, and keep the others."""
        with self._store.project(line).changing() as project:
            project.set_sheet_settings(SheetOptions.from_settings(project.sheet_settings | changes).settings())
        return {}

    def picture_name(self, line: str, task: str) -> View:
        """Give the name of a task's picture, which changes with its content; or None."""
        with self._store.project(line).reading() as project:
            picture = project.pictures.get(task)
        return {"picture": None if picture is None else picture.name}

    def set_picture(self, line: str, task: str | None, upload: str | None) -> View:
        """Make an upload a task's picture or the logo, or without one remove it. It is kept at the sheets' size."""
        content = None
        if upload is not None:
            waiting = self._space.upload(upload)
            try:
                with waiting.path.open("rb") as file:
                    content = picture_of(file.read(MOST_BYTES + 1), waiting.name).content
            finally:
                self._space.discard(upload)
        with self._store.project(line).changing() as project:
            if task is None:
                project.set_logo(content)
            else:
                project.set_picture(task, content)
        return {}

    def save_sheets(self, line: str, scenario: int, before: int | None, changed_only: bool) -> exports.Export:
        """Write a scenario's sheets as a file, with the changes since the scenario `before` marked."""
        with self._store.project(line).reading() as project:
            snapshot = project.copy()  # so that many sheets hold up no edit
        earlier = None if before is None else snapshot.scenario(before)
        return exports.instructions(snapshot, snapshot.scenario(scenario), earlier, changed_only)


def sheets_page(calls: SheetCalls, line: str, scenario: int, before: int | None, changed_only: bool) -> bytes:
    """Return the page that the dialog Print shows and prints, or one that says why there are no sheets."""
    try:
        return calls.save_sheets(line, scenario, before, changed_only).content
    except SalbsdError as error:
        reason = escape(reworded(error))
        return f'<!DOCTYPE html><p style="margin: 2em; font: 15px sans-serif">{reason}</p>'.encode(errors="replace")


def picture_in(workspace: Workspace, line: str, task: str | None) -> Picture | None:
    """Return a task's picture, or without a task the logo."""
    with workspace.store.project(line).reading() as project:
        return project.logo if task is None else project.pictures.get(task)
