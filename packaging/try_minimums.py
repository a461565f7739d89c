"""Runs the tests in a new environment with the oldest version of each package that pyproject.toml allows.

Start it with the oldest Python that is allowed, since those versions have no wheels for the newest. Further arguments
go to pytest.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from smoke import ROOT
from try_install import new_environment, pip


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest = [each.replace(">=", "==") for each in project["dependencies"]]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        programs = new_environment(Path(temporary))
        pip(programs, "install", "--only-binary", ":all:", *oldest, *project["optional-dependencies"]["test"])
        command = [programs / "python", "-m", "pytest", "--numprocesses=auto", *sys.argv[1:]]
        return subprocess.run(command, cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
