"""Reading and writing lines, balances and certificates."""

from salbsd.io import atomic
from salbsd.io.loaded import Loaded
from salbsd.io.options import ReadOptions
from salbsd.io.reading import load, read

__all__ = ["Loaded", "ReadOptions", "atomic", "load", "read"]
