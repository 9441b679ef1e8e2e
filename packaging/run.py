"""Set up what is missing, then open EM Studio. `test` runs the tests instead.

Other arguments go to `emstudio`, or after `test` to pytest.
"""

import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def run(*command: str, shell: bool = False) -> None:
    # To stderr, so that the first `fit --json` prints nothing but JSON.
    if subprocess.call(command[0] if shell else command, shell=shell, stdout=sys.stderr):
        sys.exit(f"Set-up failed at: {' '.join(command)}")


def install_system_parts(for_tests: bool) -> None:
    desktop = runpy.run_path(str(ROOT / "emstudio" / "desktop.py"))
    missing = desktop["missing_parts"](x11=not for_tests and desktop["wants_x11"]())
    if missing:
        command = desktop["install_command"](missing, sudo=False)
        if os.geteuid() != 0 or not command:
            sys.exit(desktop["describe_missing"](missing))
        run(command, shell=True)


def install_packages(lock: Path) -> None:
    installed = VENV / lock.name
    if Path(PYTHON).exists() and installed.exists() and installed.read_bytes() == lock.read_bytes():
        return
    print("Installing packages into .venv. This happens once.", file=sys.stderr)
    if not Path(PYTHON).with_name("pip.exe" if os.name == "nt" else "pip").exists():
        apt_as_root = Path("/usr/bin/apt-get").exists() and os.geteuid() == 0
        create = [sys.executable, "-m", "venv", "--clear", str(VENV)]
        if subprocess.call(create, stdout=sys.stderr) and apt_as_root:  # Debian ships it apart
            run("apt-get update && apt-get install -y python3-venv", shell=True)
            run(*create)
    run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(lock))
    installed.write_bytes(lock.read_bytes())


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("EM Studio needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    if arguments[:1] not in (["fit"], ["scenarios"], ["-h"], ["--help"]):
        install_system_parts(testing)
    install_packages(ROOT / "packaging" / ("test.lock" if testing else "app.lock"))
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    if testing:
        environment["QT_QPA_PLATFORM"] = "offscreen"
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT, env=environment)
    return subprocess.call([PYTHON, "-P", "-m", "emstudio", *arguments], env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
