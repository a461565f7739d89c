"""Finds the icons, the examples and the guide, in a checkout, a wheel or the executable."""

import os
from pathlib import Path


def _shipped(folder: str) -> Path:
    package = Path(__file__).parent
    return package / folder if os.path.isdir(package / folder) else package.parent / folder


def resource_path(name: str) -> Path:
    return _shipped("resources") / name


def guide_path() -> Path:
    return _shipped("docs") / "using.md"
