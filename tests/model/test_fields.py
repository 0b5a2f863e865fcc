import inspect
import pickle

import pytest

from salbsd import Instance
from salbsd.model.fields import FIELDS

LINE = Instance([1, 2, 3], [], 10, [[1] * 3] * 3, [[2] * 3] * 3)
CHANGES = {
    "task_times": [1, 2, 3.5],
    "precedences": [(0, 2)],
    "cycle_time": 11,
    "forward_setups": [[3] * 3] * 3,
    "backward_setups": None,
    "task_names": ["a", "b", "c"],
    "together": [[0, 1]],
    "apart": [[0, 1]],
    "n_stations": 2,
    "name": "Other",
    "time_unit": "min",
    "allowed_stations": {1: [0, 2]},
    "task_data": {"Tool": ["x", "y", "z"]},
    "n_workers": 3,
    "mix": {"A": 1 / 3, "B": 2 / 3},
    "peak": 4 / 3,
    "max_parallel": 2,
    "tools": ["drill", None, "press"],
    "max_tools": 1,
    "layout": "u",
    "sides": "LRE",
    "machine_times": [0, 4.5, 1 / 3],
    "machines": [1, 2, 1],
    "variances": [0.1, 0, 2],
    "safety_factor": 1.645,
    "resources": {"Area": [1, 0.5, 0]},
    "capacities": {"Area": 1.5},
    "station_names": [10, "Pack; ship"],
}
MIXED = LINE.replace(task_times={"A": [1, 2, 3], "B": [0, 1.5, 1]})
NEEDS = {
    "mix": MIXED,
    "peak": MIXED,
    "machines": LINE.replace(machine_times=[0, 4, 0]),
    "safety_factor": LINE.replace(variances=[1, 1, 1]),
    "capacities": LINE.replace(resources={"Area": [1, 1, 1]}),
    "max_tools": LINE.replace(tools=[*"abc"]),
    "sides": LINE.replace(layout="two-sided"),
}


def test_the_table_holds_every_argument():
    assert FIELDS.keys() == inspect.signature(Instance).parameters.keys()


@pytest.mark.parametrize("name", FIELDS)
def test_each_field_counts_for_equality_and_survives_every_copy(name):
    line = NEEDS.get(name, LINE)
    other = line.replace(**{name: CHANGES[name]})
    assert (other == line) == (name in ("name", "station_names"))
    for same in other.replace(), pickle.loads(pickle.dumps(other)), Instance.from_json(other.to_json()):
        assert (same, hash(same), same.name) == (other, hash(other), other.name)
        assert same.station_names == other.station_names
