# The PyInstaller recipe. build.py runs it, and makes the icons first.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
import contents
from project import BUILD, OLDEST_MACOS, ROOT, VERSION

analysis = Analysis(
    [str(Path(SPECPATH) / "launch.py")],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "emstudio/resources"), *contents.library_data()],
    hiddenimports=contents.HIDDEN_IMPORTS,
    excludes=contents.UNUSED_MODULES,
)
binaries, data = contents.pruned(analysis.binaries, analysis.datas)
data += contents.licences(binaries)
if sys.platform == "darwin":
    contents.require_oldest_macos(binaries)
archive = PYZ(analysis.pure)


def program(name, console):
    icon = {"win32": "icon.ico", "darwin": "icon.icns"}.get(sys.platform)
    return EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=icon and str(BUILD / icon),
    )


programs = [program("emstudio", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("EM Studio", console=False))
folder = COLLECT(*programs, binaries, data, name="emstudio", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="EM Studio.app",
        icon=str(BUILD / "icon.icns"),
        bundle_identifier="org.emstudio.app",
        version=VERSION,
        info_plist={
            "LSMinimumSystemVersion": "{}.{}".format(*OLDEST_MACOS),
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "EM Studio file",
                    "CFBundleTypeRole": "Editor",
                    "CFBundleTypeExtensions": ["emstudio"],
                    "LSHandlerRank": "Owner",
                }
            ],
        },
    )
