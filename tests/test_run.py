"""run.py's decisions. No network is used here, and the environment is left as it is."""

import ast
import re
import sys
import zipfile
from importlib.util import find_spec

import pytest

import run
from redalloc import cli
from redalloc_gui import system_libraries
from tests.known import ROOT

LIBRARIES = ["libxcb-icccm.so.4", "libxcb-keysyms.so.1", "libEGL.so.1", "libdbus-1.so.3", "libglib-2.0.so.0"]


@pytest.fixture
def calls(monkeypatch):
    made = []
    monkeypatch.setattr(run, "prepare", lambda extra: made.append(extra))
    monkeypatch.setattr(run, "prepare_qt", lambda on_screen: made.append("screen" if on_screen else "offscreen"))
    monkeypatch.setattr(run, "python", lambda *arguments, cwd=None: made.append(" ".join(arguments)) or 3)
    monkeypatch.setattr(run.os, "environ", {"DISPLAY": ":99"})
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
    monkeypatch.setattr(run, "pip_install", lambda arguments: made.append(["python", "-m", "pip", *arguments]))
    return made


@pytest.mark.parametrize("name", ["run.py", "redalloc_gui/__init__.py", "redalloc_gui/system_libraries.py"])
def test_it_needs_only_the_standard_library(name):
    nodes = list(ast.walk(ast.parse((ROOT / name).read_text("utf-8"), feature_version=(3, 7))))
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)} - {system_libraries.__name__}
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names


@pytest.mark.parametrize(
    ("manager", "packages"),
    [
        ("apt-get", "install -y libdbus-1-3 libegl1 libglib2.0-0 libxcb-icccm4 libxcb-keysyms1"),
        ("pacman", "-S --needed --noconfirm dbus glib2 libglvnd xcb-util-keysyms xcb-util-wm"),
        ("dnf", "install -y " + " ".join(f"{name}()(64bit)" for name in LIBRARIES)),
    ],
)
def test_system_packages_are_named_for_each_distribution(manager, packages):
    assert system_libraries.install_command(LIBRARIES, manager) == [manager, *packages.split()]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", [None, "screen", "-m redalloc_gui"]),
        ("a.csv --report a.pdf", [None, "offscreen", "-m redalloc_gui a.csv --report a.pdf"]),
        ("solve a.csv --json", [None, "-m redalloc solve a.csv --json"]),
        ("compare a.csv b.csv", [None, "-m redalloc compare a.csv b.csv"]),
        ("inspect a.xlsx", [None, "-m redalloc inspect a.xlsx"]),
        ("--version", [None, "-m redalloc --version"]),
        ("help", [None, "-m redalloc --help"]),
        ("help curve", [None, "-m redalloc curve --help"]),
        ("test -k tables", ["test", "offscreen", f"-m pytest {' '.join(run.ON_EVERY_CORE)} -k tables"]),
    ],
)
def test_arguments_and_the_exit_status_are_passed_on(arguments, expected, calls):
    assert (run.run(arguments.split()), calls) == (3, expected)


def test_every_command_of_the_command_line_reaches_it(calls, capsys):
    with pytest.raises(SystemExit):
        cli.main(["--help"])
    commands = re.findall(r"^    (\S+)", capsys.readouterr().out, re.MULTILINE)
    assert {"solve", "convert"} < set(commands)
    for command in commands:
        run.run([command, "a.csv"])
        assert calls[-1] == f"-m redalloc {command} a.csv"


@pytest.mark.parametrize(
    ("arguments", "module"),
    [("curve", "redalloc_gui"), ("curve --report a.pdf", "redalloc_gui"), ("curve a.csv", "redalloc")],
)
def test_a_file_may_have_the_name_of_a_command(arguments, module, calls, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "curve").touch()
    run.run(arguments.split())
    assert calls[-1] == f"-m {module} {arguments}"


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


NOT_FOUND = "ERROR: No matching distribution found for scipy>=1.14\n"
RETRY = "WARNING: Retrying (Retry(total={}, connect=None)) after connection broken by 'Read timed out.'\n"


@pytest.mark.parametrize(
    ("output", "tries", "cause"),
    [
        (RETRY.format(0) + NOT_FOUND, 1, "Check the network"),
        (RETRY.format(4) + NOT_FOUND, 2, "no build of scipy>=1.14 for "),
        (RETRY.format(0) + "CERTIFICATE_VERIFY_FAILED", 1, "certificate"),
        ("OSError: [Errno 28] No space left on device", 1, "the disk is full"),
        ("OSError: [WinError 5] Access is denied", 1, "read-only or in use"),
        ("error: proxy-connection-failed", 1, "Check the network"),
        ("error: ssl-missing", 1, "without SSL"),
        ("Something new", 1, "that pip gave is above"),
    ],
)
def test_a_failed_install_names_its_cause_and_is_tried_again(output, tries, cause, steps, monkeypatch, capsys):
    monkeypatch.setattr(run, "pip_install", lambda arguments: steps.append(arguments) or output)
    monkeypatch.setattr(sys, "argv", ["run.py", "solve"])
    assert (run.main(), run.main(), len(steps)) == (1, 1, 1 + 2 * tries)
    said = capsys.readouterr().err
    verdict = said.splitlines()[-1]
    assert (output in said, cause in verdict, "network" in verdict) == (True, True, "network" in cause)


@pytest.mark.skipif(find_spec("pip") is None, reason="This Python has no pip.")
def test_pip_falls_back_on_a_version_that_has_a_wheel(tmp_path, monkeypatch, capsys):
    for version, tag in (("1.0", "py3-none-any"), ("2.0", "cp27-cp27m-win32")):
        with zipfile.ZipFile(tmp_path / f"sample-{version}-{tag}.whl", "w") as wheel:
            folder = f"sample-{version}.dist-info"
            wheel.writestr(f"{folder}/METADATA", f"Metadata-Version: 2.1\nName: sample\nVersion: {version}\n")
            wheel.writestr(f"{folder}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
            wheel.writestr(f"{folder}/RECORD", "")
    (pins := tmp_path / "pins.txt").write_text("sample==2.0\n")
    monkeypatch.setattr(run, "PYTHON", sys.executable)
    local = ["--no-index", "--find-links", str(tmp_path), "--target", str(tmp_path / "target")]
    run.install([*local, "sample>=1"], pins)
    assert (tmp_path / "target" / "sample-1.0.dist-info").is_dir()
    assert "Trying others" in capsys.readouterr().err
    with pytest.raises(run.SetupError, match=r"no build of sample>=2 for .*Python 3"):
        run.install([*local, "sample>=2"], pins)


def test_without_permission_the_exact_command_is_printed(steps, monkeypatch):
    monkeypatch.setattr(system_libraries, "missing_libraries", lambda *_: LIBRARIES[:1])
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(run.SetupError, match="sudo apt-get install -y libxcb-icccm4"):
        run.prepare_qt(on_screen=True)
    assert not steps
