"""A scenario and a lecture are undone and saved by the same actions."""

from threading import Event

from emstudio.scenarios.storage import read_scenario, save_scenario
from emstudio.ui.documents import document, file_writer
from tests.ui.lecture.conftest import Lecturer


def test_undo_and_save_go_to_the_work_in_hand_and_an_edit_ends_redo(sit_down, tmp_path):
    lecturer = Lecturer(user := sit_down("graders"))
    actions = user.window._actions
    assert not actions.lecture.save_scenario_as.isVisible()
    lecturer.add_page("One")
    lecturer.click("Duplicate")
    assert actions.undo.text() == "&Undo duplicating a page"
    actions.undo.trigger()
    lecturer.wait()
    assert (lecturer.titles, actions.redo.isEnabled()) == (["One"], True)
    lecturer.type("Two", into=lecturer.editor.title)
    lecturer.wait()
    assert (lecturer.titles, actions.redo.isEnabled()) == (["Two"], False)

    user.click("Explore freely")
    user.press("C")
    assert user.window._session.scenario.k == 3
    user.control("Z")
    assert (user.window._session.scenario.k, actions.redo.isEnabled()) == (2, True)
    user.press("N")
    assert not actions.redo.isEnabled()

    lecturer.save(tmp_path / "talk.emstudio")
    assert [page.title for page in read_scenario(tmp_path / "talk.emstudio").lesson.pages] == [
        "Two"
    ]
    assert user.window.isWindowModified()  # the new start is in no file yet
    user.will_pick(tmp_path / "start.emstudio")
    user.trigger("Save the scenario as")
    assert not user.window.isWindowModified()
    assert user.window.windowTitle().startswith("talk.emstudio")


def test_a_slow_save_does_not_give_its_file_to_the_next_lecture(sit_down, tmp_path, monkeypatch):
    lecturer, may_finish = Lecturer(user := sit_down("five-rounds")), Event()
    monkeypatch.setattr(file_writer, "QUICK_ROWS", -1)
    monkeypatch.setattr(
        document, "save_scenario", lambda *given: may_finish.wait(30) and save_scenario(*given)
    )
    lecturer.add_page("One")
    lecturer.save(tmp_path / "first.emstudio")
    user.trigger("New lecture")
    user.answer("Don't save")
    with user.qtbot.waitSignal(user.window._documents.lecture.saved):
        may_finish.set()
    assert read_scenario(tmp_path / "first.emstudio").lesson.pages[0].title == "One"
    assert user.window._documents.lecture.path is None
