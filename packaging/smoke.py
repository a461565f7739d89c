"""Tries the built folder as a user would get it: moved to an awkward path, and started with an empty environment.

On Linux it also works the window by keyboard, for which it needs Xvfb and xdotool.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT = ROOT / "dist" / "RedAlloc"
MEASURES = ("reliability", "availability", "throughput", "pfd")
WINDOW = {"win32": "RedAlloc.exe", "darwin": "RedAlloc.app/Contents/MacOS/RedAlloc"}.get(sys.platform, "RedAlloc")
COMMAND_LINE = "redalloc-cli" + ".exe" * (sys.platform == "win32")


def require(condition: object, what: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 90
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.2)
    require(condition(), what)


def wait_until_idle(process_id: int) -> None:
    """Until no thread of a Linux process has been seen running for half a second. A busy window can miss a key."""
    deadline, quiet_since = time.monotonic() + 90, time.monotonic()
    while time.monotonic() < min(quiet_since + 0.5, deadline):
        for thread in Path(f"/proc/{process_id}/task").glob("*/stat"):
            with contextlib.suppress(OSError):  # The thread may have ended.
                if thread.read_text().rpartition(")")[2].split()[0] in "RD":
                    quiet_since = time.monotonic()
        time.sleep(0.05)


def files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*") if path.is_file()}


class Programs:
    """`window` and `command_line` are the two programs, and `work` is a folder for what they write."""

    def __init__(self, window: Path, command_line: Path, work: Path) -> None:
        self.window, self.command_line, self.work = window, command_line, work
        self.environment = {"REDALLOC_HOME": str(work / "home")}
        if sys.platform == "win32":  # No program starts without it.
            self.environment["SYSTEMROOT"] = os.environ["SYSTEMROOT"]

    def run(self, program: Path, *arguments: object) -> str:
        command = [str(each) for each in (program, *arguments)]
        done = subprocess.run(command, env=self.environment, cwd=self.work, capture_output=True, encoding="utf-8")
        if done.returncode:
            sys.exit(f"FAILED: {command} ended with {done.returncode}:\n{done.stderr}")
        return done.stdout

    def result(self, *arguments: object) -> dict:
        return json.loads(self.run(self.command_line, "solve", "--json", *arguments))

    def solve(self, *arguments: object) -> tuple[str, list[int]]:
        result = self.result(*arguments)
        return result["status"], [subsystem["count"] for subsystem in result["subsystems"]]

    def try_each_measure(self, examples: Path) -> None:
        results = {path: self.result(path) for path in sorted(examples.iterdir())}
        require(all(each["status"] == "optimal" for each in results.values()), "proves every example")
        require(any(each["blocks"] for each in results.values()), "solves a project with blocks")
        for measure in MEASURES:
            path = next((path for path, each in results.items() if each["measure"] == measure), None)
            require(path and 0 < results[path]["unreliability"] < 1, f"solves a case of {measure}")
            self.run(self.window, path, "--report", f"é {measure}.pdf")
            require((self.work / f"é {measure}.pdf").read_bytes().startswith(b"%PDF"), "reports it with no display")

    def try_without_a_window(self, resources: Path) -> None:
        """`resources` is the folder that the programs take their examples, icons and vocabulary from."""
        lacking = files_in(ROOT / "resources") - files_in(resources)
        require(not lacking, f"holds every example, icon and vocabulary file {sorted(lacking) or ''}")
        examples = resources / "examples"
        self.try_each_measure(examples)
        paper, best = examples / "1-paper.redalloc", ("optimal", [6, 6, 5, 4])
        require(self.solve(paper) == self.solve(paper, "--highs") == best, "solves the paper's example, also on HiGHS")
        steps = self.result(paper, "--highs")["two_phase"]
        require(steps["phase_one_solver"] == steps["phase_two_solver"] == "highs", "has HiGHS answer both phases")
        (self.work / "de.csv").write_text("Baugruppe;Ausfallwahrscheinlichkeit;Kosten\nPumpe;0,1;1,5\n", "utf-8")
        require(self.solve("de.csv", "--budget", "Kosten=6") == ("optimal", [4]), "knows German headers")
        self.run(self.command_line, "convert", paper, "pièces.xlsx", "--budget", "Cost=44.6")
        require(self.solve("pièces.xlsx") == ("optimal", [5, 5, 4, 3]), "writes and reads a workbook")
        (self.work / "ru.csv").write_bytes("Name,q,Cost\nНасос охлаждения,0.1,1\nBudget,,3\n".encode("cp1251"))
        require(self.solve("ru.csv") == ("optimal", [3]), "reads a table in a legacy encoding")
        require("Насос" in self.run(self.command_line, "solve", "ru.csv"), "prints UTF-8 into a pipe")
        self.run(self.command_line, "convert", paper, "model.lp")
        require((self.work / "model.p2.lp").stat().st_size, "writes P2 and P3")

    def try_the_window(self) -> None:
        if sys.platform != "linux":
            with subprocess.Popen([self.window], env=self.environment) as process:
                time.sleep(15)
                alive = process.poll() is None
                process.kill()
            require(alive, "keeps its window open")
        else:
            with virtual_screen() as display:
                self._work_the_window(display)
        log = (self.work / "home" / "redalloc.log").read_text(encoding="utf-8")
        require("Unexpected error" not in log, f"logs no error\n{log}".strip())

    def _work_the_window(self, display: str) -> None:
        def xdotool(*arguments: str) -> str:
            environment = {**os.environ, "DISPLAY": display, "LC_ALL": "C.UTF-8"}
            return subprocess.run(["xdotool", *arguments], env=environment, capture_output=True, text=True).stdout

        def shown(title: str) -> list[str]:
            return xdotool("search", "--onlyvisible", "--name", title).split()

        def press(title: str, *keys: str) -> None:
            wait_for(lambda: shown(title), f"shows {title}")
            xdotool("windowfocus", "--sync", shown(title)[0])
            for key in keys:
                wait_until_idle(process.pid)
                xdotool("key", key)

        def name_file(title: str, name: str) -> Path:
            press(title, "ctrl+a")
            xdotool("type", str(self.work / name))
            xdotool("key", "Return")
            wait_for(lambda: not shown(title), f"takes the name {name}")
            return self.work / name

        def written(title: str, name: str) -> bytes:
            path = name_file(title, name)
            wait_for(path.exists, f"writes {name}")
            return path.read_bytes()

        shutil.copy(self.work / "pièces.xlsx", self.work / "parts.xlsx")
        with subprocess.Popen([self.window], env={**self.environment, "DISPLAY": display}) as process:
            try:
                press("^Example 1", "alt+f", "e", "r")
                require(b"\nS1,6," in written("^Export the Results", "results.csv"), "solves in the window")
                press("^Example 1", "alt+f", "e", "c")
                require(b">0.999<" in written("^Save the Curve", "curve.svg"), "plots")
                press("^Example 1", "ctrl+i")
                name_file("^Import a Table", "parts.xlsx")
                press("^Import parts", "alt+i")
                # The button works only once the workbook has been read.
                wait_for(lambda: shown("^parts") or xdotool("key", "alt+i"), "imports")
                press("^parts", "ctrl+s")
                written("^Save As", "saved.redalloc")
                require(self.solve("saved.redalloc")[1] == [5, 5, 4, 3], "saves the imported workbook")
                press("^saved", "ctrl+p")
                press("^Write a Report", "Return")  # The sections come first, and then the file, under one title.
                wait_until_idle(process.pid)
                require(written("^Write a Report", "report.pdf").startswith(b"%PDF"), "writes a report")
                press("^saved", "F1")
                press("^RedAlloc Guide", "Escape")
                press("^saved", "ctrl+q")
                require(process.wait(60) == 0, "quits cleanly")
            finally:
                process.kill()


@contextlib.contextmanager
def virtual_screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder, work = Path(temporary) / "Mes outils à moi" / "RedAlloc é", Path(temporary) / "work"
        shutil.copytree(BUILT, folder, symlinks=True)
        work.mkdir()
        require("numpy" in (folder / "licences" / "README.txt").read_text(encoding="utf-8"), "holds the licences")
        programs = Programs(folder / WINDOW, folder / COMMAND_LINE, work)
        programs.try_without_a_window(next(folder.rglob("redalloc/resources")))
        programs.run(programs.command_line, folder / "examples" / "6-bridge.redalloc", "--report", "bridge.pdf")
        require((work / "bridge.pdf").read_bytes().startswith(b"%PDF"), "writes a report from the command line")
        programs.try_the_window()
        if sys.platform == "linux":
            subprocess.run([folder / "register.sh"], env={"HOME": str(work), "PATH": os.defpath}, check=True)
            entry = (work / ".local/share/applications/redalloc.desktop").read_text(encoding="utf-8")
            require(f'Exec="{folder / WINDOW}" %f' in entry, "registers itself for .redalloc files")


if __name__ == "__main__":
    main()
