"""The docs' commands and examples run, and what is generated is fresh."""

import contextlib
import re
import runpy
import shlex
import sys
import types

import pytest

from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.+?)\")?\n(.*?)^```", re.M | re.S)


def squeezed(text):
    return " ".join(text.split())


def run_console(block):
    """Run each `$ tankframe` line. The lines under it must be in its output; `…` stands for any text."""
    for command, shown in re.findall(r"^\$ tankframe (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        status = re.search(r"# exits (\d)", command)
        result = run(*shlex.split(command.partition(" > ")[0], comments=True))
        assert result.exit_code == (int(status[1]) if status else 0), (command, result.output)
        for piece in re.split(r"\n|…", shown):
            assert squeezed(piece) in squeezed(result.output), (command, result.output)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_a_page_can_be_followed(page, tmp_path, monkeypatch):
    # As in a notebook, what the examples define can be found by its module's name.
    monkeypatch.setitem(sys.modules, "notebook_cells", cells := types.ModuleType("notebook_cells"))
    with contextlib.chdir(tmp_path):
        for language, title, block in BLOCK.findall(page.read_text("utf-8")):
            if title:
                (tmp_path / title).parent.mkdir(exist_ok=True)
                (tmp_path / title).write_text(block, encoding="utf-8")
            elif language == "console":
                run_console(block)
            elif language == "python":
                exec(block, vars(cells))
            else:
                assert language in ("sh", "text"), "an example needs a title, so that a command can use it"


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_generated_files_are_fresh():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["generated_files"]().items():
        assert path.read_text("utf-8") == text, f"{path.name} is stale: run `python docs/generate.py`"
