"""What the three PyInstaller specs share: two programs over one folder of trimmed libraries."""

import re
from pathlib import Path

from notices import write_notices
from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.depend.bindepend import get_imports

HERE = Path(__file__).parent
ROOT = HERE.parent
WORK = ROOT / "build"
# Not "redalloc", which is the same name as "RedAlloc" on Windows and macOS.
WINDOW, COMMAND_LINE = "RedAlloc", "redalloc-cli"

_OPENGL_MODULES = ["PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"]
_EXCLUDED_MODULES = [
    *_OPENGL_MODULES,
    *(f"PySide6.Qt{name}" for name in ("Network", "DBus", "Qml", "Quick", "Sql", "UiTools", "PrintSupport", "Xml")),
    *(f"pyqtgraph.{name}" for name in ("examples", "opengl", "jupyter", "flowchart", "console", "canvas", "dockarea")),
    *(f"scipy.{name}" for name in ("stats", "signal", "ndimage", "interpolate", "integrate", "io", "cluster", "odr")),
    *("tkinter", "setuptools", "pkg_resources", "pytest", "_pytest", "hypothesis", "mypy", "pygments", "pypdf", "PIL"),
    *("ssl", "_ssl", "_hashlib", "sqlite3", "curses", "readline", "pydoc_data", "lib2to3", "PyInstaller", "matplotlib"),
]
_KEPT_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland|offscreen|windows|cocoa)\b|platforminputcontexts/(?!.*virtualkeyboard)|styles/|"
    r"wayland-(shell-integration/libxdg|decoration-client/libbradient)|platformthemes/libqxdgdesktopportal"
)
_DROPPED = re.compile(r"/translations/|pulp/solverdir/.*/|opengl32sw|pyqtgraph/(examples|icons/peegee)|/tests?/")


def _posix(entry):
    return entry[0].replace("\\", "/")


def _wanted(entry):
    name = _posix(entry)
    return not _DROPPED.search(name) and ("/plugins/" not in name or _KEPT_PLUGINS.search(name))


def _trim(analysis):
    """Drops unused plug-ins and data, and then each shared library that only they needed."""
    binaries = list(filter(_wanted, analysis.binaries))
    libraries = {}
    for entry in binaries:
        libraries.setdefault(Path(entry[0]).name.lower(), []).append(entry)
    loaded_by_name = re.compile(r"/plugins/|(^|/)(lib)?python(3[\d.]*(so.*|dll|dylib)|$)", re.IGNORECASE)
    waiting = [entry for entry in binaries if entry[2] == "EXTENSION" or loaded_by_name.search(_posix(entry))]
    reached = set(waiting)
    while waiting:
        for name, _ in get_imports(waiting.pop()[1]):
            new = set(libraries.get(Path(name).name.lower(), ())) - reached
            reached |= new
            waiting += new
    analysis.binaries = [entry for entry in binaries if entry in reached]
    gone = {Path(entry[0]).name for entry in binaries} - {Path(entry[0]).name for entry in reached}
    gone |= {f"{name}.framework" for name in gone}  # On macOS, what is left of one would fail the signing.
    analysis.datas = [entry for entry in analysis.datas if _wanted(entry) and gone.isdisjoint(Path(entry[0]).parts)]


def _own_modules():
    """All of them, since PyInstaller cannot see one that is imported by a computed name."""
    paths = [path for package in ("redalloc", "redalloc_gui") for path in (ROOT / package).rglob("[!_]*.py")]
    return sorted(".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths)


def collect(programs=(WINDOW, COMMAND_LINE), **options):
    """The options go to each program."""
    resources = [(str(ROOT / "resources"), "redalloc/resources"), (str(ROOT / "docs" / "using.md"), "redalloc/docs")]
    analysis = Analysis(
        [str(HERE / "entry.py")],
        pathex=[str(ROOT)],
        datas=resources,
        hiddenimports=_own_modules(),
        excludes=_EXCLUDED_MODULES,
    )
    _trim(analysis)
    analysis.pure += [(name, str(HERE / "without_opengl.py"), "PYMODULE") for name in _OPENGL_MODULES]
    write_notices([*analysis.pure, *analysis.binaries], WORK / "licences")
    utf8 = [("X utf8", None, "OPTION")]  # Paths with accents must work whatever the locale.
    contents = (PYZ(analysis.pure), analysis.scripts, utf8)
    built = [
        EXE(*contents, exclude_binaries=True, name=name, console=name == COMMAND_LINE, upx=False, **options)
        for name in programs
    ]
    return COLLECT(*built, analysis.binaries, analysis.datas, upx=False, name=WINDOW)
