from pypdf import PdfReader
from PySide6.QtWidgets import QApplication

from emstudio.scenarios.scenario import scenario_of


def type_in(user, *answers):
    for answer in answers:
        user.qtbot.keyClicks(QApplication.focusWidget(), answer)
        user.press("Return")


def test_the_published_first_iteration_by_hand(sit_down):
    user = sit_down("five-rounds")
    user.press("F7")
    assert "0.449" not in user.words() + user.card
    type_in(user, "0.1003")
    assert "Divide it by the total" in user.words()
    for share in (0.45, 0.80, 0.73, 0.35, 0.65):
        type_in(user, f"{share:.2f}", f"{1 - share:.2f}")
    assert "10 of 10 right" in user.words()
    user.press("Return")
    assert user.window.run.position == 1
    type_in(user, "21.3 / (21.3 + 8.6)", "0.58")
    assert "2 of 2 right" in user.words()
    user.press("PageUp")
    assert "10 of 10 right" in user.words()


def test_large_data_is_offered_an_exercise_with_a_sheet_and_a_solution(sit_down, tmp_path):
    user = sit_down("graders")
    user.press("F7")
    user.click("New exercise")
    user.click("New exercise")
    assert scenario_of(user.window.run).title == "Exercise 2"
    user.will_pick(tmp_path / "week.pdf")
    user.click("Export sheet…")
    user.activate()
    user.press("PageDown", "PageDown")
    sheet, solution = (
        " ".join(page.extract_text() for page in PdfReader(tmp_path / name).pages)
        for name in ("week.pdf", "week-solution.pdf")
    )
    for answer in (user.cells("mean")[0].text(), f"{user.window.run.responsibilities[2, 0]:.4f}"):
        assert answer in solution
        assert answer not in sheet
