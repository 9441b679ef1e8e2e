"""The window writes over nothing unasked, and over its own sources never."""

import zipfile

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from emstudio.scenarios.storage import read_scenario, save_scenario
from emstudio.ui.state import user_files
from tests.ui.commands.test_lock import drag_a_handle
from tests.ui.lecture.conftest import BOTH, Lecturer
from tests.ui.lessons import settle


def save_as(user, path):
    user.will_pick(path)
    user.press("S", modifier=BOTH)


def question(user):
    return user.find(QMessageBox).text()


def answer(user, text):
    user.answer(text)
    settle(user)
    user.activate()


@pytest.fixture
def lecture(tmp_path):
    pages = {"Marks": "graders", "Stars": "galaxies"}
    (folder := tmp_path / "written").mkdir()
    (folder / "scenario.toml").write_text(
        "format = 3\n"
        + "".join(
            f"[[lesson.page]]\ntitle = '{title}'\nscenario = '{name}'\nnotes = 'SECRET'\n"
            "panels = ['data']\n"
            for title, name in pages.items()
        )
    )
    save_scenario(read_scenario(folder), path := tmp_path / "week3.emstudio")
    return path


def opened(sit_down, path):
    lecturer = Lecturer(sit_down(str(path)))
    lecturer.wait_for_page()
    return lecturer


def test_a_lecture_that_another_window_has_saved_is_asked_about(sit_down, lecture):
    def titles():
        return read_scenario(lecture).lesson.pages[0].title

    first, second = opened(sit_down, lecture), opened(sit_down, lecture)
    for lecturer, title in ((first, "First"), (first, "First again"), (second, "Second")):
        lecturer.user.activate()
        lecturer.user.press("E", modifier=BOTH)
        lecturer.wait()
        lecturer.type(title, into=lecturer.editor.title)
        lecturer.user.control("S")
    assert "has changed on disk" in question(second.user)
    answer(second.user, "Cancel")
    assert (titles(), second.window.isWindowModified()) == ("First again", True)
    second.user.control("S")
    answer(second.user, "Replace")
    assert (titles(), second.window.isWindowModified()) == ("Second", False)


def test_so_is_a_scenario_even_on_quitting(sit_down, tmp_path):
    first, path = sit_down("graders"), tmp_path / "a.emstudio"
    save_as(first, path)
    second = sit_down(str(path))
    second.press("C")
    second.control("S")
    first.activate()
    first.press("N")
    first.control("Q")
    first.answer("Save")
    settle(first)
    assert "has changed on disk" in question(first)
    first.answer("Save as…")
    first.will_pick(tmp_path / "b")
    first.qtbot.waitUntil(lambda: not first.window.isVisible())
    assert [read_scenario(tmp_path / f"{name}.emstudio").k for name in "ab"] == [3, 2]


@pytest.fixture
def confirmed(monkeypatch):
    """The user picks this name, and says yes if the system's dialog asks about replacing it."""

    def pick(path):
        monkeypatch.setattr(QFileDialog, "exec", lambda _: 1)
        monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(path)])

    return pick


def test_an_export_spares_the_source_and_a_read_only_file(sit_down, tmp_path, confirmed):
    source, locked = tmp_path / "marks.csv", tmp_path / "locked.csv"
    for path in (source, locked):
        path.write_text("mark\n1\n2\n8\n9\n")
    locked.chmod(0o444)
    user = sit_down(str(source))
    confirmed(tmp_path / "saved.emstudio")
    user.control("S")
    for path, said in ((source, "is the source"), (locked, "read-only")):
        confirmed(path)
        user.trigger("Export data")
        assert said in user.words()
        assert path.read_text() == "mark\n1\n2\n8\n9\n"


@pytest.mark.parametrize("typed", ["week", "week 3.2"])
def test_a_name_that_gets_its_ending_added_is_asked_about(sit_down, tmp_path, confirmed, typed):
    (path := tmp_path / f"{typed}.csv").write_text("my work")
    user = sit_down("graders")
    confirmed(tmp_path / typed)
    for reply, is_kept in (("Cancel", True), ("Replace", False)):
        user.trigger("Export data")
        assert user.find(QMessageBox).defaultButton().text() == "Cancel"
        answer(user, reply)
        assert (path.read_text() == "my work") == is_kept


def test_so_is_the_solution_beside_an_exercise(sit_down, tmp_path, confirmed):
    for name in ("a.pdf", "a-solution.pdf"):
        (tmp_path / name).write_text("old")
    user = sit_down("five-rounds")
    confirmed(tmp_path / "a.pdf")
    user.trigger("Export sheet")
    assert "a-solution.pdf already exists" in question(user)
    answer(user, "Cancel")
    assert {path.read_text() for path in tmp_path.glob("*.pdf")} == {"old"}


def test_the_hand_out_has_no_notes_and_spares_the_lecture(sit_down, lecture, confirmed):
    user, before = opened(sit_down, lecture).user, lecture.read_bytes()
    user.trigger("Hand out")
    user.dialog.kind.setCurrentText("A file to open in EM Studio")
    confirmed(lecture)
    user.submit()
    assert "is the source" in user.dialog.problem.text()
    confirmed(copy := lecture.with_stem("students"))
    user.answer("Export…")
    user.qtbot.waitUntil(copy.exists)
    assert lecture.read_bytes() == before
    assert [b"SECRET" in zipfile.ZipFile(it).read("scenario.toml") for it in (lecture, copy)] == [
        True,
        False,
    ]
    assert [page.title for page in read_scenario(copy).lesson.pages] == ["Marks", "Stars"]


def test_improvising_is_no_unsaved_work_and_never_changes_the_lecture(
    sit_down, lecture, monkeypatch
):
    monkeypatch.setattr("emstudio.ui.state.run_versions.MOST_UNDOS", 3)
    user = opened(sit_down, lecture).user
    user.present(1280, 720)
    drag_a_handle(user)
    user.control("U")
    user.press("C", "PageDown", *"N" * 4)  # more than Undo reaches
    user.press("F6")
    drag_a_handle(user)
    user.press("Escape")
    assert not user.window.isWindowModified()
    user.activate()
    user.control("S")
    saved = read_scenario(lecture)
    assert (saved.k, saved.data, saved.title) == (2, saved.lesson.scenario.data, "Two graders")
    user.control("Q")
    assert not user.window.isVisible()


@pytest.mark.parametrize("is_copied", [False, True])
def test_work_at_the_desk_is_named_rightly_and_saved_apart(sit_down, lecture, confirmed, is_copied):
    user = opened(sit_down, lecture).user
    if is_copied:
        confirmed(lecture := lecture.with_stem("copy"))
        user.press("S", modifier=BOTH)
    before = lecture.read_bytes()
    user.press("C", "PageDown")
    user.control("Q")
    assert "Two graders" in question(user)
    confirmed(own := lecture.with_stem("own"))
    user.answer("Save")
    user.qtbot.waitUntil(own.exists)
    saved = read_scenario(own)
    assert (saved.title, saved.k, saved.lesson) == ("Two graders", 3, None)
    assert lecture.read_bytes() == before


def test_a_drag_in_the_hall_is_saved_only_on_request(sit_down, tmp_path):
    user = sit_down("graders")
    user.present(1280, 720)
    drag_a_handle(user)
    user.press("Escape")
    user.activate()
    assert not user.window.isWindowModified()
    save_as(user, tmp_path / "a.emstudio")
    sds = read_scenario(tmp_path / "a.emstudio").start["sd"]
    assert [*sds] == [*user.window.run.parameters["sd"]] != [10, 10]
    assert not user.window.isWindowModified()


@pytest.mark.parametrize("left", ["1\nemstudio\nanother-computer\nits-id\nits-boot\n", ""])
def test_what_a_crash_leaves_in_a_shared_folder_locks_nobody_out(launch, left):
    user = launch("graders")
    user.press("C")
    user.window._leaving.keep_everything()
    user.press("F5")
    locks = [*user_files.folder().rglob("*.lock")]
    assert (len(locks), user_files.is_lecture_on(), user_files.left_behind()) == (2, True, None)
    user.press("Escape")
    user.window._documents.release_safety_copies()
    for lock in locks:
        lock.write_text(left)
    assert not user_files.is_lecture_on()
    copy = user_files.left_behind()
    assert read_scenario(copy.path).k == 3
    copy.release()


def test_a_lecture_on_another_computer_does_not_keep_this_one_away(launch, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(user_files.QSysInfo, "machineHostName", lambda: "another-computer")
        held = user_files.lecture_lock()
    assert held.tryLock(0)
    assert not user_files.is_lecture_on()
    held.unlock()


def test_a_new_lecture_takes_its_title_and_no_letter_replaces_the_data(sit_down):
    lecturer = Lecturer(sit_down("graders"))
    user, run = lecturer.user, lecturer.window.run
    user.trigger("New lecture")
    lecturer.type("Rare cures\n")
    assert (user.window._documents.lecture.now.draft.title, user.window.run) == ("Rare cures", run)
    sample = user.window._session.scenario.data.sample
    for letter in "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ":
        user.qtbot.keyClicks(user.window, letter)
        if form := QApplication.activeModalWidget():
            form.reject()
        if not user.window.isActiveWindow():
            user.activate()
        now = user.window._session.scenario.data.sample
        assert (now.values == sample.values).all(), letter


def test_a_scenario_is_never_saved_over_the_lecture_in_the_editor(sit_down, lecture, confirmed):
    lecturer, before = opened(sit_down, lecture), lecture.read_bytes()
    user = lecturer.user
    user.press("E", modifier=BOTH)
    lecturer.wait()
    user.window._opening.open_scenario("two-coins")
    settle(user)
    confirmed(lecture)
    user.window._actions.lecture.save_scenario_as.trigger()
    settle(user)
    assert "never written over" in user.words()
    assert lecture.read_bytes() == before
