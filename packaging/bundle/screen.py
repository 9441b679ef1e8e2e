"""Real keys, and the title of the window that gets them, on Windows and under X11."""

import subprocess
import sys
import time

from trial import eventually

if sys.platform == "win32":
    import ctypes

    _user32 = ctypes.windll.user32
    _CODES = {"ctrl": 0x11, "Return": 0x0D, "Escape": 0x1B, "Next": 0x22, "Right": 0x27, "F5": 0x74}
    _CODES |= {"alt": 0x12, "Down": 0x28}
    _EXTENDED, _RELEASE = 1, 2

    def front_title() -> str:
        title = ctypes.create_unicode_buffer(1000)
        _user32.GetWindowTextW(_user32.GetForegroundWindow(), title, len(title))
        return title.value

    def keys(*names: str) -> None:
        for name in names:
            codes = [_CODES.get(key) or ord(key.upper()) for key in name.split("+")]
            kind = _EXTENDED if name in ("Next", "Right", "Down") else 0  # not the number pad's
            for code in codes:
                _user32.keybd_event(code, _user32.MapVirtualKeyW(code, 0), kind, 0)
            for code in reversed(codes):
                _user32.keybd_event(code, _user32.MapVirtualKeyW(code, 0), kind | _RELEASE, 0)
            time.sleep(0.3)

else:

    def front_title() -> str:
        command = ["xdotool", "getactivewindow", "getwindowname"]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    def keys(*names: str) -> None:
        for name in names:
            subprocess.check_call(["xdotool", "key", name])
            time.sleep(0.15)


def in_front(title: str) -> None:
    eventually(lambda: title in front_title(), f"{title} is in front")
