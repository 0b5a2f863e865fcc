"""Which columns hold the task times: one, one for each model, or several timings to take the mean of."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, letters, text_of
from salbsd.io.tables.grid.durations import task_times
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.tasks.features import Mix, demand_of
from salbsd.io.tables.tasks.mix import Mixes
from salbsd.io.tables.tasks.totals import number_in
from salbsd.io.tables.vocabulary.features import AROUND_MODEL, EVERY_MODEL, feature_of
from salbsd.io.tables.vocabulary.headings import CARRIED, time_unit_of, without_unit
from salbsd.io.tables.vocabulary.words import CONJUNCTIONS, MARKS, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.phrases import listing
from salbsd.model.times import Time

TIME_ROLES = ("time", "timelike", "cycle")
_STRUCTURE = ("id", "task", "predecessor", "successor", "station", "order", "description")


@dataclass
class TimeColumns:
    """`columns` hold times. With a `mix`, they are the models'; or there is one, and `users` say who has each task."""

    table: Table
    options: ReadOptions
    columns: list[int]
    mix: Mix = field(default_factory=dict)
    users: list[int] = field(default_factory=list)  # one column of names, or a column of marks for each model
    has_marks: bool = False

    def read(self, rows: Sequence[int], names: Sequence[str], report: Report) -> tuple[dict[str, Any], str | None]:
        """The arguments of `Instance` for the times and the mix, and the times' unit."""
        table, options = self.table, self.options
        if options.mean_of is not None:
            return self._mean(rows, names, report)
        if self.users or not self.mix:
            times, unit = task_times(table, self.columns[0], rows, names, options, report)
            if not self.mix:
                return {"task_times": times}, unit
            has = self._marked(rows) if self.has_marks else self._listed(rows, report)
            by_model = {m: [t if m in own else 0 for t, own in zip(times, has, strict=True)] for m in self.mix}
        else:
            found, unit = self._several(rows, names, report)
            by_model = {m: [each.get(row, 0) for row in rows] for m, each in zip(self.mix, found, strict=True)}
        if idle := [name for name, *times in zip(names, *by_model.values(), strict=True) if not any(times)]:
            report.notes.append(f"No model has task{'s' * (len(idle) > 1)} {listing(idle)}.")
        demands = {}
        for model, setting in self.mix.items():
            try:
                demands[model] = demand_of(model, setting)
            except InputError as error:
                report.general(str(error))
        return {"task_times": by_model, "mix": demands}, unit

    def _several(
        self, rows: Sequence[int], names: Sequence[str], report: Report
    ) -> tuple[list[dict[int, Time]], str | None]:
        """For each column, the times in the rows that have one; all in one unit."""
        table, found, units = self.table, [], []
        for column, model in zip(self.columns, self.mix or [""] * len(self.columns), strict=True):
            texts = (table.sheet.text(row, column) for row in rows)
            own = {r: name for r, name, t in zip(rows, names, texts, strict=True) if t == "0" or not _is_blank(t)}
            heading = re.sub(rf"(?<!\w){re.escape(model)}(?!\w)", "for", table.headings[column], count=1, flags=re.I)
            times, unit = task_times(
                table, column, list(own), list(own.values()), self.options, report, heading if model else None
            )
            found.append(dict(zip(own, times, strict=True)))
            units.append(unit)
        stated = list(dict.fromkeys(filter(None, units)))
        bare = [table.name(c) for c, unit, times in zip(self.columns, units, found, strict=True) if times and not unit]
        if bare and len(stated) > 1:
            raise table.refuse(f"the times are in {listing(stated)}, so {listing(bare)} needs a unit in its heading")
        if bare and stated:
            report.notes.append(f"The times in {listing(bare)} are read in {stated[0]}, like the others.")
        for by_row, unit in zip(found, units, strict=True):
            for row, time in by_row.items() if unit and unit != stated[0] else ():
                by_row[row] = quantities.plain(quantities.convert(quantities.number(time), unit, stated[0]))
        return found, stated[0] if stated else None

    def _mean(self, rows: Sequence[int], names: Sequence[str], report: Report) -> tuple[dict[str, Any], str | None]:
        found, unit = self._several(rows, names, report)
        means = []
        for row, name in zip(rows, names, strict=True):
            if not (timings := [quantities.number(each[row]) for each in found if row in each]):
                report.fault(self.table.sheet, row, self.columns[0], f"the time of task {name} is missing")
            means.append(quantities.plain(sum(timings, quantities.number(0)) / (len(timings) or 1)))
        return {"task_times": means}, unit

    def _marked(self, rows: Sequence[int]) -> list[set[str]]:
        columns = list(zip(self.mix, self.users, strict=True))
        return [{m for m, c in columns if MARKS.get(self.table.sheet.text(row, c).casefold()) == 1} for row in rows]

    def _listed(self, rows: Sequence[int], report: Report) -> list[set[str]]:
        """The models that each row's cell names. A blank one stands for all of them."""
        table, (column,), known = self.table, self.users, {loose(model): model for model in self.mix}
        cells, has = table.cells(column, rows), []
        for row, cell in zip(rows, cells, strict=True):
            text, own = text_of(cell), set()
            if error := error_in(cell):
                report.fault(table.sheet, row, column, f"the cell {error}")
            elif loose(text) not in known and (text in ("", "*") or EVERY_MODEL.fullmatch(fold(text))):
                own = set(self.mix)
            else:
                for name in models_in(text, list(known)):
                    if loose(name) in known:
                        own.add(known[loose(name)])
                    else:
                        cause = f"the mix has no model {shown(name)}. Add it, with a demand of 0 if it is not built"
                        report.fault(table.sheet, row, column, cause)
            has.append(own)
        if "" in cells:
            report.notes.append(f"A task with nothing in {table.name(column)} is done on every model.")
        for model in (model for model in self.mix if not any(model in own for own in has)):
            report.general(f"{self.mix[model].place}: no task in {table.name(column)} is for model {shown(model)}")
        unnamed = [m for m in self.mix if not any(m in own and len(own) < len(self.mix) for own in has)]
        if unnamed and len(unnamed) < len(self.mix):
            report.notes.append(f"Only the tasks for every model are done on {listing(unnamed)}.")
        return has


def _is_blank(text: str) -> bool:
    return means_nothing(text) and not error_in(text)


def models_in(text: str, known: Sequence[str] = ()) -> list[str]:
    """The names in a cell of a Models column. Spaces and slashes part only names that are `known`, in `loose` form."""
    if loose(text) in known:
        return [text]
    names = []
    for part in map(str.strip, re.split(r"[,;|\n、，；]", text)):
        for separator in ("(?!)", r"\s*[/&+]\s*", r"[\s/&+]+"):
            pieces = [p for p in re.split(separator, part) if loose(p) in known or p.casefold() not in CONJUNCTIONS]
            if pieces and all(loose(piece) in known for piece in pieces):
                names += pieces
                break
        else:
            names += [part] * (not means_nothing(part))
    return names


def choose_times(table: Table, mixes: Mixes, options: ReadOptions) -> TimeColumns | None:
    """Claim the columns for models or for a mean, if there are to be such. Otherwise `one_column` does the rest."""
    if options.mean_of is not None:
        if options.mix is not None or options.time_column is not None:
            raise InputError("give only one of --mean-of, --mix and --time-column")
        columns = list(dict.fromkeys(table.named(str(options.mean_of), "--mean-of")))
        return TimeColumns(table, options, table.claim("mean time of", columns))
    timed = _timed(table)
    single = options.time_column is not None or (len(timed) == 1 and table.has_values(timed[0]))
    if mixes.is_asked_for or not single:
        mixes.add_row_of(table)
    if not mixes.is_asked_for and (single or not mixes.tables):
        return None
    mix = mixes.take()
    _join_second_row(table, list(mix))
    own = {model: _column_of(table, model) for model in mix}
    columns = [column for column in own.values() if column is not None]
    listed = table.featuring("models", options)
    if len(set(columns)) < len(columns):
        raise table.refuse(f"two models of the mix name {table.name(max(columns, key=columns.count))}")
    if len(columns) == len(mix) and options.models_column is None:
        table.claim("model times", columns)
        if (options.time_column is not None or _timed(table)) and _are_marks(table, columns):
            return TimeColumns(
                table, options, [_time_column(table, options)], mix, table.claim("models", columns), True
            )
        if options.time_column is None:
            return TimeColumns(table, options, columns, mix)
    elif listed is not None:
        return TimeColumns(table, options, [_time_column(table, options)], mix, table.claim("models", [listed]))
    if options.time_column is not None and options.mix is None:  # the option outranks the file's Mix
        table.claimed = {column: use for column, use in table.claimed.items() if use != "model times"}
        return None
    if options.time_column is not None and columns:
        raise table.refuse("--mix names a time column for each model, so leave out --time-column")
    report = Report(table.book.source)
    for model in (model for model in mix if own[model] is None):
        report.general(
            f"{mix[model].place}: model {shown(model)} has no column of times, and there is no Models column. "
            f"The headings are {table.all_names()}"
        )
    report.check()
    return None


def _timed(table: Table) -> list[int]:
    """The columns that their headings say are times."""
    found: list[int] = next(filter(None, map(table.having, TIME_ROLES)), [])
    return [column for column in found if table.has_values(column)] or found[:1]


def _join_second_row(table: Table, models: Sequence[str]) -> None:
    """The models' names may stand under one heading, such as Time (s), that spans their columns."""
    sheet, row, known = table.sheet, table.header + 1, set(map(loose, models))
    columns = sheet.filled(row) if 0 < row < len(sheet.rows) else []
    spanned = len(columns) > 1 and not any(table.headings[column] for column in columns[1:])
    if spanned and known <= {loose(without_unit(sheet.text(row, column))) for column in columns}:
        unit = time_unit_of(table.headings[columns[0]])
        for column in columns:
            name = sheet.text(row, column)
            table.headings[column] = f"{name} ({unit})" if unit and name == without_unit(name) else name
            table.roles[column] = None
        sheet.blank(row, columns)


def _column_of(table: Table, model: str) -> int | None:
    """The column that is headed by a model's name, perhaps with a unit and a word such as Time."""
    name = fold(model)

    def distance(column: int) -> int | None:
        heading = table.headings[column]
        bare = without_unit(heading)
        if column in table.claimed or not heading or heading.endswith(CARRIED):
            return None
        if bare == f"Time {model}":
            return 0
        penalty = 10 * (table.roles[column] in _STRUCTURE)
        if model in (heading, bare):
            return 1 + penalty
        if not name or fold(bare) == name:
            return 2 + penalty if name else None
        rest, count = re.subn(rf"(?<![a-z\d]){re.escape(name)}(?![a-z\d])", " ", fold(bare), count=1)
        return 3 + penalty if count and AROUND_MODEL.fullmatch(" ".join(rest.split())) else None

    found = {column: far for column in range(len(table.headings)) if (far := distance(column)) is not None}
    best = [column for column, far in found.items() if far == min(found.values())]
    if len(best) > 1:
        raise table.refuse(
            f"the times of model {model} may be in {listing(list(map(table.name, best)), 'or')}. Rename one"
        )
    return best[0] if best else None


def _are_marks(table: Table, columns: Sequence[int]) -> bool:
    texts = {table.sheet.text(row, column).casefold() for row in table.body() for column in columns}
    return all(text in MARKS or means_nothing(text) for text in texts)


def one_column(table: Table, options: ReadOptions) -> TimeColumns:
    """The times of a line with one product. Where several columns may hold them, the user is asked what they are."""
    if options.time_column is None and table.header >= 0 and len(timed := _timed(table)) != 1:
        several = timed or (numeric_columns(table) if table.having("id", "task", "predecessor") else [])
        if len(several) > 1:
            names = listing(list(map(table.name, several)), "or")
            cause = "the time may be in" if timed else "no column of task times was recognised. The time may be in"
            raise table.refuse(f"{cause} {names}. {_offers(table, several)}")
    return TimeColumns(table, options, [_time_column(table, options)])


def numeric_columns(table: Table) -> list[int]:
    """The columns that are not understood, and hold only times."""

    def holds_times(column: int) -> bool:
        cells = [cell for row in table.body()[:200] if not _is_blank(text_of(cell := table.sheet.cell(row, column)))]
        try:
            return bool(list(map(number_in, cells)))
        except ValueError:
            return False

    free = (c for c, heading in enumerate(table.headings) if heading and c not in table.claimed)
    unknown = (c for c in free if table.roles[c] is None or len(without_unit(table.headings[c])) == 1)
    return [column for column in unknown if not feature_of(table.headings[column]) and holds_times(column)]


def _offers(table: Table, columns: Sequence[int]) -> str:
    headings = [" ".join(table.headings[column].split()) for column in columns]
    distinct = len(set(map(fold, headings))) == len(headings)
    plain = distinct and not any(re.search("[,;=]", heading) for heading in headings)
    marks = headings if plain else [str(c + 1) if table.sheet.across else letters(c) for c in columns]
    whole = (all(table.sheet.cell(row, column) != "" for row in table.body()) for column in columns)
    one = next((mark for mark, is_whole in zip(marks, whole, strict=True) if is_whole), marks[0])
    models = list(map(without_unit, headings))
    models = models if len(set(map(fold, models))) == len(models) else headings
    mix = shlex.quote(",".join(f"{model}=1" for model in models))
    offers = [f"If they are models, give each one's demand: --mix {mix}"] * plain
    offers += ["If they are models, head each with its name, and use --mix"] * (not plain)
    offers += [f"If they are timings of one product, take their mean: --mean-of {shlex.quote(','.join(marks))}"]
    return ". ".join([f"Name it with --time-column {shlex.quote(one)}", *offers])


def _time_column(table: Table, options: ReadOptions) -> int:
    column = table.column("time", options, *TIME_ROLES)
    numbers = [c for c, heading in enumerate(table.headings) if re.fullmatch(r"[\d.,:]+", heading)]
    by_letter = column in numbers and str(options.time_column) not in table.headings
    worded = any(role and len(heading) > 1 for role, heading in zip(table.roles, table.headings, strict=True))
    found = f"{table.sheet.rows_named([table.header])} has {table.all_names()}" if table.header >= 0 else ""
    if options.header_row is None and not worded and (by_letter or (column is None and numbers)):
        raise table.refuse(
            f"no headings were recognised: {found}. Give --header-row 0, and the columns' letters with --time-column "
            "and, if there are such, --task-column and --predecessor-column"
        )
    if column is None:
        advice = "Head the columns Task, Time and Predecessors, or name them with --time-column and the like"
        if table.header < 0:
            advice = "Give its letter with --time-column"
        elif table.sheet.fields and len(table.headings) == 1 and re.search(r"\w\W+\w", table.headings[0]):
            advice = "If that is several headings, name what parts them with --separator; if one, use --time-column A"
        elif not table.sheet.across:
            advice += ", and their row with --header-row (0 for none)"
        found = found[:1].upper() + found[1:] or "There are no headings"
        raise table.refuse(f"no column of task times was recognised. {found}. {advice}")
    return column
