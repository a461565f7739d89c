"""Installs the wheel, and then the last commit by its git URL, each into a new environment, and tries both programs."""

import subprocess
import sys
import tempfile
from pathlib import Path

from smoke import ROOT, Programs

FIND_RESOURCES = "from redalloc.bundled import resource_path; print(resource_path(''))"


def new_environment(folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return folder / ("Scripts" if sys.platform == "win32" else "bin")


def pip(programs: Path, *arguments: object) -> None:
    command = [programs / "python", "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    subprocess.run([str(each) for each in command], check=True, cwd=programs)


def main() -> None:
    for kind in ("wheel", "git"):
        print(f"From {kind}:", flush=True)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            work = Path(temporary)
            folder = new_environment(work / "environment")
            if kind == "wheel":
                pip(folder, "wheel", "--no-deps", "--wheel-dir", work, ROOT)
            pip(folder, "install", next(work.glob("*.whl")) if kind == "wheel" else f"git+{ROOT.as_uri()}")
            programs = Programs(folder / "redalloc-gui", folder / "redalloc", work)
            programs.try_without_a_window(Path(programs.run(folder / "python", "-c", FIND_RESOURCES).strip()))
            programs.try_the_window()


if __name__ == "__main__":
    main()
