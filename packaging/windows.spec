import sys

sys.path.insert(0, SPECPATH)
from bundle import WORK, collect
from PyInstaller.utils.win32 import versioninfo as info

from redalloc.version import __version__

numbers = (*map(int, __version__.split(".")), 0)
texts = {"ProductName": "RedAlloc", "FileDescription": "RedAlloc", "ProductVersion": __version__, "FileVersion": __version__}
version = info.VSVersionInfo(
    ffi=info.FixedFileInfo(filevers=numbers, prodvers=numbers),
    kids=[
        info.StringFileInfo([info.StringTable("040904B0", [info.StringStruct(*text) for text in texts.items()])]),
        info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])]),
    ],
)
collect(icon=str(WORK / "redalloc.ico"), version=version)
