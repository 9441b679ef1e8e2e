from emstudio.ui.shell import displays


def test_a_maximized_window_stays_so_beneath_the_full_screen(sit_down, monkeypatch):
    """Weston 10 ends an app that asks to be maximized as it leaves the full screen."""
    monkeypatch.setattr(displays, "is_wayland", lambda: True)
    user = sit_down("graders")
    window, least = user.window, user.window.minimumSize()
    window.showMaximized()
    user.press("F5")
    assert (window.isFullScreen(), window.isMaximized()) == (True, True)
    user.press("Escape")
    assert (window.isFullScreen(), window.isMaximized()) == (False, True)
    assert window.minimumSize() == least
