#!/usr/bin/env python3
"""Sets RedAlloc up on first use, then runs it. It needs only Python.

python3 run.py [FILE]                         open the window
python3 run.py FILE --report OUT              write a PDF or HTML report
python3 run.py COMMAND FILE                   the command line, such as solve; `help` lists its commands
python3 run.py test                           run the tests on every core; further arguments go to pytest
python3 run.py check                          run ruff and mypy
python3 run.py build                          make the executable in dist/
python3 run.py benchmark NAME                 run a module of benchmarks/
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv-{}.{}".format(*sys.version_info)
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
ON_EVERY_CORE = ("--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal")


# What pip prints when other versions would fail too. A retry that succeeded is no evidence, so only the last counts.
OBSTACLES = {
    r"No space left|Disk quota|Errno 28|WinError 112": "the disk is full. Make room",
    r"CERTIFICATE_VERIFY_FAILED|ssl-verification-failed": "pip does not trust the server's certificate. Set PIP_CERT",
    r"ssl-missing|ssl module in Python is not available": "this Python was built without SSL. Install another",
    r"Retry\(total=0|Max retries exceeded|HTTP error \d|(ReadTimeout|Protocol)Error:|"
    r"connection-(failed|timeout)|incomplete-download": "the download failed. Check the network or proxy",
    r"Long Path|WinError 206": "the folder's path is too long for Windows. Move the folder higher up",
    r"Errno (13|30)\b|WinError (5|32)\b": "the environment is read-only or in use. Close RedAlloc, check the folder",
}
NO_WHEEL = r"No matching distribution|ResolutionImpossible|requires a different Python"


class SetupError(Exception):
    pass


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def quietly(command: list[str]) -> bool:
    """Runs a set-up step. Its output goes to standard error, so that `solve --json` prints nothing else."""
    return subprocess.run(command, stdout=sys.stderr, stdin=subprocess.DEVNULL).returncode == 0


def pip_install(arguments: list[str]) -> str | None:
    """What pip printed if it failed, or else None. It takes wheels only, since few computers can compile SciPy."""
    options = ["--quiet", "--disable-pip-version-check", "--only-binary", ":all:"]
    command = [str(PYTHON), "-m", "pip", "install", *options, *arguments]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    return done.stdout + done.stderr if done.returncode else None


def this_computer() -> str:
    system = f"macOS {platform.mac_ver()[0]}" if sys.platform == "darwin" else platform.system()
    details = filter(None, [platform.machine(), " ".join(platform.libc_ver()).strip()])
    bits = "32-bit " * (sys.maxsize < 2**32)
    return "{}Python {}.{} on {} ({})".format(bits, *sys.version_info[:2], system, ", ".join(details))


def obstacle(output: str) -> str | None:
    return next((cause for pattern, cause in OBSTACLES.items() if re.search(pattern, output)), None)


def install(packages: list[str], pins: Path) -> None:
    """The pinned versions, or where they have no wheels, the newest that have and that pyproject.toml allows."""
    output = pip_install(["-c", str(pins), *packages])
    if output and re.search(NO_WHEEL, output) and not obstacle(output):
        say(f"the pinned versions are not all offered for {this_computer()}. Trying others, which are less tested.")
        output = pip_install(packages)
    if output is None:
        return
    print(output, file=sys.stderr)
    cause = obstacle(output)
    if cause:
        raise SetupError(f"the packages could not be installed: {cause}, and run this again.")
    if re.search(NO_WHEEL, output):
        lacking = re.search(r"No matching distribution found for (\S+)", output)
        raise SetupError(
            f"the package index offers no build of {lacking[1] if lacking else 'some packages'} for {this_computer()}. "
            "Run this with a 64-bit Python from 3.11 to 3.13, or on a newer system."
        )
    raise SetupError("the packages could not be installed. The reason that pip gave is above.")


def prepare(extra: str | None = None) -> None:
    """Makes the environment and installs the pinned packages, unless a stamp shows that this has been done."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {"app": project["dependencies"], **({extra: project["optional-dependencies"][extra]} if extra else {})}
    pins = ROOT / "constraints.txt"
    made = VENV / "made.stamp"
    if not (PYTHON.exists() and made.exists()):
        say(f"first run: making an environment in {VENV.name}.")
        if not quietly([sys.executable, "-m", "venv", "--clear", str(VENV)]):
            package = "python{}.{}-venv".format(*sys.version_info)
            raise SetupError(
                f"cannot make {VENV}. The folder must be writable; on Debian and Ubuntu, also run:\n"
                f"    sudo apt-get install {package}"
            )
        made.touch()
    for group, packages in groups.items():
        stamp, wanted = VENV / f"{group}.stamp", hashlib.sha256(repr(packages).encode() + pins.read_bytes()).hexdigest()
        if stamp.exists() and stamp.read_text() == wanted:
            continue
        say(f"installing the {group} packages. This needs the network once, and takes a minute or two.")
        install(packages, pins)
        stamp.write_text(wanted)


def prepare_qt(on_screen: bool) -> None:
    """Installs the system libraries that Qt lacks if it may, and otherwise says how."""
    from redalloc_gui.system_libraries import advice, install_command, missing_libraries, package_manager

    pyside = list(VENV.glob("lib/*/site-packages/PySide6"))
    libraries = missing_libraries(pyside, on_screen)
    if not libraries:
        return
    manager = package_manager()
    if manager is None:
        raise SetupError(advice(libraries))
    command = install_command(libraries, manager)
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0):
        say(f"installing system libraries for Qt: {shlex.join(command)}")
        if not quietly(prefix + command) and manager == "apt-get":
            quietly([*prefix, "apt-get", "update"])
            quietly(prefix + command)
    libraries = missing_libraries(pyside, on_screen)
    if libraries:
        raise SetupError(advice(libraries))


def python(*arguments: str, cwd: Path | None = None) -> int:
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    child = subprocess.Popen([str(PYTHON), "-P", *arguments], cwd=cwd, env={**os.environ, "PYTHONPATH": path})
    signal.signal(signal.SIGINT, lambda *_: None)  # The child gets Ctrl+C too, and decides what it means.
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    return child.wait()


def run(arguments: list[str]) -> int:
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    prepare(command if command in ("test", "check", "build") else None)
    if command == "check":
        steps = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        return max(python("-m", *step, cwd=ROOT) for step in steps)
    if command == "test":
        prepare_qt(on_screen=False)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each program that a test starts would compile afresh.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The cores are taken by the tests themselves.
        return python("-m", "pytest", *ON_EVERY_CORE, *rest, cwd=ROOT)
    if command == "build":
        prepare_qt(on_screen=True)
        return python(str(ROOT / "packaging" / "build.py"), *rest, cwd=ROOT)
    if command == "benchmark":
        names = sorted(
            path.stem for path in (ROOT / "benchmarks").glob("*.py") if "__main__" in path.read_text("utf-8")
        )
        if not rest or rest[0] not in names:
            raise SetupError(f"name a benchmark: {', '.join(names)}.")
        return python("-m", f"benchmarks.{rest[0]}", *rest[1:], cwd=ROOT)
    if command == "help":
        return python("-m", "redalloc", *rest, "--help")
    wants_report = any(each.startswith("--report") for each in arguments)
    # Any bare word is one of the command line's, which knows its own, unless it names a file for the window.
    names_a_file = os.path.isfile(command) and (wants_report or not rest)
    if command == "--version" or (re.fullmatch("[a-z][a-z-]*", command) and not names_a_file):
        return python("-m", "redalloc", *arguments)
    prepare_qt(on_screen=bool(os.environ.get("DISPLAY")) and not wants_report)
    return python("-m", "redalloc_gui", *arguments)


def main() -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        say("RedAlloc needs Python 3.11 or later; this is {}.{}.".format(*sys.version_info))
        return 1
    try:
        return run(sys.argv[1:])
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
