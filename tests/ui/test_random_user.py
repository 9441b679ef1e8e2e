import faulthandler
import os
import sys

import pytest

from tests.ui.random_user import RandomUser

ACTIONS = 250
HANG_S = 180
"""An action that takes this long ends the process, and shows where each thread was."""
FIRST, LAST = map(int, os.environ.get("EMSTUDIO_RANDOM_SEEDS", "1-1").split("-"))


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_whatever_a_user_does_the_screen_agrees_with_the_run(sit_down, tmp_path, seed):
    user = RandomUser(sit_down, seed, tmp_path)
    try:
        for _ in range(ACTIONS):
            faulthandler.dump_traceback_later(HANG_S, exit=True, file=sys.__stderr__)
            user.act()
    finally:
        faulthandler.cancel_dump_traceback_later()
        print("The last actions:", *user.done, sep="\n")
        user.watch.stop()
        user.window.close()
