"""What there is to know of a line before any search."""

from typing import Any

from salbsd.io.formats import documents
from salbsd.model import Instance, Solution
from salbsd.model.features import Support
from salbsd.model.fields import SETTINGS, given_settings
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Time
from salbsd.report.balance import SHOWN, restrictions_of
from salbsd.report.needs import limit_facts
from salbsd.report.positions import counts_workers, mix_of, most_workers
from salbsd.report.text import duration, printable


def workers_for_work(instance: Instance) -> int | None:
    """Return the workers that the task times alone keep busy at the line's cycle time, if it has one."""
    cycle = instance.ticks.cycle_time
    return None if cycle is None else max(1, -(-instance.work_ticks // cycle))


def stations_for_work(instance: Instance) -> int | None:
    """Return the stations that the workers of `workers_for_work` fill."""
    workers = workers_for_work(instance)
    return None if workers is None else -(-workers // most_workers(instance))


def setting_facts(instance: Instance, with_limits: bool = True) -> dict[str, str]:
    """Give a name and a text for each declared setting of the line that has them."""
    return {
        setting.fact[0]: setting.worded(setting.fact[1], value)
        for setting, value in given_settings(instance)
        if setting.fact is not None and (with_limits or not setting.is_limit)
    }


def feature_facts(instance: Instance) -> dict[str, str]:
    """Give a name and a text for all that the line has beyond one product and one worker on a straight line."""
    facts = {"Layout": _layout(instance)}
    for (model, share), times in zip(mix_of(instance), instance.ticks.model_times, strict=False):
        n_tasks = int((times > 0).sum())
        work = duration(instance, instance.ticks.to_time(times.sum()))
        facts[f"Model {model}"] = f"{share} of the mix, {counted(n_tasks, 'task')}, {work}"
    facts["Tools"] = listing(instance.tools_of(range(instance.n_tasks)))
    facts |= setting_facts(instance) | limit_facts(instance)
    return {name: printable(text) for name, text in facts.items() if text}


def _layout(instance: Instance) -> str:
    """Describe a layout other than the straight one."""
    if instance.layout == "u":
        return "a U: each worker serves an entrance leg and an exit leg"
    if instance.layout == "two-sided":
        sides = instance.sides or ""
        return (
            f"two-sided: {counted(sides.count('L'), 'task')} on the left, {sides.count('R')} on the right "
            f"and {sides.count('E')} on either side"
        )
    return ""


@Support("a line's summary", SHOWN)
def line_summary(instance: Instance) -> dict[str, Any]:
    """Return the object that `salbsd info --json` prints."""
    plain = "name n_tasks cycle_time n_stations time_unit total_work min_cycle_time order_strength has_setups"
    summary = {key: getattr(instance, key) for key in plain.split()}
    summary |= {
        "n_arcs": len(instance.precedences),
        "stations_for_work": stations_for_work(instance),
        "restrictions": [rule for _, rule in restrictions_of(instance)],
        "other_columns": list(instance.task_data),
    }
    version = documents.version_for(instance)
    if version > documents.VERSION:
        summary |= _features(instance)
    return summary | documents.header("info", version)


def _features(instance: Instance) -> dict[str, Any]:
    """Return the keys that only a line with features of a later format has."""
    return {
        **{key: getattr(instance, key) for key in SETTINGS if SETTINGS[key].version > documents.VERSION},
        "capacities": dict(instance.capacities),
        "mix": dict(instance.mix),
        "tools": list(instance.tools_of(range(instance.n_tasks))),
        "workers_for_work": workers_for_work(instance),
        "features": [f"{name}: {fact}" for name, fact in feature_facts(instance).items()],
    }


@Support("a line's facts", SHOWN)
def line_facts(instance: Instance, balance: Solution | None) -> list[tuple[str, str]]:
    """Return a name and a value for each line that `salbsd info` prints. Those without a value are left out."""

    def timed(time: Time | None) -> str:
        return "not given" if time is None else duration(instance, time, exact=True)

    longest = int(instance.task_times.argmax())
    first, *others = [rule for _, rule in restrictions_of(instance)] or ["none"]
    work = ("Work", timed(instance.total_work))
    if instance.models:
        work = ("Mean work", duration(instance, instance.total_work))
    facts = [
        ("Tasks", str(instance.n_tasks)),
        ("Arcs", str(len(instance.precedences))),
        ("Order strength", f"{instance.order_strength:.1%}"),
        ("Flexibility ratio", f"{instance.flexibility_ratio:.1%}"),
        work,
        ("Longest task", f"{timed(instance.task_times[longest].item())} (task {instance.task_names[longest]})"),
        ("Setups", _setups(instance)),
        ("Cycle time", timed(instance.cycle_time)),
        ("Least cycle time", timed(instance.min_cycle_time)),
        ("Stations", "" if instance.n_stations is None else f"at most {instance.n_stations}"),
        ("Stations for the work alone", str(stations_for_work(instance) or "")),
        ("Workers for the work alone", str(workers_for_work(instance) or "") if most_workers(instance) > 1 else ""),
        *feature_facts(instance).items(),
        ("Restrictions", first),
        *(("", rule) for rule in others),
        ("Other columns", listing(list(instance.task_data))),
        ("Balance in the file", "" if balance is None else _brief(balance)),
    ]
    return [(name, printable(value)) for name, value in facts if value]


def _brief(balance: Solution) -> str:
    """Say how large a balance is, and whether it is valid."""
    broken = f"breaks {counted(len(balance.violations), 'rule')}" if balance.violations else "valid"
    workers = f" with {counted(balance.n_workers, 'worker')}" if counts_workers(balance) else ""
    return f"{counted(balance.n_stations, 'station')}{workers}, {broken}"


def _setups(instance: Instance) -> str:
    """Say how long the longest setups are."""
    ticks = instance.ticks
    if ticks.forward_setups is None or ticks.backward_setups is None:
        return "none"
    forward, backward = (ticks.to_time(matrix.max()) for matrix in (ticks.forward_setups, ticks.backward_setups))
    return f"forward up to {duration(instance, forward)}, backward up to {duration(instance, backward)}"
