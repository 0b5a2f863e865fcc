"""The code and the commands of the README and the docs work as they are printed.

A page's fenced blocks run in order, in an empty folder that has a copy of examples/:

- `python` blocks share a namespace, and each line of a `bash` block must succeed, unless it ends in `# exit status N`.
- A block with `title="NAME"` is saved under that name.
- `<!-- not run: REASON -->` before a block skips it.
- `<!-- output -->` before a block checks its lines against what the block before printed; `...` matches anything.

The clock decides nothing: a search with a time limit of 10 s (the default) or more goes on until it has its proof, and
one with a shorter limit gets no time at all. So a page gives a hard line a short limit, and shows no output for it.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner

import salbsd
from salbsd.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- (?P<mark>not run: [^\n]+|output) -->\n+)?```(?P<language>\w*)(?P<attributes>[^\n]*)\n(?P<body>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def run_python(body, namespace):
    with redirect_stdout(io.StringIO()) as printed:
        exec(body, namespace)
    return printed.getvalue()


def run_shell(body):
    """Run each line by itself. salbsd runs in this process, where the clock decides nothing."""
    printed = ""
    for line in body.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if not words:
            continue
        if "salbsd" in words:
            assert re.match(r"salbsd [^|&;<>$*`]*(#|$)", line), f"only a shell could run this, by the clock: {line}"
            done = CliRunner().invoke(main, words[1:], catch_exceptions=False)
            status, output = done.exit_code, done.output
        else:
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", line], capture_output=True, text=True)
            status, output = done.returncode, done.stdout + done.stderr
        assert status == expected_status(line), f"{line}\n{output}"
        printed += output
    return printed


def expected_status(text):
    match = re.search(r"# exit status (\d+)\s*$", text)
    return int(match[1]) if match else 0


def check_output(body, printed):
    for line in body.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        assert re.search(pattern, " ".join(printed.split())), f"{line!r} is not in the output:\n{printed}"


def run_page(text):
    namespace, printed = {"__name__": "__docs__"}, ""
    for block in BLOCK.finditer(text):
        if block["mark"] == "output":
            check_output(block["body"], printed)
        elif block["mark"]:
            continue
        elif title := re.search(r'title="([^"]+)"', block["attributes"]):
            Path(title[1]).write_text(block["body"], encoding="utf-8")
        elif block["language"] == "python":
            printed = run_python(block["body"], namespace)
        elif block["language"] in ("bash", "sh", "shell"):
            printed = run_shell(block["body"])


@pytest.fixture
def folder(tmp_path, monkeypatch, no_clock):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)  # as in an interactive Python
    matplotlib.use("agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_page(page, folder):
    run_page(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "text",
    [
        "```python\nassert False\n```",
        "```bash\nsalbsd info nothing.alb\n```",
        "```bash\nfalse\ntrue\n```",
        "```bash\nsalbsd --version  # exit status 1\n```",
        "```python\nprint(12, 3)\n```\n\n<!-- output -->\n```text\n12 ... 4\n```",
    ],
)
def test_a_wrong_page_fails(text, folder):
    with pytest.raises(AssertionError):
        run_page(text)


def test_the_readme_links_to_files_that_exist():
    """`mkdocs build --strict` checks the other pages."""
    targets = re.findall(r"\]\(([^)#:]+)[)#]", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert targets and [target for target in targets if not (ROOT / target).exists()] == []


def test_the_citation_has_the_current_version():
    assert f"\nversion: {salbsd.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+(?:/|\.(?:py|pyx|pxd|h)))`", text)
    package = Path(import_module("salbsd").__path__[0])  # an installed one need not lie beside the docs
    roots = (ROOT, package, package.parent)
    assert paths and [path for path in paths if not any((root / path).exists() for root in roots)] == []
