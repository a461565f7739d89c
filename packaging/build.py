"""Makes dist/RedAlloc and an archive of it, for the system that it runs on. Start it with `python3 run.py build`."""

import filecmp
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from redalloc.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build", ROOT / "dist"
ICON = ROOT / "resources" / "icons" / "redalloc.svg"
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
MOST_MEGABYTES = {"folder": 250, "archive": 100}


def draw_icons() -> None:
    for suffix, size in (("ico", 256), ("icns", 512)):
        image = QImage(size, size, QImage.Format.Format_ARGB32)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(str(ICON)).render(painter)
        if not image.save(str(WORK / f"redalloc.{suffix}")):
            sys.exit(f"Qt cannot write the icon as .{suffix}.")


def has_search_path(library: Path) -> bool:
    headers = subprocess.run(["objdump", "--private-headers", library], capture_output=True, check=True).stdout
    return b"RPATH" in headers or b"RUNPATH" in headers


def shrink_for_linux(libraries: Path) -> None:
    # A wheel's file that has been given a search path was patched for it, in ways that strip can corrupt.
    own = [*libraries.glob("libpython*"), *libraries.glob("python3*/lib-dynload/*.so")]
    unpatched = [path for path in libraries.glob("scipy/**/*.so") if not has_search_path(path)]
    subprocess.run(["strip", "--strip-unneeded", *own, *unpatched], check=True)
    for copy in libraries.glob("scipy.libs/*"):
        twin = libraries / "numpy.libs" / copy.name
        if twin.exists() and filecmp.cmp(copy, twin, shallow=False):
            copy.unlink()
            copy.symlink_to(os.path.relpath(twin, copy.parent))


def assemble(folder: Path) -> None:
    if SYSTEM == "macos":  # The application holds its own copy of the libraries.
        shutil.rmtree(folder)
        folder.mkdir()
        shutil.move(DIST / "RedAlloc.app", folder)
        (folder / "redalloc-cli").symlink_to("RedAlloc.app/Contents/MacOS/redalloc-cli")
    else:
        shutil.copytree(HERE / SYSTEM, folder, dirs_exist_ok=True)
    if SYSTEM == "linux":
        (folder / "redalloc-cli").symlink_to("RedAlloc")
        shrink_for_linux(folder / "_internal")
    shutil.copytree(ROOT / "resources" / "examples", folder / "examples")
    shutil.copytree(WORK / "licences", folder / "licences")
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "README.md", folder)


def main() -> int:
    folder = DIST / "RedAlloc"
    WORK.mkdir(exist_ok=True)
    draw_icons()
    options = ["--noconfirm", "--clean", "--log-level", "WARN", "--distpath", str(DIST), "--workpath", str(WORK)]
    # PyInstaller imports pyqtgraph to look at it, and that must not need a display.
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "PYQTGRAPH_QT_LIB": "PySide6"}
    environment["PYINSTALLER_STRICT_BUNDLE_CODESIGN_ERROR"] = "1"
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", *options, str(HERE / f"{SYSTEM}.spec")], env=environment, check=True
    )
    assemble(folder)
    name = f"RedAlloc-{__version__}-{SYSTEM}-{platform.machine().lower()}"
    archive = shutil.make_archive(str(DIST / name), "zip" if SYSTEM == "windows" else "gztar", DIST, folder.name)
    megabytes = {
        "folder": sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir()) / 1e6,
        "archive": os.path.getsize(archive) / 1e6,
    }
    print(f"{folder}: {megabytes['folder']:.0f} MB\n{archive}: {megabytes['archive']:.0f} MB")
    too_large = [kind for kind, most in MOST_MEGABYTES.items() if megabytes[kind] > most]
    for kind in too_large:
        print(f"The {kind} is larger than its limit of {MOST_MEGABYTES[kind]} MB.", file=sys.stderr)
    return int(bool(too_large))


if __name__ == "__main__":
    sys.exit(main())
