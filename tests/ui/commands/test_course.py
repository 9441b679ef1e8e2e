"""The gallery, and the progress that it shows."""

import json

import pytest
from PySide6.QtWidgets import QApplication

from emstudio.scenarios.books import examples
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import built_in
from emstudio.scenarios.storage import BUILT_IN
from emstudio.ui.gallery.gallery import CourseGallery
from emstudio.ui.state.progress import KEY, CourseProgress
from tests.ui.looks import faults

FIRST, SECOND, *_, LAST = built_in()


def title_of(user):
    return scenario_of(user.window.run).title


def wait_for_a_page(user):
    return user.qtbot.waitSignal(user.window._lesson_player.reached, timeout=30_000)


def test_keys_work_the_gallery_and_never_the_run_behind_it(sit_down, qtbot):
    user = sit_down("graders")
    assert not user.window.findChildren(CourseGallery)
    user.control("L")
    gallery = user.find(CourseGallery)
    user.press("Right", "Right", "E", "C", "2", "End", "Down")
    assert (user.window.run.position, user.window.isWindowModified()) == (0, False)
    assert not QApplication.focusWidget().visibleRegion().isEmpty()
    user.press("Escape", "Right")
    assert (gallery.isVisible(), user.window.run.position) == (False, 1)
    user.control("L")
    qtbot.waitUntil(lambda: all(card.drawn for card in gallery.cards), timeout=30_000)
    images = [card.picture.pixmap().toImage() for card in gallery.cards]  # they own their bits
    data_sets = {path.read_bytes() for path in BUILT_IN.glob("*/data.csv")}
    assert len({bytes(image.bits()) for image in images}) >= len(data_sets)
    assert faults(gallery) == []
    user.press("End", *["Left"] * len(examples()), "Tab", "Return")
    assert (gallery.isVisible(), title_of(user)) == (False, LAST.title)
    assert not user.window._lesson_player.is_leading


def test_continue_leads_to_the_page_last_reached_after_a_new_launch(launch):
    user = launch()
    assert title_of(user) == "Two Gaussians"
    user.control("L")
    with wait_for_a_page(user):
        user.click("Start the course")
    user.press("PageDown")
    user.window.close()
    again = launch("ozone")
    again.control("L")
    with wait_for_a_page(again) as page:
        again.press("Return")
    assert page.args == [FIRST.name, 1, False]
    with wait_for_a_page(again):
        again.window._lesson_player.begin(FIRST.name, -1)
    again.control("L")
    assert "✓ Done" in again.words()
    assert SECOND.lesson in QApplication.focusWidget().text()
    again.click("Clear my progress")
    again.answer("Clear")
    assert "✓ Done" not in again.words()


class Settings(dict):
    set = dict.__setitem__


def kept(**changes):
    standing = {"stop": 3, "edition": SECOND.edition, "is_finished": False}
    return json.dumps({SECOND.name: standing | changes})


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (kept(), (SECOND, 3)),
        (kept(edition=1), (SECOND, 0)),
        *((kept(stop=stop), (FIRST, 0)) for stop in (-1, "3", 10**9)),
        *((text, (FIRST, 0)) for text in ("", "[1", "3", '{"gone": 1}', kept(more=1))),
    ],
)
def test_stale_or_damaged_progress_does_no_harm(text, place):
    progress = CourseProgress(Settings({KEY: text}))
    assert (listing := progress.next_lesson(), progress.stop_in(listing)) == place


def test_paging_back_into_a_lesson_does_not_finish_it():
    progress = CourseProgress(Settings({KEY: kept()}))
    progress.note(FIRST.name, 9, True)
    assert not progress.is_finished(FIRST)
