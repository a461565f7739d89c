"""A report and its pictures hold no control character from a name, and keep the joiners."""

import base64
import re
from xml.etree import ElementTree

import redalloc
from redalloc import Component, Problem, Resource, Subsystem
from redalloc_gui import app
from tests.core.test_safe_text import HOSTILE, PERSIAN, harmful


def test_the_html_report_and_its_pictures_are_safe_and_well_formed(qapp, tmp_path):
    name = f"{HOSTILE} {PERSIAN}"
    part = Component(name, mtbf=9000, use={name: 1}, notes=name)
    pump = Subsystem(name, [part], notes=name)
    problem = Problem([pump], [Resource(name, 3, name)], title=name, notes=name, mission_time=100)
    redalloc.save(problem, tmp_path / "names.redalloc")
    assert app._report(tmp_path / "names.redalloc", tmp_path / "names.html") == 0
    page = (tmp_path / "names.html").read_text("utf-8")
    assert PERSIAN in page and not harmful(page)
    pictures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    assert len(pictures) >= 3
    for picture in pictures:
        assert not harmful(picture.replace("\r\n", "\n")) and ElementTree.fromstring(picture).tag.endswith("svg")
