"""What every trial of a bundle needs: a way to run it, and a way to fail."""

import os
import subprocess
import sys
import time
import tomllib
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

PATIENCE_S = 60


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"Failed: {what}")
    print(f"ok: {what}", flush=True)


def eventually(check: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not check() and time.monotonic() < deadline:
        time.sleep(0.2)
    require(check(), what)


class Trial:
    """A built program, run in a folder of its own with no Python on the PATH."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if name == "QT_QPA_PLATFORMTHEME" or not name.startswith(("PYTHON", "QT_"))
        }
        self.environment |= {"PATH": str(folder), "XDG_DATA_HOME": str(folder / "data")}
        self._logged_before = self.user_file("errors.log")

    def run(self, *arguments: str) -> bytes:
        command = [str(self.program), *arguments]
        return subprocess.check_output(command, cwd=self.folder, env=self.environment)

    @contextmanager
    def window(self, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
        program, flags = self.program, 0
        if sys.platform == "win32":  # with no console, as from Explorer
            program, flags = program.with_name("EM Studio.exe"), subprocess.DETACHED_PROCESS
        process = subprocess.Popen(
            [program, *arguments], cwd=self.folder, env=self.environment, creationflags=flags
        )
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def make_file(self, name: str) -> str:
        """A saved run at position 4."""
        self.run("export", "graders", "--position", "4", "-o", name)
        return name

    def saved(self, name: str) -> dict[str, object]:
        try:
            with zipfile.ZipFile(self.folder / name) as archive:
                return tomllib.loads(archive.read("scenario.toml").decode())
        except (FileNotFoundError, PermissionError):  # Windows refuses while it is replaced
            return {}

    def user_file(self, name: str) -> bytes:
        """Only on Linux can the app be told to keep these apart from the user's own."""
        data = {
            "win32": Path(os.environ.get("LOCALAPPDATA", "")),
            "darwin": Path.home() / "Library" / "Application Support",
        }.get(sys.platform, self.folder / "data")
        try:
            return (data / "emstudio" / name).read_bytes()
        except FileNotFoundError:
            return b""

    def require_no_errors(self) -> None:
        logged = self.user_file("errors.log").removeprefix(self._logged_before)
        require(not logged, f"no error was logged {logged.decode(errors='replace')}".strip())
