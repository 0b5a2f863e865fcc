"""Lines to try things on: a classic example, and two generators."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.model import MAX_TASKS, InputError, Instance
from salbsd.model.parameters import RandomState, check_flag, check_integer, check_seed
from salbsd.model.times import Time

__all__ = ["make_line", "make_shop_line", "mertens"]


def mertens() -> Instance:
    """Return Mertens' 7 tasks with the setups of Scholl, Boysen and Fliedner (2013).

    This is the thesis' worked example. Its optimum is 3 stations at the cycle time of 18.
    """
    return Instance(
        task_times=[1, 5, 4, 3, 5, 6, 5],
        precedences=[(0, 1), (0, 3), (1, 2), (1, 4), (3, 6), (4, 5)],
        cycle_time=18,
        forward_setups=[
            [0, 1, 0, 0, 0, 0, 0],
            [0, 0, 2, 1, 1, 0, 1],
            [0, 0, 0, 1, 1, 0, 1],
            [0, 1, 1, 0, 0, 1, 0],
            [0, 0, 1, 0, 0, 1, 0],
            [0, 0, 0, 1, 0, 0, 1],
            [0, 1, 1, 0, 0, 1, 0],
        ],
        backward_setups=[
            [3, 0, 0, 0, 0, 0, 0],
            [4, 3, 0, 4, 0, 0, 4],
            [2, 1, 3, 2, 2, 3, 2],
            [3, 2, 4, 3, 3, 4, 0],
            [3, 2, 4, 3, 3, 0, 3],
            [2, 1, 3, 2, 2, 3, 2],
            [3, 2, 4, 3, 3, 4, 3],
        ],
        name="mertens",
    )


def make_line(
    n_tasks: int = 50,
    *,
    setup_ratio: float = 0.5,
    triangle_inequality: bool = True,
    tasks_per_station: float = 5,
    arcs_per_task: float = 1.5,
    max_task_time: int = 100,
    cycle_time: Time | None = None,
    shuffle: bool = False,
    random_state: RandomState = None,
) -> Instance:
    """Invent a line with whole-number times. The same seed gives the same line.

    Parameters
    ----------
    n_tasks
        From 1 to 10,000.
    setup_ratio
        No setup is longer than this times the mean task time (the literature's α). 0 gives a line without setups.
    triangle_inequality
        If true, setups are walks between random places on the workpiece, so a detour by another task never saves
        time. If false, each setup is drawn on its own.
    tasks_per_station
        The cycle time is this times the mean task time, or what the longest task needs if that is more.
    arcs_per_task
        About how many direct predecessors a task has. More arcs leave less freedom.
    max_task_time
        Task times are uniform from 1 to this.
    cycle_time
        Overrides `tasks_per_station`.
    shuffle
        Number the tasks at random. Otherwise every arc leads to a higher number.
    random_state
        A seed, a numpy generator, or None for a new line each time.
    """
    n_tasks = check_integer("n_tasks", n_tasks, 1, MAX_TASKS)
    setup_ratio = _check_number("setup_ratio", setup_ratio, 100)
    triangle_inequality = check_flag("triangle_inequality", triangle_inequality)
    tasks_per_station = _check_number("tasks_per_station", tasks_per_station, MAX_TASKS)
    arcs_per_task = _check_number("arcs_per_task", arcs_per_task, 100)
    max_task_time = check_integer("max_task_time", max_task_time, 1, 10**9)
    shuffle = check_flag("shuffle", shuffle)
    rng = np.random.default_rng(check_seed(random_state))

    task_times = rng.integers(1, max_task_time, n_tasks, endpoint=True)
    arcs = _banded_arcs(rng, n_tasks, arcs_per_task)
    if shuffle:
        arcs = rng.permutation(n_tasks)[arcs]
    forward = backward = None
    lone_loads = task_times  # of each task in a station of its own
    longest_setup = int(setup_ratio * task_times.mean())
    if longest_setup > 0:
        make_setups = _walking_setups if triangle_inequality else _independent_setups
        forward, backward = make_setups(rng, n_tasks, longest_setup)
        lone_loads = task_times + backward.diagonal()
    if cycle_time is None:
        cycle_time = max(round(tasks_per_station * float(task_times.mean())), int(lone_loads.max()))
    return Instance(task_times, arcs.tolist(), cycle_time, forward, backward, name=f"generated-{n_tasks}")


def make_shop_line(
    n_tasks: int = 150, *, tasks_per_station: float = 12, arcs_per_job: float = 1, random_state: RandomState = None
) -> Instance:
    """Invent a line like a plant's: many short tasks to a station, and setups from tool changes and walks.

    The tasks come in jobs, each a chain of up to six tasks at one spot on a product of 4.5 m by 2 m. Three tasks in
    five need one of nine tools. A change of tool takes 2.5 s, a metre takes 1 s, and the next product is 5 m upstream.
    Times are whole tenths of a second. The line has a number of stations, so `solve` seeks its shortest cycle time.

    Parameters
    ----------
    n_tasks
        From 1 to 10,000.
    tasks_per_station
        Sets the number of stations.
    arcs_per_job
        About how many of the 25 jobs before it a job must follow.
    random_state
        A seed, a numpy generator, or None for a new line each time.
    """
    n_tasks = check_integer("n_tasks", n_tasks, 1, MAX_TASKS)
    tasks_per_station = max(1.0, _check_number("tasks_per_station", tasks_per_station, MAX_TASKS))
    arcs_per_job = _check_number("arcs_per_job", arcs_per_job, 25)
    rng = np.random.default_rng(check_seed(random_state))

    job_sizes = rng.integers(1, 6, n_tasks, endpoint=True)
    job_of = np.repeat(np.arange(n_tasks), job_sizes)[:n_tasks]
    arcs = _job_arcs(rng, job_of, arcs_per_job)
    times = rng.lognormal(4, 0.7, n_tasks).round().clip(10, 300).astype(int)
    forward, backward = _shop_setups(rng, job_of)
    n_stations = max(1, round(n_tasks / tasks_per_station))
    return Instance(times, arcs, None, forward, backward, n_stations=n_stations, name=f"shop-{n_tasks}")


def _job_arcs(rng: np.random.Generator, job_of: NDArray[Any], arcs_per_job: float) -> list[tuple[int, int]]:
    """Chain each job's tasks, and let its first task follow the last ones of some of the 25 jobs before it."""
    arcs = [(task - 1, task) for task in range(1, len(job_of)) if job_of[task] == job_of[task - 1]]
    first_tasks = np.flatnonzero(np.diff(job_of, prepend=-1))
    last_tasks = first_tasks[1:] - 1
    for job, first in enumerate(first_tasks.tolist()):
        candidates = last_tasks[max(0, job - 25) : job]
        chosen = candidates[rng.random(len(candidates)) * len(candidates) < arcs_per_job]
        arcs += [(last, first) for last in chosen.tolist()]
    return arcs


def _shop_setups(rng: np.random.Generator, job_of: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Draw each task's tool and place, and return the forward and backward setups in tenths of a second.

    Places are in tenths of a metre, so that a distance is also the time that it takes to walk.
    """
    n_tasks = len(job_of)
    tools = rng.integers(1, 9, n_tasks, endpoint=True)
    tools[rng.random(n_tasks) >= 0.6] = 0  # bare hands
    along = (rng.uniform(0, 45, n_tasks)[job_of] + rng.uniform(-3, 3, n_tasks)).astype(np.float32)
    across = rng.choice([0, 0, 10, 20, 20], n_tasks)[job_of].astype(np.float32)

    def setups(pitch: int) -> NDArray[Any]:
        times = np.hypot(along[:, None] - along + pitch, across[:, None] - across).round().astype(np.int16)
        np.add(times, 25, out=times, where=tools[:, None] != tools)  # a change of tool
        return times

    return setups(pitch=0), setups(pitch=50)


def _check_number(name: str, value: object, maximum: int) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= maximum:
        raise InputError(f"{name} must be a number from 0 to {maximum:,}, not {value!r}")
    return float(value)


def _banded_arcs(rng: np.random.Generator, n_tasks: int, arcs_per_task: float) -> NDArray[Any]:
    """Draw arcs from tasks a little earlier, so that the graph is a band about as wide as the root of its size."""
    after = np.repeat(np.arange(n_tasks), rng.poisson(arcs_per_task, n_tasks))
    before = after - rng.integers(1, 2 * n_tasks**0.5, len(after), endpoint=True)
    return np.unique(np.column_stack([before, after])[before >= 0], axis=0)


def _walking_setups(rng: np.random.Generator, n_tasks: int, longest: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Draw a place for each task, and return the city-block distances as forward and backward setups.

    The next workpiece lies one shift further along, so a task has a backward setup to itself.
    """
    shift = longest // 4
    length = (longest - shift + 1) // 2
    smallest_type = np.min_scalar_type(-longest - 1)  # the matrices are large
    along = rng.integers(0, length, n_tasks, endpoint=True).astype(smallest_type)
    across = rng.integers(0, longest - shift - length, n_tasks, endpoint=True).astype(smallest_type)
    sideways = np.abs(across[:, None] - across)
    ahead = along[:, None] - along
    return np.abs(ahead) + sideways, np.abs(ahead + shift) + sideways


def _independent_setups(rng: np.random.Generator, n_tasks: int, longest: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Draw each forward and backward setup on its own."""
    forward, backward = rng.integers(0, longest, (2, n_tasks, n_tasks), np.min_scalar_type(longest), endpoint=True)
    np.fill_diagonal(forward, 0)
    return forward, backward
