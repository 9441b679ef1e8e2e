"""Try a built bundle as a user would: unpacked elsewhere, with no Python on the PATH.

With no argument it takes the archive in dist/; with one, that installed program. On Linux it needs
a display with a window manager, and xdotool for the keys.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from project import DIST, HERE, NOTICES, ROOT, VERSION

PATIENCE_S = 60
REFERENCE = ROOT / "tests" / "reference"
OF_EACH_KIND = (
    "moths",
    "remission",
    "crabs",
    "tones",
    "copper",
    "few-labels",
    "one-factor",
    "four-points",
)


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"Failed: {what}")
    print(f"ok: {what}", flush=True)


def eventually(check: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not check() and time.monotonic() < deadline:
        time.sleep(0.2)
    require(check(), what)


def unpack(folder: Path) -> Path:
    (archive,) = DIST.glob(f"emstudio-{VERSION}-*")
    if sys.platform == "darwin":
        subprocess.check_call(["ditto", "-x", "-k", archive, folder])
        return folder / "EM Studio.app" / "Contents" / "MacOS" / "emstudio"
    shutil.unpack_archive(archive, folder)
    require("GNU LESSER" in (folder / "emstudio" / NOTICES).read_text("utf-8"), "licence notices")
    return folder / "emstudio" / ("emstudio.exe" if os.name == "nt" else "emstudio")


class Trial:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        kept = {key: it for key, it in os.environ.items() if not key.startswith(("PYTHON", "QT_"))}
        self.environment = kept | {"PATH": str(folder), "XDG_DATA_HOME": str(folder / "data")}

    def run(self, *arguments: str) -> bytes:
        command = [str(self.program), *arguments]
        return subprocess.check_output(command, cwd=self.folder, env=self.environment)

    @contextmanager
    def window(self, source: str) -> Iterator[subprocess.Popen[bytes]]:
        program = self.program.with_name("EM Studio.exe") if os.name == "nt" else self.program
        process = subprocess.Popen([program, source], cwd=self.folder, env=self.environment)
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def saved(self, name: str) -> dict[str, object]:
        if not (self.folder / name).exists():
            return {}
        with zipfile.ZipFile(self.folder / name) as archive:
            return tomllib.loads(archive.read("scenario.toml").decode())


def command_line(trial: Trial) -> None:
    expected = json.loads((REFERENCE / "expected.json").read_text("utf-8"))
    for name in trial.run("scenarios").decode().splitlines():
        if (name := name.split()[0]) in expected:
            found = json.loads(trial.run("fit", name, "--json"))["log_likelihood"]
            require(abs(found - expected[name]["limit"]["log_likelihood"]) < 1e-3, f"fit {name}")
    textbook = json.loads((REFERENCE / "textbook" / "expected.json").read_text("utf-8"))
    for name in OF_EACH_KIND:
        found = json.loads(trial.run("fit", name, "--iterations", "1", "--json"))["log_likelihood"]
        require(abs(found - textbook[name]["trace"][1]["log_likelihood"]) < 1e-3, f"fit {name}")
    for name in (*OF_EACH_KIND, "digits"):
        trial.run("export", name, "--view", "window", "--position", "2", "-o", "kind.svg")
        require("M-step" in (trial.folder / "kind.svg").read_text("utf-8"), f"{name} is explained")
    report = json.loads(trial.run("fit", "heights.xlsx", "--family", "gamma", "--json"))
    require(report["n"] == 12, "a spreadsheet is read")
    require(
        "accuracy" in json.loads(trial.run("fit", "graders", "--truth", "grader", "--json")),
        "truth",
    )
    for position in "12":
        options = ["--panel", "explanation", "--position", position]
        trial.run("export", "graders", *options, "-o", "formula.svg")
        outlines = (trial.folder / "formula.svg").read_text("utf-8").count("<path")
        require(outlines >= 6, f"the formulas at position {position} are typeset")
    for name, signature in {"a.pdf": b"%PDF", "a.gif": b"GIF89a"}.items():
        trial.run("export", "two-coins", "--view", "landscape", "--through", "2", "-o", name)
        require((trial.folder / name).read_bytes().startswith(signature), name)
    for name in ("old-faithful", "blood-groups", "ozone", "geyser"):
        trial.run("export", name, "--position", "2", "-o", f"{name}.svg")
        require(
            "before this step" in (trial.folder / f"{name}.svg").read_text("utf-8"),
            f"{name} is drawn",
        )
    trial.run("export", "linkage", "--lesson", "-o", "lesson.html")
    require("<math" in (trial.folder / "lesson.html").read_text("utf-8"), "a lesson is handed out")
    trial.run("export", "graders", "--position", "4", "-o", "saved.emstudio")


def xdotool(*arguments: str) -> str:
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True).stdout


def in_front(title: str) -> None:
    eventually(lambda: title in xdotool("getactivewindow", "getwindowname"), f"{title} is in front")


def keys(*names: str) -> None:
    xdotool("key", "--delay", "150", *names)


def by_real_keys(trial: Trial) -> None:
    with trial.window("saved.emstudio") as process:
        in_front("saved.emstudio")
        keys("Right", "Right", "F5", "Next", "Escape", "3", "ctrl+s")
        eventually(lambda: trial.saved("saved.emstudio")["position"] == 7, "keys step the run")
        keys("ctrl+q")
        require(process.wait(PATIENCE_S) == 0, "it quits cleanly")
    with trial.window("heights.xlsx") as process:
        in_front("heights.xlsx")
        keys("e", "m", "ctrl+s")
        in_front("Save as")
        xdotool("type", "heights")
        keys("Return")
        eventually(lambda: trial.saved("heights.emstudio").get("position") == 2, "a spreadsheet")
        in_front("heights.emstudio")
        keys("ctrl+q")
        require(process.wait(PATIENCE_S) == 0, "it quits cleanly")
    log = trial.folder / "data" / "emstudio" / "errors.log"
    require(not log.exists() or not log.read_text("utf-8"), "no error was logged")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="a lecturer's ", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (work := folder / "work").mkdir()
        shutil.copy(HERE / "heights.xlsx", work)
        trial = Trial(Path(sys.argv[1]) if sys.argv[1:] else unpack(folder), work)
        command_line(trial)
        if sys.platform == "linux":
            by_real_keys(trial)
        else:
            with trial.window("saved.emstudio") as process:
                time.sleep(15)
                require(process.poll() is None, "the window stays open")


if __name__ == "__main__":
    main()
