from pathlib import Path

from redalloc import FileError
from redalloc.disk.atomic import write_atomically
from redalloc_gui.report.content import Findings
from redalloc_gui.report.markup import html_bytes
from redalloc_gui.report.pdf import pdf_bytes
from redalloc_gui.report.sections import blocks

_FORMATS = {".pdf": pdf_bytes, ".html": html_bytes, ".htm": html_bytes}


def check_report_name(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise FileError(f"Cannot write {path}: a report's name must end in .pdf or .html.")


def report_bytes(findings: Findings, name: str, path: Path) -> bytes:
    """In the format that the path asks for. It touches no widget, and so can run on a thread."""
    check_report_name(path)
    return _FORMATS[path.suffix.lower()](list(blocks(findings, name)), findings.answer.problem.title or name)


def write_report(findings: Findings, name: str, path: Path) -> None:
    write_atomically(path, report_bytes(findings, name, path))
