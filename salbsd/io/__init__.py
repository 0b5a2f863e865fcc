"""Reading and writing lines, balances and certificates."""

from salbsd.io import atomic
from salbsd.io.loaded import Loaded
from salbsd.io.options import ReadOptions
from salbsd.io.reading import InputWarning, load, parse_cycle_time, read, read_balance
from salbsd.io.saved import read_certificate, read_result, result_summary
from salbsd.io.writing import write

__all__ = [
    "InputWarning",
    "Loaded",
    "ReadOptions",
    "atomic",
    "load",
    "parse_cycle_time",
    "read",
    "read_balance",
    "read_certificate",
    "read_result",
    "result_summary",
    "write",
]
