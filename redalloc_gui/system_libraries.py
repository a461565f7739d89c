"""Finds the libraries that Qt needs and a Linux system lacks, and names their packages.

It needs only the standard library, since it runs when Qt cannot be loaded, and in run.py before anything is installed.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

# Where a system library's package is not named after its file, by the file's name less "lib" and ".so".
_DEBIAN_NAMES = {"glib-2.0": "libglib2.0-0", "gthread-2.0": "libglib2.0-0", "X11": "libx11-6", "z": "zlib1g"}
_ARCH_NAMES = {
    "xcb-cursor": "xcb-util-cursor",
    "xcb-icccm": "xcb-util-wm",
    "xcb-image": "xcb-util-image",
    "xcb-keysyms": "xcb-util-keysyms",
    "xcb-render-util": "xcb-util-renderutil",
    "xcb-util": "xcb-util",
    "GL": "libglvnd",
    "EGL": "libglvnd",
    "X11-xcb": "libx11",
    "dbus-1": "dbus",
    "fontconfig": "fontconfig",
    "freetype": "freetype2",
    "glib-2.0": "glib2",
    "gthread-2.0": "glib2",
}


def missing_libraries(pyside_folders: Iterable[str | Path], on_screen: bool) -> list[str]:
    """Those that Qt's platform plug-in links to: the one for X11, or else the one that draws without a screen."""
    if sys.platform != "linux" or not shutil.which("ldd"):
        return []
    plugin = "libqxcb.so" if on_screen else "libqoffscreen.so"
    paths = [Path(folder, "Qt", "plugins", "platforms", plugin) for folder in pyside_folders]
    listing = subprocess.run(["ldd", *paths], capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"}).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def package_manager() -> str | None:
    return next(filter(shutil.which, ("apt-get", "dnf", "zypper", "pacman")), None)


def install_command(libraries: list[str], manager: str) -> list[str]:
    parts = [(name.split(".so")[0][3:], name.rsplit(".", 1)[1]) for name in libraries]
    if manager == "apt-get":
        names = {
            _DEBIAN_NAMES.get(stem, f"lib{stem.lower()}{'-' * stem[-1].isdigit()}{number}") for stem, number in parts
        }
        return ["apt-get", "install", "-y", *sorted(names)]
    if manager == "pacman":
        names = {
            _ARCH_NAMES.get(stem, "libxcb" if stem.startswith("xcb") else f"lib{stem.lower()}") for stem, _ in parts
        }
        return ["pacman", "-S", "--needed", "--noconfirm", *sorted(names)]
    return [manager, "install", "-y", *(f"{name}()(64bit)" for name in libraries)]


def advice(libraries: list[str]) -> str:
    manager = package_manager()
    if manager is None:
        return f"Qt needs these system libraries. Install them, then try again: {' '.join(libraries)}"
    command = shlex.join(install_command(libraries, manager))
    return f"Qt needs some system libraries. Run this, then try again:\n    sudo {command}"


def advice_for_this_python(on_screen: bool) -> str | None:
    """How to install what the running program's Qt lacks, or None if it lacks nothing."""
    pyside = find_spec("PySide6")
    libraries = missing_libraries((pyside and pyside.submodule_search_locations) or [], on_screen)
    return advice(libraries) if libraries else None
