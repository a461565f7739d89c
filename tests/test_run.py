"""run.py's decisions. Nothing is installed or started here."""

import ast
import sys

import pytest

import run
from tests.known import ROOT

LIBRARIES = ["libxcb-icccm.so.4", "libxcb-keysyms.so.1", "libEGL.so.1", "libdbus-1.so.3", "libglib-2.0.so.0"]


@pytest.fixture
def calls(monkeypatch):
    made = []
    monkeypatch.setattr(run, "prepare", lambda extra: made.append(extra))
    monkeypatch.setattr(run, "prepare_qt", lambda on_screen: made.append("screen" if on_screen else "offscreen"))
    monkeypatch.setattr(run, "python", lambda *arguments, cwd=None: made.append(" ".join(arguments)) or 3)
    monkeypatch.setenv("DISPLAY", ":99")
    return made


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """The set-up commands that would have run, for a copy of the project."""
    made = []
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    for name, path in {"ROOT": tmp_path, "VENV": tmp_path, "PYTHON": tmp_path / "pyproject.toml"}.items():
        monkeypatch.setattr(run, name, path)
    monkeypatch.setattr(run, "quietly", lambda command: made.append(command) or True)
    return made


def test_it_needs_only_the_standard_library():
    nodes = list(ast.walk(ast.parse((ROOT / "run.py").read_text("utf-8"), feature_version=(3, 7))))
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert modules | {node.module for node in nodes if isinstance(node, ast.ImportFrom)} <= sys.stdlib_module_names


@pytest.mark.parametrize(
    ("manager", "packages"),
    [
        ("apt-get", "install -y libdbus-1-3 libegl1 libglib2.0-0 libxcb-icccm4 libxcb-keysyms1"),
        ("pacman", "-S --needed --noconfirm dbus glib2 libglvnd xcb-util-keysyms xcb-util-wm"),
        ("dnf", "install -y " + " ".join(f"{name}()(64bit)" for name in LIBRARIES)),
    ],
)
def test_system_packages_are_named_for_each_distribution(manager, packages):
    assert run.install_command(LIBRARIES, manager) == [manager, *packages.split()]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", [None, "screen", "-m redalloc_gui"]),
        ("a.csv --report a.pdf", [None, "offscreen", "-m redalloc_gui a.csv --report a.pdf"]),
        ("solve a.csv --json", [None, "-m redalloc solve a.csv --json"]),
        ("test -k tables", ["test", "offscreen", "-m pytest -k tables"]),
    ],
)
def test_arguments_and_the_exit_status_are_passed_on(arguments, expected, calls):
    assert (run.run(arguments.split()), calls) == (3, expected)


def test_help_sets_nothing_up(calls, capsys):
    assert (run.run(["--help"]), calls) == (0, [])
    assert "python3 run.py test" in capsys.readouterr().out


def test_packages_are_installed_again_only_when_the_pins_change(steps, tmp_path):
    run.prepare()
    assert [command[2] for command in steps] == ["venv", "pip"]
    run.prepare()
    assert len(steps) == 2
    run.prepare("test")
    assert (len(steps), "pytest" in steps[-1]) == (3, True)
    (tmp_path / "constraints.txt").write_text("numpy==2.0\n")
    run.prepare()
    assert len(steps) == 4


def test_a_failed_install_says_so_and_is_tried_again(steps, monkeypatch, capsys):
    monkeypatch.setattr(run, "quietly", lambda command: steps.append(command) or "pip" not in command)
    monkeypatch.setattr(sys, "argv", ["run.py", "solve"])
    assert (run.main(), run.main()) == (1, 1)
    assert [command[2] for command in steps] == ["venv", "pip", "pip"]
    assert "Check the network" in capsys.readouterr().err


def test_without_permission_the_exact_command_is_printed(steps, monkeypatch):
    monkeypatch.setattr(run, "missing_libraries", lambda on_screen: LIBRARIES[:1])
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(run.SetupError, match="sudo apt-get install -y libxcb-icccm4"):
        run.prepare_qt(on_screen=True)
    assert not steps
