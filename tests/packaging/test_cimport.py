"""A user's extension can cimport each kernel, and gets what the twins in plain Python give."""

import subprocess
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from line_strategies import lines, seeds, sequences, type_2_lines

from salbsd import InputError, Instance, reference
from salbsd.cython_operators import Operators
from salbsd.datasets import mertens
from salbsd.reference.randomness import STEP, Random

USER = """
from libcpp.vector cimport vector
from salbsd.cython_operators cimport Operators, Random, task_t

def call_all(Operators kernels, vector[task_t] a, vector[task_t] b, vector[task_t] c, mark, rate, vector[double] draws):
    cdef vector[task_t] mutant = a, single = a, trial = a, repaired = a, stations = a
    cdef double smoothness = 0
    kernels.swap_mutation(mutant.data(), b.data(), c.data(), mutant.data())
    kernels.single_swap(a.data(), b.data(), c.data(), mark, single.data())
    kernels.crossover(a.data(), b.data(), rate, draws.data(), trial.data())
    with nogil:
        kernels.repair(repaired.data())
    n_stations = kernels.decode(a.data(), stations.data())
    values = kernels.evaluate(a.data(), NULL), kernels.evaluate(a.data(), &smoothness)
    return mutant, single, trial, repaired, stations, n_stations, values, smoothness

def draw(seed):
    cdef Random random
    random.state = seed
    return random.bits(), random.below(1000), random.uniform()
"""
SETUP = """
from pathlib import Path
from Cython.Build import cythonize
from setuptools import Extension, setup
import salbsd

flags = ["-std=c++17", "-O0", "-g0"]
user = Extension("user", ["user.pyx"], language="c++", include_dirs=[salbsd.get_include()], extra_compile_args=flags)
setup(ext_modules=cythonize([user], include_path=[str(Path(salbsd.get_include()).parent)]))
"""


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user")
    (folder / "user.pyx").write_text(USER)
    (folder / "setup.py").write_text(SETUP)
    command = [sys.executable, "setup.py", "build_ext", "--inplace"]
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    spec = PathFinder.find_spec("user", [str(folder)])
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@settings(max_examples=50)
@given(line=lines() | type_2_lines(10), rate=st.floats(0, 1), seed=seeds, data=st.data())
def test_each_kernel_equals_its_twin(user, line, rate, seed, data):
    a, b, c = (data.draw(sequences(line.n_tasks)) for _ in range(3))
    mark = data.draw(st.integers(0, max(0, int(np.not_equal(b, c).sum()) - 2)))
    draws = np.random.default_rng(seed).random(line.n_tasks)
    balance = reference.decode(line, a)
    value, smoothness = reference.evaluate(line, a, return_smoothness=True)
    assert user.call_all(Operators(line), a, b, c, mark, rate, draws) == (
        reference.swap_mutation(a, b, c),
        reference.single_swap(a, b, c, mark),
        reference.crossover(a, b, rate, draws=draws),
        reference.repair(line, a),
        [station for station, tasks in enumerate(balance.stations) for _ in tasks],
        balance.n_stations,
        (value, value),
        pytest.approx(smoothness, rel=1e-12),
    )


def test_times_are_in_the_users_unit(user):
    tasks = [0, 1, 2]
    kernels = Operators(Instance([0.1, 0.2, 0.25], [], n_stations=2))
    assert user.call_all(kernels, tasks, tasks, tasks, 0, 0, [0] * 3)[-2:] == ((0.3, 0.3), pytest.approx(0.05))


@pytest.mark.parametrize(
    ("place", "wrong", "message"),
    [(0, [0] * 7, "base"), (2, [-1] * 7, "third"), (3, 5, "mark"), (4, 1.5, "rate"), (5, [np.nan] * 7, "draws")],
)
def test_a_wrong_argument_is_refused(user, place, wrong, message):
    arguments = [range(7), range(7), range(6, -1, -1), 0, 0.5, [0] * 7]
    arguments[place] = wrong
    with pytest.raises(InputError, match=message):
        user.call_all(Operators(mertens()), *arguments)


def test_a_wrong_line_is_refused():
    for line, message in [("line.alb", "Instance"), (Instance([1], []), "no cycle time")]:
        with pytest.raises(InputError, match=message):
            Operators(line)


def test_the_random_numbers_are_splitmix64(user):
    twin = Random(7 + STEP)  # the scrambling of the kernels takes a step of its own
    assert user.draw(7) == (twin.word(), twin.below(1000), ((twin.word() >> 11) + 1) / 2**53)
