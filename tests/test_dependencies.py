"""What pyproject.toml declares, what constraints.txt pins and what the source imports agree.

packaging/try_minimums.py runs the tests on the declared minimums themselves.
"""

import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.known import ROOT
from tests.test_imports import imports_of

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = [Requirement(each) for each in PROJECT["dependencies"]]
EXTRAS = [Requirement(each) for group in PROJECT["optional-dependencies"].values() for each in group]
PINS = [Requirement(line) for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if line[0] != "#"]


def test_every_package_that_the_program_needs_has_a_minimum():
    assert [each.name for each in NEEDED if [limit.operator for limit in each.specifier] != [">="]] == []


def test_every_declared_package_is_pinned_to_a_version_that_is_allowed():
    for declared in NEEDED + EXTRAS:
        pins = [each for each in PINS if canonicalize_name(each.name) == canonicalize_name(declared.name)]
        versions = [limit.version for each in pins for limit in each.specifier]
        assert versions and all(version in declared.specifier for version in versions), declared


def test_every_package_that_the_source_imports_is_declared():
    own, providers = ("redalloc", "redalloc_gui"), packages_distributions()
    imported = {name.partition(".")[0] for each in own for names in imports_of(each).values() for name in names}
    declared = {canonicalize_name(each.name) for each in NEEDED} | {"shiboken6"}  # PySide6 brings its own version.
    outside = imported - sys.stdlib_module_names - set(own)
    assert "numpy" in outside
    assert {name for name in outside if declared.isdisjoint(map(canonicalize_name, providers[name]))} == set()
