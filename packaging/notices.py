"""Gathers the licence of everything that goes into the executable."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_INTRODUCTION = """RedAlloc is built with the software below. Each one's licence is in the folder of its name,
or among the GNU licences.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They are unmodified shared libraries in
the program's folder, which you may replace. The Qt Project publishes their source code.

"""


def write_notices(entries: list[tuple[str, str, str]], folder: Path) -> None:
    """`entries` are PyInstaller's: a name, the file that it came from, and a kind."""
    shutil.rmtree(folder, ignore_errors=True)
    sources = {Path(source).resolve() for _, source, _ in entries if source}
    python = [Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"]
    found = {f"Python {sys.version.split()[0]}": ("PSF-2.0", python)}
    for package in metadata.distributions():
        files = {Path(str(file.locate())).resolve(): file for file in package.files or ()}
        if sources & files.keys():
            sources -= files.keys()
            texts = [path for path, file in files.items() if _is_licence(file)]
            found[f"{package.name} {package.version}"] = (_licence_name(package), texts)
    found |= _system_libraries(sources)
    # Qt's wheels come without the text of their licence.
    gnu = Path(os.environ.get("REDALLOC_GNU_LICENCES", "/usr/share/common-licenses"))
    if not (gnu / "LGPL-3").is_file():
        print(f"Do not pass this build on: it lacks the text of the LGPL, which is not in {gnu}.", file=sys.stderr)
    found["GNU licences"] = ("for Qt and others", [gnu / name for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "GPL-2")])
    for name, (_, texts) in found.items():
        for number, path in enumerate(sorted(path for path in texts if path.is_file()), 1):
            (folder / name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name / f"{number:02}-{path.name}")
    lines = [f"{name}: {licence}" for name, (licence, _) in sorted(found.items(), key=lambda each: each[0].lower())]
    (folder / "README.txt").write_text(_INTRODUCTION + "\n".join(lines) + "\n", encoding="utf-8")


def _is_licence(file: metadata.PackagePath) -> bool:
    return file.suffix not in (".py", ".pyc") and bool(_LICENCE_FILE.search(file.name) or "licenses" in file.parts)


def _licence_name(package: metadata.Distribution) -> str:
    fields = package.metadata
    classified = [each.split(" :: ")[-1] for each in fields.get_all("Classifier", []) if each.startswith("License")]
    stated = [*fields.get_all("License-Expression", []), *fields.get_all("License", []), *classified]
    return next((each for each in stated if len(each) < 100), "see its folder")


def _system_libraries(sources: set[Path]) -> dict[str, tuple[str, list[Path]]]:
    """Those taken from the machine that builds, where its package manager is Debian's."""
    if not shutil.which("dpkg-query"):
        return {}
    patterns = [f"*/{path.name}" for path in sources if ".so" in path.name and path.is_relative_to("/usr/lib")]
    listing = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    names = {line.split(":")[0] for line in listing.splitlines()}
    return {name: ("see its folder", [Path("/usr/share/doc") / name / "copyright"]) for name in names}
