from pathlib import Path

from redalloc import FileError
from redalloc.disk.atomic import write_atomically
from redalloc_gui.report.content import Findings, blocks
from redalloc_gui.report.markup import html_bytes
from redalloc_gui.report.pdf import pdf_bytes

_FORMATS = {".pdf": pdf_bytes, ".html": html_bytes, ".htm": html_bytes}


def check_report_name(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise FileError(f"Cannot write {path}: a report's name must end in .pdf or .html.")


def write_report(findings: Findings, name: str, path: Path) -> None:
    check_report_name(path)
    content = list(blocks(findings, name))
    write_atomically(path, _FORMATS[path.suffix.lower()](content, findings.answer.problem.title or name))
