import signal
import tarfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "salbsd", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("salbsd")

# A shell's background job ignores Ctrl-C, and so would these tests and the commands that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder beside the checkout that holds the public instances."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public instances are not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def sbf(shared, tmp_path_factory):
    """A folder that holds SBF1-0.25/ ... SBF2-1.00/."""
    folder = tmp_path_factory.mktemp("sbf")
    for name in ("sbf1", "sbf2"):
        with tarfile.open(shared / "data" / f"{name}.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
    return folder
