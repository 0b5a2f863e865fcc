import pytest
from saved_tables import save

from salbsd import InputError, Instance, io


@pytest.fixture
def load(tmp_path):
    """Save text, bytes, rows or {sheet: rows} as a file, and load it."""

    def load(content, suffix=None, **options):
        path = tmp_path / f"line.{suffix or ('xlsx' if isinstance(content, dict) else 'csv')}"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            save(path, content)
        return io.load(path, **options)

    return load


@pytest.fixture
def refusal(load):
    """The message with which `load` refuses a file."""

    def refusal(*args, **options):
        with pytest.raises(InputError) as caught:
            load(*args, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def full_line():
    """A line that uses everything that an instance can hold."""
    return Instance(
        [1.5, 2, 0, 4.25],
        [(0, 1), (0, 2), (2, 3)],
        9.5,
        [[0, 1, 0.5, 0], [0, 0, 2, 1], [0, 1, 0, 1], [0, 3, 0, 0]],
        [[1, 0, 0, 0], [2, 1, 0, 0], [0, 0, 1, 0], [0.25, 0, 0, 1]],
        ["Kapı; sol", "=1+1", "007", "Fit <b>, then check"],
        together=[(0, 1, 2)],
        apart=[(0, 3)],
        allowed_stations={3: [1, 2, 4]},
        n_stations=5,
        time_unit="min",
        task_data={"Description": ["a", "", "@home", "나사"], "Duration": ["x", "y", "z", "-1.5"]},
    )
