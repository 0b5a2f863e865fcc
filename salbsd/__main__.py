"""The `salbsd` program, and `python -m salbsd`. Settings of the whole process belong here, and not in `salbsd.cli`."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module


def run() -> None:
    """Run the command that `sys.argv` names, and exit with its status."""
    # NumPy's OpenBLAS starts a thread for each core, which would spin for a tenth of a second before it slept.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    gc.disable()  # imports make many objects and little garbage
    try:
        from salbsd.cli import COMMANDS, main

        if len(sys.argv) > 1 and sys.argv[1] in COMMANDS:
            with suppress(Exception):  # `main` meets it again, and reports it
                import_module(f"salbsd.cli.{sys.argv[1]}")
        gc.freeze()
        gc.enable()
        main(prog_name="salbsd")
    except KeyboardInterrupt:  # before `main` could catch it
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()  # or Python would search all objects for garbage several times as it exits


if __name__ == "__main__":
    run()
