"""The shortest cycle time that one worker's tasks can keep, and what sets it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from salbsd.model.times import Exact, divide

Cause = Literal["load", "variation", "machine"]


class Need(NamedTuple):
    """One reason why a worker needs some cycle time.

    Attributes
    ----------
    ticks
        The cycle time, for one worker. Parallel workers share it.
    cause
        The worker's load; that load with its margin for times that vary; or a machine.
    model
        The number of the model whose own figure must fit the peak; or None for the mean over the mix.
    task
        The task whose machine it is, or None.
    """

    ticks: Exact
    cause: Cause = "load"
    model: int | None = None
    task: int | None = None


def needs_of(line: Any, tasks: Sequence[int], loads: Sequence[Exact]) -> Iterator[Need]:
    """Yield each need of a worker of an `Instance`, who has these tasks and this load with each model."""
    data = line.exact_output_data
    yield from _mean_and_peaks(line, Need(0, "load"), loads)
    if data.variances:
        times = line.ticks.model_times
        variances = [
            sum(data.variances[task] for task in tasks if not line.models or times.item(model, task))
            for model in range(len(loads))
        ]
        yield Need(data.with_margin(_mean(line, loads), _mean(line, variances)), "variation")
        if line.peak_ratio is not None:
            peak = line.peak_ratio
            for model, (load, variance) in enumerate(zip(loads, variances, strict=True)):
                yield Need(data.with_margin(divide(load, peak), Fraction(variance) / peak**2), "variation", model)
    for task in tasks:
        if task in data.machine_needs:
            yield from _mean_and_peaks(line, Need(0, "machine", task=task), data.machine_needs[task])


def greatest_need(line: Any, tasks: Sequence[int], loads: Sequence[Exact]) -> Need:
    """Find what sets a worker's need. Of equal ones it is the plainest."""
    return max(needs_of(line, tasks, loads), key=lambda need: need.ticks)


def machine_need(line: Any, task: int) -> Exact:
    """Find the ticks that the machines of a task with a machine time need, over the mix and under the peak."""
    return max(need.ticks for need in _mean_and_peaks(line, Need(0), line.exact_output_data.machine_needs[task]))


def _mean(line: Any, figures: Sequence[Exact]) -> Exact:
    return divide(sum(share * figure for share, figure in zip(line.shares, figures, strict=True)), sum(line.shares))


def _mean_and_peaks(line: Any, need: Need, figures: Sequence[Exact]) -> Iterator[Need]:
    """Yield the needs of a figure for each model: the mean must fit the cycle time, and each must fit the peak."""
    yield need._replace(ticks=_mean(line, figures))
    if line.peak_ratio is not None:
        for model, figure in enumerate(figures):
            yield need._replace(ticks=divide(figure, line.peak_ratio), model=model)
