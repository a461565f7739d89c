"""The samples in the README and the docs work as printed. Each page has a folder of its own, with the examples."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap

import pytest

import redalloc
from redalloc import cli
from tests.known import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:redalloc|python3 run\.py(?! (?:test|build|benchmark|help) )(?= [a-z]+ (?!--report))) (.*)")
REPORT = re.compile(r"(?:redalloc-gui|python3 run\.py) (.*--report\b.*)")


def samples(text):
    """Each sample's kind and text, in the page's order."""
    for _, language, block in BLOCK.findall(text):
        block = textwrap.dedent(block)
        if language == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                if found := COMMAND.fullmatch(line):
                    yield "command", found[1]
                elif found := REPORT.fullmatch(line):
                    yield "report", found[1]
        elif language in ("python", "csv") or (language == "json" and '"format"' in block):
            yield language, block


def arguments(line):
    """Up to any comment, pipe or redirection."""
    return shlex.split(re.split(r" [|>] ", line)[0], comments=True)


def exit_status(line):
    try:
        return cli.main(arguments(line))
    except SystemExit as end:  # As after --help.
        return end.code


def expected_status(line):
    """0, unless the command's comment gives another."""
    found = re.search(r"# exits with status (\d)$", line)
    return int(found[1]) if found else 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(samples(page.read_text("utf-8")))], ids=lambda page: page.name
)
def test_a_pages_samples_work(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, text in samples(page.read_text("utf-8")):
        if kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif kind == "command":
            assert exit_status(text) == expected_status(text), text
        elif kind == "report":
            command = [sys.executable, "-m", "redalloc_gui", *arguments(text)]
            done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, timeout=300)
            assert done.returncode == 0, done.stderr
        else:
            path = tmp_path / f"sample.{kind}"
            path.write_text(text, "utf-8")
            assert redalloc.solve(redalloc.load(path)).status == "optimal", text


def test_the_tutorial_quotes_its_parts_list_and_what_each_command_prints(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    printed, quotes = "", 0
    for _, language, block in BLOCK.findall(page):
        if language == "csv":
            assert block == (ROOT / "docs" / "pump-station.csv").read_text("utf-8")
        elif language == "text":
            assert " ".join(block.split()) in " ".join(printed.split())
            quotes += 1
        else:
            for kind, text in samples(f"```{language}\n{block}```"):
                if kind == "command":
                    assert exit_status(text) == expected_status(text), text
            printed = "".join(capsys.readouterr())
    assert quotes >= 5


def test_every_kind_of_sample_is_found():
    page = (
        "```sh\npython3 run.py test\npython3 run.py solve a\nredalloc curve a \\\n--json\nredalloc-gui a\n"
        "redalloc-gui a --report b\npython3 run.py a --report c\n```\n"
        '```json\n{"status": 1}\n```\n```json\n{"format": 1}\n```\n- Item\n  ```python\n  pass\n  ```\n```csv\na\n```\n'
    )
    kinds = [kind for kind, _ in samples(page)]
    assert kinds == ["command", "command", "report", "report", "json", "python", "csv"]
