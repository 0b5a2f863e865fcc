"""Adding, deleting, splitting and merging tasks, and changing their order of work. Each returns a new line."""

import itertools
import re
from collections import deque
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import Any

from salbsd.io import quantities
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.model.errors import PrecedenceLoopError, shown
from salbsd.model.graph import Graph
from salbsd.model.setup_recipe import Pair
from salbsd.model.tasks import MAX_TASKS
from salbsd.model.times import Time
from salbsd.model.value_kinds import Choice, Count, Name
from salbsd.project.declared import ATTRIBUTES
from salbsd.project.line import AttributePath, EditableLine, Task, key_groups
from salbsd.report.text import printable

MOST_ID = 200  # characters
_DECIMALS = 6  # of a share of an amount


def checked_id(text: object, taken: Container[str]) -> str:
    """Return a task's id without spaces around it, and refuse one that is blank or `taken`."""
    name = "" if text is None else str(text).strip()
    if not name or len(name) > MOST_ID or printable(name) != name:
        raise InputError(f"a task's id has from 1 to {MOST_ID} characters, all on one line")
    if name in taken:
        raise InputError(f"there is already a task {shown(name)}")
    return name


def next_ids(line: EditableLine, count: int) -> list[str]:
    """Make up unused ids that continue the last task's, as OP-040 after OP-030."""
    pattern = re.compile(r"(.*?)([0-9]{1,9})")
    last = pattern.fullmatch(line.task_names[-1]) if line.tasks else None
    prefix, width = (last[1], len(last[2]) if last[2].startswith("0") else 1) if last else ("", 1)
    matches = (pattern.fullmatch(name) for name in line.task_names if name.startswith(prefix))
    numbers = [int(match[2]) for match in matches if match and match[1] == prefix]
    step = 10 if numbers and not any(number % 10 for number in numbers) else 1
    names = (
        f"{prefix}{number:0{width}}" for number in itertools.count(max(numbers, default=line.n_tasks) + step, step)
    )
    return list(itertools.islice((name for name in names if name not in line.number_of_id), count))


def derived_ids(line: EditableLine, stem: str, count: int) -> list[str]:
    """Make up unused ids such as 7a and 7b, for the parts or the copies of a task."""
    names: list[str] = []
    attempt = 0
    while len(names) < count:
        name = f"{stem}{chr(ord('a') + attempt)}" if attempt < 26 else f"{stem}_{attempt + 1}"
        if name not in line.number_of_id:
            names.append(name)
        attempt += 1
    return names


def with_new_rows(line: EditableLine, place: int, rows: Sequence[Task]) -> EditableLine:
    """Insert rows with new keys before the one at `place`."""
    if line.n_tasks + len(rows) > MAX_TASKS:
        raise InputError(f"a line has at most {MAX_TASKS:,} tasks")
    last_key = max([line.last_key, *(row.key for row in rows)])
    return replace(line, tasks=(*line.tasks[:place], *rows, *line.tasks[place:]), last_key=last_key)


def check_order(line: EditableLine) -> Graph:
    """Refuse a line whose precedences form a loop. The error lists the loop."""
    numbers = line.number_of_key
    arcs = [(numbers[key], after) for after, task in enumerate(line.tasks) for key in task.predecessors]
    return Graph(arcs, line.task_names)


def with_predecessors(line: EditableLine, task: Task, keys: Iterable[int]) -> EditableLine:
    """Give a task just these predecessors, and refuse one that closes a loop."""
    predecessors = tuple(sorted(set(keys)))
    refuse_loop(line, task, set(predecessors).difference(task.predecessors))
    return line.with_rows([task._replace(predecessors=predecessors)])


def refuse_loop(line: EditableLine, task: Task, new_predecessors: Collection[int]) -> None:
    """Raise if a task already comes before one of its new predecessors. The error lists a shortest loop."""
    leads_to = dict.fromkeys(new_predecessors, task.key)
    waiting = deque(new_predecessors)
    while waiting and task.key not in leads_to:
        key = waiting.popleft()
        for earlier in line.by_key(key).predecessors:
            if earlier not in leads_to:
                leads_to[earlier] = key
                waiting.append(earlier)
    if task.key in leads_to:
        loop = [task.key]
        while leads_to[loop[-1]] != task.key:
            loop.append(leads_to[loop[-1]])
        names = " -> ".join(line.by_key(key).id for key in [*loop, task.key])
        raise PrecedenceLoopError(f"that would close a loop: {names}", [line.number_of_key[key] for key in loop])


def comes_before(line: EditableLine, earlier: Task, later: Task) -> bool:
    """Whether a chain of arcs leads from one task to another. A task comes before itself."""
    try:
        refuse_loop(line, earlier, [later.key])
    except PrecedenceLoopError:
        return True
    return False


def duplicated(line: EditableLine, task: Task, name: str) -> EditableLine:
    """Add a copy under a task, with its predecessors, its successors and its setups, but in none of its groups."""
    copy = task._replace(key=line.last_key + 1, id=name, part_of=None)
    successors = [other for other in line.tasks if task.key in other.predecessors]
    line = line.with_rows(other._replace(predecessors=(*other.predecessors, copy.key)) for other in successors)
    pairs = list(line.recipe.pairs)
    for pair in line.recipe.pairs:
        if task.key in pair[:2]:
            before, after = (copy.key if key == task.key else key for key in pair[:2])
            pairs.append(pair._replace(before=before, after=after))
    return with_new_rows(with_pairs(line, pairs), line.number_of_key[task.key] + 1, [copy])


def without_tasks(line: EditableLine, keys: Collection[int]) -> EditableLine:
    """Delete tasks. What came before one of them still comes before all that came after it."""
    inherited: dict[int, set[int]] = {}

    def remaining(predecessors: Iterable[int]) -> set[int]:
        return {kept for key in predecessors for kept in inherited.get(key, (key,))}

    among_them = {key: [earlier for earlier in line.by_key(key).predecessors if earlier in keys] for key in keys}
    for key in TopologicalSorter(among_them).static_order():
        inherited[key] = remaining(line.by_key(key).predecessors)
    tasks = []
    for task in line.tasks:
        if task.key in inherited:
            continue
        if not inherited.keys().isdisjoint(task.predecessors):
            task = task._replace(predecessors=tuple(sorted(remaining(task.predecessors))))
        tasks.append(task)
    line = with_pairs(line, (pair for pair in line.recipe.pairs if inherited.keys().isdisjoint(pair[:2])))
    return replace(
        line,
        tasks=tuple(tasks),
        together=key_groups(set(group) - inherited.keys() for group in line.together),
        apart=key_groups(set(group) - inherited.keys() for group in line.apart),
    )


def with_pairs(line: EditableLine, pairs: Iterable[Pair]) -> EditableLine:
    """Take these pairs of setups. Of two for the same tasks the later counts, and one without any setup is dropped."""
    by_tasks = {pair[:2]: pair for pair in pairs}
    kept = tuple(pair for _, pair in sorted(by_tasks.items()) if pair[2:] != (None, None))
    return replace(line, recipe=replace(line.recipe, pairs=kept))


def divided(amount: Time, weights: Sequence[Time | None]) -> list[Time]:
    """Divide an amount in the ratios of some weights, or else equally, so that the parts add up to just the amount."""
    exact = [Fraction(str(weight or 0)) for weight in weights]
    if not any(exact):
        exact = [Fraction(1)] * len(weights)
    whole, parts = Fraction(str(amount)), list[Fraction]()
    for count in range(1, len(exact)):
        so_far = whole * sum(exact[:count]) / sum(exact)
        decimals = _DECIMALS if round(so_far, _DECIMALS) == so_far or whole < 1 else 2
        parts.append(min(whole, round(so_far, decimals)) - sum(parts))
    return [quantities.plain(max(part, Fraction(0))) for part in (*parts, whole - sum(parts))]


def total(amounts: Iterable[Time | None]) -> Time | None:
    """Add amounts without the noise of floats. If one is missing, so is the sum."""
    amounts = list(amounts)
    if None in amounts:
        return None
    return quantities.plain(sum((Fraction(str(amount)) for amount in amounts), Fraction(0)))


def _adds_up(path: AttributePath) -> bool:
    """Whether an attribute is an amount, which the parts of a task share."""
    return not isinstance(ATTRIBUTES[path[0]].kind, Name | Choice | Count)


def shares_of(path: AttributePath, value: Any, times: Sequence[tuple[Time | None, ...]]) -> list[Any]:
    """Return an attribute's value for each part of a task, where the parts have these `times`.

    An amount is shared in the ratio of the times, but a machine starts when the last part is done.
    """
    if len(times) == 1 or value is None or not _adds_up(path):
        return [value] * len(times)
    if path == ("machine_times",):
        return [*[0] * (len(times) - 1), value]
    return divided(value, [sum(time or 0 for time in own) for own in times])


def split(
    line: EditableLine, task: Task, parts: Mapping[str, tuple[Time | None, ...]]
) -> tuple[EditableLine, list[int]]:
    """Put a chain of parts with these ids and times in a task's place, and also return their keys.

    The first part keeps the task's key. Amounts are shared, and all else is copied.
    """
    keys = [task.key, *range(line.last_key + 1, line.last_key + len(parts))]
    shares = {path: shares_of(path, value, list(parts.values())) for path, value in task.attributes.items()}
    rows = []
    for place, (name, times) in enumerate(parts.items()):
        part = task._replace(
            key=keys[place],
            id=name,
            times=times,
            attributes={path: own[place] for path, own in shares.items() if own[place] != ATTRIBUTES[path[0]].blank},
            rounded_by=(),
            part_of=task.key if place > 0 and task.part_of is None else task.part_of,
        )
        rows.append(part)
    return with_parts(line, task, rows), keys


def with_parts(line: EditableLine, task: Task, parts: Sequence[Task]) -> EditableLine:
    """Put rows in a task's place as a chain, with its arcs, its groups and its setups. The first has its key."""
    keys = [part.key for part in parts]
    rows = [parts[0]._replace(predecessors=task.predecessors)]
    rows += [part._replace(predecessors=(key,)) for key, part in zip(keys, parts[1:], strict=False)]
    successors = [
        other._replace(predecessors=tuple(sorted({*other.predecessors, keys[-1]} - {task.key})))
        for other in line.tasks
        if task.key in other.predecessors
    ]
    line = with_new_rows(line.with_rows([rows[0], *successors]), line.number_of_key[task.key] + 1, rows[1:])
    together = [[*group, *keys] if task.key in group else group for group in line.together]
    apart = [[key if each == task.key else each for each in group] for group in line.apart for key in keys]
    line = replace(line, together=key_groups(together), apart=key_groups(apart))
    return with_pairs(line, _pairs_of_parts(line, task, keys))


def _pairs_of_parts(line: EditableLine, task: Task, keys: Sequence[int]) -> list[Pair]:
    """Give each part the setups that were set for its task. From one part on to another there is none."""
    pairs = []
    for pair in line.recipe.pairs:
        for before in keys if pair.before == task.key else [pair.before]:
            for after in keys if pair.after == task.key else [pair.after]:
                forward = None if pair.before == pair.after and before != after else pair.forward
                pairs.append(Pair(before, after, forward, pair.backward))
    if (
        line.matrices is not None
        and task.setup_row is not None
        and line.matrices.forward[task.setup_row, task.setup_row]
    ):
        backward = {pair[:2]: pair.backward for pair in pairs}
        pairs += [Pair(a, b, 0, backward.get((a, b))) for a in keys for b in keys if a < b]
    return pairs


def merged(line: EditableLine, tasks: Sequence[Task], name: str) -> EditableLine:
    """Put one task in the place of several. It has the first one's key, and its values where they cannot be added."""
    first, keys = tasks[0], {task.key for task in tasks}
    for group in line.apart:
        if len(keys.intersection(group)) > 1:
            one, other, *_ = line.ids_of(keys.intersection(group))
            raise InputError(f"tasks {one} and {other} must be apart, so they cannot be merged")

    def renamed(others: Iterable[int]) -> set[int]:
        return {first.key if key in keys else key for key in others}

    row = first._replace(
        id=name,
        times=tuple(map(total, zip(*(task.times for task in tasks), strict=True))),
        predecessors=tuple(sorted({key for task in tasks for key in task.predecessors} - keys)),
        attributes=_merged_attributes(line, tasks),
        cells=_merged_cells(line, tasks),
        allowed=_common_stations(tasks),
        barred=tuple(sorted({station for task in tasks for station in task.barred})),
        picture=next((task.picture for task in tasks if task.picture), None),
        rounded_by=tuple(map(sum, zip(*(task.rounded_by for task in tasks if task.rounded_by), strict=True))),
    )
    rows = []
    for task in line.tasks:
        if task.key == first.key:
            rows.append(row)
        elif keys.isdisjoint(task.predecessors) and task.key not in keys:
            rows.append(task)
        elif task.key not in keys:
            rows.append(task._replace(predecessors=tuple(sorted(renamed(task.predecessors)))))
    together, apart = key_groups(map(renamed, line.together)), key_groups(map(renamed, line.apart))
    changed = replace(line, tasks=tuple(rows), together=together, apart=apart)
    try:
        check_order(changed)
    except PrecedenceLoopError as error:
        between = next(changed.task_names[task] for task in error.tasks if changed.keys[task] != first.key)
        cause = f"task {between} must be done between them, so they cannot be merged without it"
        raise InputError(cause, [line.number(between)]) from None
    return with_pairs(changed, (pair for pair in line.recipe.pairs if (keys - {first.key}).isdisjoint(pair[:2])))


def _merged_attributes(line: EditableLine, tasks: Sequence[Task]) -> dict[AttributePath, Any]:
    attributes = {}
    for path in line.attributes:
        blank = ATTRIBUTES[path[0]].blank
        values = [task.attributes.get(path, blank) for task in tasks]
        value = total(values) if _adds_up(path) else next((own for own in values if own != blank), blank)
        if value != blank:
            attributes[path] = value
    return attributes


def _merged_cells(line: EditableLine, tasks: Sequence[Task]) -> dict[str, str]:
    """Join the descriptions. In any other column the first text counts."""
    cells = {}
    for heading in line.headings:
        texts = list(dict.fromkeys(task.cells[heading] for task in tasks if heading in task.cells))
        if texts:
            cells[heading] = "; ".join(texts) if role_of(heading) == "description" else texts[0]
    return cells


def _common_stations(tasks: Sequence[Task]) -> tuple[Any, ...]:
    tied = [set(task.allowed) for task in tasks if task.allowed]
    if not tied:
        return ()
    common = set.intersection(*tied)
    if not common:
        raise InputError("these tasks are tied to different stations, so they cannot be merged")
    return tuple(sorted(common))
