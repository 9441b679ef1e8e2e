import errno
from pathlib import PureWindowsPath

import pytest

from emstudio.data import folders
from emstudio.errors import InputError


def test_file_names_suit_every_system():
    texts = [
        "../x",
        "CON",
        "nul.txt",
        "a:b*?",
        "...",
        "end. ",
        "王" * 99,
        "-rf",
        "Bo",
        "bo",
        "bo (2)",
    ]
    stems = folders.file_stems([*texts, "Zoë", "Zoe\u0308"])
    assert stems[-5:] == ["Bo", "bo (2)", "bo (2) (2)", "Zoë", "Zoe\u0308 (2)"]
    for stem in stems:
        assert not set(stem) & set('<>:"/\\|?*')
        assert not PureWindowsPath(f"{stem}.pdf").is_reserved()
        assert stem[0] not in ".-"
        assert stem[-1] not in ". "
        assert len(stem.encode()) < 120


def fill(folder):
    with folders.filling(folder) as draft:
        for name in "abc":
            (draft / name).write_text(name)


def test_an_earlier_batch_is_left_alone(tmp_path):
    (tmp_path / ".DS_Store").touch()
    fill(tmp_path)
    with pytest.raises(InputError, match="already holds files, such as 'a'"):
        fill(tmp_path)
    with pytest.raises(InputError, match="is a file"):
        fill(tmp_path / "a")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".DS_Store", "a", "b", "c"]


def test_a_failure_at_the_very_end_leaves_nothing(tmp_path, monkeypatch):
    moved = []

    def rename(draft, target):
        if len(moved) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        moved.append(draft.rename(target))

    monkeypatch.setattr(folders, "rename", rename)
    with pytest.raises(InputError, match=r"cannot be written .No space"):
        fill(tmp_path / "week" / "three")
    assert not list(tmp_path.iterdir())
