"""Asks for the name of a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QDir
from PySide6.QtWidgets import QFileDialog, QWidget

from redalloc_gui import storage
from redalloc_gui.widgets.labels import confirm

PROJECTS = {".redalloc": "RedAlloc project"}
TABLES = {".xlsx": "Excel workbook", ".csv": "CSV table"}
PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}
REPORTS = {".pdf": "PDF report", ".html": "HTML report"}
_TABLE_PATTERNS = "*.csv *.tsv *.txt *.md *.xlsx *.xlsm *.xls *.ods"


def _folder(near: Path | None = None) -> Path:
    """The file's folder, or else the last used, or else home. `Path.is_dir` would raise where one is out of reach."""
    wanted = dict.fromkeys([str(near.parent) if near else "", str(storage.settings().value("folder") or "")])
    return Path(next(filter(os.path.isdir, wanted), QDir.homePath()))


def _remembered(name: str) -> Path | None:
    if name:
        storage.settings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def ask_to_read(parent: QWidget, title: str, projects_too: bool) -> Path | None:
    wanted = f"Projects and tables (*.redalloc {_TABLE_PATTERNS})" if projects_too else f"Tables ({_TABLE_PATTERNS})"
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_folder()), f"{wanted};;All files (*)")[0])


def ask_to_write(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str], near: Path | None) -> Path | None:
    """The name that comes back ends in one of the kinds' suffixes."""
    filters = {f"{label} (*{suffix})": suffix for suffix, label in kinds.items()}
    offered = _folder(near) / (re.sub(r'[\\/:*?"<>|]', "-", stem) + next(iter(kinds)))
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(offered), ";;".join(filters))
    path = _remembered(name)
    if path is None or path.suffix.lower() in kinds:
        return path
    # The dialog asked about overwriting only under the name without its suffix.
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    free = not os.path.exists(path) or confirm(parent, f"{path.name} already exists.", "Do you want to replace it?")
    return path if free else None
