"""Pack the Windows bundle in build/bundle into an installer.

build.py does this on Windows. Run this file on Linux for a bundle that was built under Wine.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

from project import BUILD, HERE, INSTALLER, STAGE, VERSION

NO_NSIS = (
    "The Windows installer needs NSIS 3: `winget install NSIS.NSIS`, or on Debian "
    "`apt install nsis`. Then run packaging/bundle/installer.py."
)


def makensis() -> str | None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "/")) / "NSIS"  # it is not put on the PATH
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def removal(folder: Path) -> str:
    """NSIS commands that name each of the folder's files, so that no other is ever deleted."""
    lines = []
    for path in sorted(folder.rglob("*"), reverse=True):  # a folder comes after what it holds
        place = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{place}"\n')
    return "".join(lines)


def pack(folder: Path) -> None:
    program = makensis()
    if not program:
        sys.exit(NO_NSIS)
    if not (folder / "EM Studio.exe").exists():
        sys.exit(f"There is no Windows bundle in {folder}. Build it first, with a Windows Python.")
    (BUILD / "removal.nsh").write_text(removal(folder), encoding="utf-8-sig")
    values = {
        "VERSION": VERSION,
        "FILES": folder / "*",
        "SIZE_KB": sum(path.stat().st_size for path in folder.rglob("*")) // 1024,
        "REMOVAL": BUILD / "removal.nsh",
        "ICON": BUILD / "icon.ico",
        "OUTPUT": INSTALLER,
    }
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.check_call([program, "-V2", *defines, HERE / "installer.nsi"])


if __name__ == "__main__":
    pack(STAGE / "emstudio")
    print(INSTALLER)
