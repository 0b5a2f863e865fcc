"""The check of the JavaScript's types refuses what it should."""

import shutil
import subprocess
from pathlib import Path

import pytest

CHECK = Path(__file__).parents[2] / ".ci" / "javascript"
TYPED = "// @ts-check\n/** @param {number} load */\nexport const twice = (load) => 2 * load;\n"

pytestmark = pytest.mark.skipif(
    not (CHECK.exists() and all(map(shutil.which, ("bash", "git", "tsc")))), reason="it needs a clone, and tsc"
)


@pytest.mark.parametrize(
    ("new_file", "fault"),
    [
        (TYPED, None),
        (TYPED + 'twice("one");\n', "not assignable"),
        ("export const twice = (load) => 2 * load;\n", "new.js must start with // @ts-check"),
    ],
    ids=["typed", "a wrong type", "untyped"],
)
def test_a_new_script_must_be_typed_and_right(tmp_path, new_file, fault):
    subprocess.run(["git", "init", "-q", str(tmp_path)], check=True)
    (tmp_path / ".ci").mkdir()
    shutil.copy(CHECK, tmp_path / ".ci")
    (tmp_path / ".ci" / "untyped-javascript.txt").write_text("old.js\n")
    (tmp_path / "old.js").write_text("export const same = (load) => load;\n")
    (tmp_path / "new.js").write_text(new_file)
    done = subprocess.run(["bash", ".ci/javascript"], cwd=tmp_path, capture_output=True, text=True, check=False)
    if fault is None:
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    else:
        assert done.returncode == 1 and fault in done.stdout + done.stderr
