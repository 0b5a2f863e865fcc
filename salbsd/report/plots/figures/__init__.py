"""The charts as matplotlib's figures. Importing this package imports that, whatever MPLBACKEND says.

matplotlib cannot be imported if that variable names a backend that is not installed, and Jupyter passes its own on to
every program that it starts. Files need no backend.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and (_inherited := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _inherited
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _inherited  # as matplotlib does, for the user's own plots
