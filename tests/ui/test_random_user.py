import os

import pytest

from tests.ui.random_user import RandomUser

ACTIONS = 250
FIRST, LAST = map(int, os.environ.get("EMSTUDIO_RANDOM_SEEDS", "1-1").split("-"))


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_whatever_a_user_does_the_screen_agrees_with_the_run(sit_down, tmp_path, seed):
    user = RandomUser(sit_down, seed, tmp_path)
    try:
        for _ in range(ACTIONS):
            user.act()
    finally:
        print("The last actions:", *user.done, sep="\n")
        user.watch.stop()
        user.window.close()
