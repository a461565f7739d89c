"""Where the settings, the log and unsaved work are kept."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_RECENT_FILES = 8


def folder() -> Path:
    """REDALLOC_HOME moves it, for a copy that runs from a stick."""
    general = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("REDALLOC_HOME") or Path(general) / "RedAlloc")


def settings() -> QSettings:
    return QSettings(str(folder() / "settings.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    stored = settings().value("recent") or []  # A list of one comes back as text.
    return [Path(each) for each in (stored if isinstance(stored, list) else [stored]) if isinstance(each, str)]


def remember_file(path: Path, keep: bool = True) -> None:
    paths = [path] * keep + [each for each in recent_files() if each != path]
    settings().setValue("recent", [str(each) for each in paths[:_RECENT_FILES]])
    if keep:
        settings().setValue("resume", True)


def last_project() -> Path | None:
    """The project to start with: the latest to be opened or saved, unless it has since failed to open."""
    return None if str(settings().value("resume")).lower() == "false" else next(iter(recent_files()), None)


def forget_last_project() -> None:
    settings().setValue("resume", False)
