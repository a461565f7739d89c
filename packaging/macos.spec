import sys

sys.path.insert(0, SPECPATH)
from bundle import WORK, collect

from redalloc.version import __version__

PROJECT_TYPE = "app.redalloc.project"
BUNDLE(
    collect(),
    name="RedAlloc.app",
    icon=str(WORK / "redalloc.icns"),
    bundle_identifier="app.redalloc",
    version=__version__,
    info_plist={
        # PyInstaller would take these two from the last program, which is the command line.
        "CFBundleExecutable": "RedAlloc",
        "LSBackgroundOnly": False,
        "NSHighResolutionCapable": True,
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "RedAlloc project",
                "CFBundleTypeRole": "Editor",
                "CFBundleTypeIconFile": "redalloc.icns",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [PROJECT_TYPE],
            }
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": PROJECT_TYPE,
                "UTTypeDescription": "RedAlloc project",
                "UTTypeConformsTo": ["public.json"],
                "UTTypeTagSpecification": {"public.filename-extension": ["redalloc"]},
            }
        ],
    },
)
