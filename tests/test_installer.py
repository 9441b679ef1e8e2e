import importlib
import sys
from pathlib import Path

BUNDLE = Path(__file__).parent.parent / "packaging" / "bundle"


def test_the_uninstaller_names_each_file_before_its_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(BUNDLE), *sys.path])
    installer = importlib.import_module("installer")
    del sys.modules["installer"], sys.modules["project"]
    (tmp_path / "a" / "b").mkdir(parents=True)
    for name in ("a/b/$1 é.txt", "a b.dll"):
        (tmp_path / name).touch()
    assert installer.removal(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\a b.dll"',
        r'Delete "$INSTDIR\a\b\$$1 é.txt"',
        r'RMDir "$INSTDIR\a\b"',
        r'RMDir "$INSTDIR\a"',
    ]
