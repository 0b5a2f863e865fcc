"""Reading and writing lines, balances and certificates."""

from salbsd.io import atomic
from salbsd.io.formats.saved import balance_summary, read_certificate, read_result, read_sweep, result_summary
from salbsd.io.loaded import Loaded
from salbsd.io.options import ReadOptions
from salbsd.io.reading import InputWarning, load, load_balance, parse_cycle_time, read, read_balance
from salbsd.io.tables.writing.plan import plan_csv, plan_sheets
from salbsd.io.tables.writing.writer import write_template
from salbsd.io.today import read_today
from salbsd.io.writing import write

__all__ = [
    "InputWarning",
    "Loaded",
    "ReadOptions",
    "atomic",
    "balance_summary",
    "load",
    "load_balance",
    "parse_cycle_time",
    "plan_csv",
    "plan_sheets",
    "read",
    "read_balance",
    "read_certificate",
    "read_result",
    "read_sweep",
    "read_today",
    "result_summary",
    "write",
    "write_template",
]
