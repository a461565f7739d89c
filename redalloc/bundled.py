"""Finds the icons and examples, in a checkout, a wheel or the executable."""

from pathlib import Path


def resource_path(name: str) -> Path:
    package = Path(__file__).parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name
