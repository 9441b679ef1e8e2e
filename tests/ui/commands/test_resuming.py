"""The app reopens where it was left."""

import zipfile
from dataclasses import replace

import pytest

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import read_scenario, save_scenario
from emstudio.ui.panels.lesson_panel import LessonPanel
from emstudio.ui.state.bookmark import Bookmark
from tests.ui.random_user import columns_with_gaps


def saved(path, source="graders", **changes):
    save_scenario(replace(scenario_of(emstudio.fit(source, iterations=0)), **changes), path)
    return path


def opened(launch, path):
    user = launch(path)
    user.qtbot.waitUntil(lambda: path.name in user.window.windowTitle())
    return user


def description(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("scenario.toml").decode()


def test_a_scenario_reopens_at_its_page_position_and_view(launch, qtbot):
    user = launch("two-coins")
    with user.shown():
        user.press("F6")
    user.press("PageDown", "PageDown", "Right", "2")
    page, position = user.find(LessonPanel).title.text(), user.window.run.position
    user.window.close()
    again = launch()
    qtbot.waitUntil(again.action("view_worksheet").isChecked)
    assert (again.find(LessonPanel).title.text(), again.window.run.position) == (page, position)
    again.window.close()
    assert launch("two-coins").window.run.position == 0


def test_a_data_file_reopens_with_its_model_and_columns(launch, qtbot, tmp_path):
    user = launch()
    user.open_file(columns_with_gaps(tmp_path / "gaps.csv", 1))
    user.dialog.fields.column.setCurrentText("b")
    user.dialog.fields.k.setValue(3)
    user.answer("Open")
    user.activate()
    user.press("Right", "Right", "Right")
    user.window.close()
    again = launch()
    qtbot.waitUntil(lambda: again.window.run.position == 3)
    assert again.window.run.log_likelihood == user.window.run.log_likelihood


@pytest.mark.parametrize("fate", ["has changed", "is no longer there", "can no longer be opened"])
def test_a_file_that_has_gone_or_changed_is_only_mentioned(launch, qtbot, tmp_path, fate):
    user = opened(launch, path := saved(tmp_path / "week 3.emstudio"))
    user.press("Right")
    user.window.close()
    path.unlink()
    if "changed" in fate:
        saved(path, "two-coins")
    elif "opened" in fate:
        path.write_text("no zip")
    again = launch()
    qtbot.waitUntil(lambda: fate in again.words())
    assert again.window.run.position == 0


def test_recovered_work_comes_back_with_its_file(launch, qtbot, tmp_path):
    user = opened(launch, saved(tmp_path / "week 3.emstudio"))
    user.press("C", "Right")
    user.window.close()
    again = launch()
    again.answer("Recover")
    qtbot.waitUntil(again.window.isWindowModified)
    assert (len(again.read("mean")), again.window.run.position) == (3, 1)
    assert "week 3" in again.window.windowTitle()


@pytest.mark.parametrize("change", [{"position": -1}, {"view": "x"}, {"stop": "1"}])
def test_a_damaged_bookmark_counts_as_none(change):
    assert Bookmark.from_text(replace(Bookmark(stop=2), **change).as_text()) == Bookmark()
    assert Bookmark.from_text("[1") == Bookmark.from_text("3") == Bookmark()


def test_a_saved_file_keeps_the_columns_shown(sit_down, tmp_path):
    table = columns_with_gaps(tmp_path / "gaps.csv", 1)
    user = sit_down(emstudio.fit(table, column=[*"abcd"], iterations=0))
    user.will_pick(path := tmp_path / "four.emstudio")
    user.control("S")
    assert "shown" not in description(path)
    user.activate()
    menu = user.window._workspace.named["data"].choosers[0].menu()
    menu.aboutToShow.emit()
    menu.actions()[3].trigger()
    user.control("S")
    assert sit_down(path).window._session.snapshot.chart.columns == (3, 1)


@pytest.mark.parametrize("shown", ["[1]", "[1, 1]", "[0, 1]", "[1, 3]", "[]", '["a", "b"]', "2"])
def test_columns_that_cannot_be_shown_are_refused(tmp_path, shown):
    (tmp_path / "data.csv").write_text("a,b\n1,2\n2,5\n4,3\n7,9\n")
    text = f'format = 2\nshown = {shown}\n[model]\ncolumn = ["a", "b"]\nk = 1'
    (tmp_path / "scenario.toml").write_text(text)
    with pytest.raises(emstudio.InputError, match="shown must"):
        read_scenario(tmp_path)
