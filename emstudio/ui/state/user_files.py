"""What the app keeps between launches: settings, the recent files, and copies of unsaved work."""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QLockFile, QSettings, QStandardPaths, QSysInfo

from emstudio.scenarios.storage import SUFFIX

MOST_RECENT = 10


def folder() -> Path:
    return (
        Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation))
        / "emstudio"
    )


def recent_files() -> list[Path]:
    stored = settings().value("recent") or []
    return [Path(str(name)) for name in (stored if isinstance(stored, list) else [stored])]


def remember(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_files()])
    settings().setValue("recent", [str(recent) for recent in paths][:MOST_RECENT])


class SafetyCopy:
    """Names a file of unsaved work, which is locked for as long as its process lives."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or folder() / "unsaved" / f"{uuid4().hex}{SUFFIX}"
        self._lock = QLockFile(f"{self.path}.lock")
        self._lock.setStaleLockTime(0)  # age proves nothing: a lecture is long

    def claim(self) -> bool:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return take(self._lock)

    def release(self) -> None:
        self._lock.unlock()

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()


def left_behind() -> SafetyCopy | None:
    """Claim and return the latest copy whose process has died."""
    with suppress(OSError):
        paths = sorted(
            (folder() / "unsaved").glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime
        )
        return next((copy for copy in map(SafetyCopy, paths) if copy.claim()), None)
    return None


def lecture_lock() -> QLockFile:
    """Return the lock that keeps a second launch away from a locked presentation.

    Each computer has its own, since several may share this folder.
    """
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
    computer = sha256(QSysInfo.machineHostName().encode(errors="replace")).hexdigest()[:16]
    lock = QLockFile(str(folder() / f"presenting-{computer}.lock"))
    lock.setStaleLockTime(0)
    return lock


def is_lecture_on() -> bool:
    lock = lecture_lock()
    if take(lock):
        lock.unlock()
        return False
    return lock.error() is QLockFile.LockError.LockFailedError  # and not a read-only folder


def take(lock: QLockFile, wait_ms: int = 0) -> bool:
    """Get the lock, unless a living process holds it.

    Qt never gives up one that is damaged or names another computer. But it removes a lock on
    request only if the system says that no process has it.
    """
    is_taken = lock.isLocked() or lock.tryLock(wait_ms)
    return is_taken or (lock.removeStaleLockFile() and lock.tryLock(0))


def settings() -> QSettings:
    return QSettings(str(folder() / "settings.ini"), QSettings.Format.IniFormat)
