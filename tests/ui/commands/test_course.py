"""The gallery, and the progress that it shows."""

import json
import threading
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import ShelfKind, built_in, shelves
from emstudio.scenarios.storage import BUILT_IN
from emstudio.ui.gallery import pictures
from emstudio.ui.gallery.gallery import CourseGallery
from emstudio.ui.gallery.shelf import ShelfView
from emstudio.ui.state.progress import KEY, CourseProgress
from tests.ui.looks import faults

FIRST, SECOND, *_ = built_in()
GROUP = next(shelf for shelf in shelves() if shelf.kind is ShelfKind.ELECTIVES)


def title_of(user):
    return scenario_of(user.window.run).title


def wait_for_a_page(user):
    return user.qtbot.waitSignal(user.window._lesson_player.reached, timeout=30_000)


def test_keys_work_the_gallery_and_never_the_run_behind_it(sit_down, qtbot, monkeypatch):
    threads, load = set(), pictures.load
    monkeypatch.setattr(
        pictures, "load", lambda *given: threads.add(threading.current_thread()) or load(*given)
    )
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
    user.press("Home", "Up", "Tab", "Down", "Home")
    images = {}
    for shelf in shelves():
        cards = [card for card in gallery.view.cards if card.picture]
        qtbot.waitUntil(lambda cards=cards: all(card.drawn for card in cards), timeout=30_000)
        images |= {it.name: it.picture.pixmap().toImage() for it in cards}  # they own their bits
        assert (gallery.view.shelf, faults(gallery)) == (shelf, [])
        user.press("Down")
    data_sets = {(BUILT_IN / name / "data.csv").read_bytes() for name in images}
    assert len({bytes(image.bits()) for image in images.values()}) >= len(data_sets)
    assert threading.main_thread() not in threads  # a typed model imports SymPy
    before = shelves()[-2]
    user.press("Right", *["Left"] * (1 + len(before.to_explore)), "Tab", "Return")
    assert (gallery.isVisible(), title_of(user)) == (False, before.listings[-1].title)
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


def test_the_end_of_a_group_of_electives_leads_back_to_the_gallery(sit_down):
    user = sit_down()
    user.control("L")
    gallery = user.find(CourseGallery)
    with wait_for_a_page(user):
        user.window._lesson_player.begin(GROUP.listings[-1].name, -1)
    while user.window._lesson_player.is_leading:
        user.press("PageDown")
    user.qtbot.waitUntil(gallery.isVisible)


def test_a_story_s_card_gives_nothing_of_its_model_away(qtbot):
    stories = replace(GROUP, kind=ShelfKind.STORIES, listings=(FIRST,), to_explore=())
    qtbot.addWidget(view := ShelfView(stories))
    view.show_progress(CourseProgress(Settings({KEY: kept()})))
    (card,) = view.cards
    seen = {it.text() for it in card.findChildren(QLabel) if it.isVisibleTo(card)}
    assert seen == {FIRST.lesson, FIRST.summary, "Easy"}
    assert [button.text() for button in card.buttons] == ["Solve it"]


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
        (kept().replace(SECOND.name, "moths"), (FIRST, 0)),  # a scenario that has lost its lesson
        *((kept(stop=stop), (FIRST, 0)) for stop in (-1, "3", 10**9)),
        *((text, (FIRST, 0)) for text in ("", "[1", "3", '{"gone": 1}', kept(more=1))),
    ],
)
def test_stale_or_damaged_progress_does_no_harm(text, place):
    progress = CourseProgress(Settings({KEY: text}))
    assert (listing := progress.next_lesson(), progress.stop_in(listing)) == place


def test_continue_keeps_to_the_shelf_that_the_student_is_on():
    progress = CourseProgress(Settings({KEY: kept()}))
    for listing in GROUP.listings:
        progress.note(listing.name, 0, False)
        assert progress.next_lesson() is listing
        progress.note(listing.name, 5, True)
        assert (
            progress.next_lesson() is [*GROUP.listings, SECOND][GROUP.listings.index(listing) + 1]
        )


def test_paging_back_into_a_lesson_does_not_finish_it():
    progress = CourseProgress(Settings({KEY: kept()}))
    progress.note(FIRST.name, 9, True)
    assert not progress.is_finished(FIRST)
