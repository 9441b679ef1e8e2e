"""The course's shelves, as read from a made-up course.toml."""

import pytest

from emstudio.scenarios import sources

SHELVES = [
    ("path", "a b"),
    ("path", ""),
    ("path", "c"),
    ("stories", "d e f"),
    ("electives", "g bare h"),
]


@pytest.fixture
def course(tmp_path, monkeypatch):
    text = ""
    for at, (kind, names) in enumerate(SHELVES):
        text += f"[[shelf]]\ntitle='{at}'\nsentence=''\nkind='{kind}'\nscenarios={names.split()}\n"
        for name in names.split():
            lesson = "" if name == "bare" else f"[lesson]\ntitle='{name}'\n"
            (tmp_path / name).mkdir()
            (tmp_path / name / "scenario.toml").write_text(
                f"format=3\ntitle='{name}'\nsummary=''\n{lesson}"
            )
    (tmp_path / "course.toml").write_text(text)
    monkeypatch.setattr(sources, "BUILT_IN", tmp_path)
    read = sources.shelves.__wrapped__()
    monkeypatch.setattr(sources, "shelves", lambda: read)
    return read


def test_the_paths_are_numbered_through_and_an_empty_shelf_is_left_out(course):
    assert [shelf.title for shelf in course] == ["0", "2", "3", "4"]
    assert [it.number for it in sources.built_in()] == [1, 2, 3, *[None] * 5]
    assert [course[2].level_of(it) for it in course[2].listings] == ["Easy", "Middling", "Hard"]
    assert [it.name for it in course[3].to_explore] == ["bare"]


@pytest.mark.parametrize(("by", "names"), [(1, "bc-ef-h-"), (-1, "-ab-de-g")])
def test_a_path_leads_to_the_next_and_any_other_shelf_ends(course, by, names):
    beside = [sources.neighbour(it, by) for it in sources.built_in()]
    assert "".join(it.name if it else "-" for it in beside) == names
