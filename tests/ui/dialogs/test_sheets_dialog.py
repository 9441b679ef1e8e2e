import pytest

from emstudio.cli import main


@pytest.fixture
def with_list(sit_down, tmp_path):
    def begin(text, encoding="utf-8"):
        (tmp_path / "class.csv").write_bytes(text.encode(encoding))
        user = sit_down("linkage")
        user.trigger("Sheets for a class")
        assert not user.dialog.ok.isEnabled()
        user.will_pick(tmp_path / "class.csv")
        user.answer("Choose the class list…")
        return user

    return begin


def names(user):
    return [user.dialog.names.item(at).text() for at in range(user.dialog.names.count())]


def test_the_window_makes_what_the_command_does(with_list, qtbot, tmp_path):
    user = with_list("id;surname;first name\n007;Dvořák;Jiří\n012;<b>;Bo\n", "cp1250")
    assert "not UTF-8" in user.words()
    qtbot.keyClicks(user.dialog.encoding, "Central")
    assert names(user) == ["Jiří Dvořák (007)", "Bo <b> (012)"]
    assert "2 students in class.csv" in user.words()
    qtbot.keyClicks(user.dialog.seed, "42")
    assert "could guess" in user.words()
    with qtbot.waitSignal(user.dialog.saved, timeout=60_000):
        user.answer("Make the sheets")
    assert "Saved 2 sheets" in user.words()
    roster = ["--roster", str(tmp_path / "class.csv"), "--roster-encoding", "cp1250"]
    main(["sheets", "linkage", *roster, "-o", str(tmp_path / "typed"), "--seed", "42"])
    ours, typed = ((tmp_path / name / "answers.csv").read_bytes() for name in ("Sheets", "typed"))
    assert ours == typed


def test_cancel_leaves_no_half_batch(with_list, qtbot, tmp_path):
    user = with_list("".join(f"Student {at}\n" for at in range(50)))
    progress = user.dialog.progress.valueChanged
    with qtbot.waitSignal(progress, timeout=60_000, check_params_cb=lambda done: done == 1):
        user.answer("Make the sheets")
    assert list((tmp_path / "Sheets").rglob("*.pdf"))
    user.answer("Cancel")
    assert not (tmp_path / "Sheets").exists()


def test_a_folder_in_use_is_refused_and_the_entries_are_kept(with_list, qtbot, tmp_path):
    user = with_list("Ann\n")
    (tmp_path / "Sheets").mkdir()
    (tmp_path / "Sheets" / "Ann.pdf").write_text("last week")
    user.answer("Make the sheets")
    qtbot.waitUntil(lambda: "already holds files" in user.words())
    assert (tmp_path / "Sheets" / "Ann.pdf").read_text() == "last week"
    qtbot.keyClicks(user.dialog.folder, " again")
    with qtbot.waitSignal(user.dialog.saved, timeout=60_000):
        user.answer("Make the sheets")
    assert (tmp_path / "Sheets again" / "Ann.pdf").exists()


def test_a_bad_list_and_a_model_without_practice_are_told(with_list, sit_down):
    user = with_list("name\n")
    assert "There are no names" in user.words()
    assert not user.dialog.ok.isEnabled()
    user.answer("Cancel")
    user = sit_down("casino")
    user.trigger("Sheets for a class")
    assert "They cover what Practice covers" in user.words()
