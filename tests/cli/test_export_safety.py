"""An export destroys nothing, hands on nothing private, and keeps no warning to itself."""

import io
import shutil
import tomllib
import zipfile
from contextlib import suppress

import pytest
from PIL import Image, ImageCms, PngImagePlugin
from pypdf import PdfReader

from emstudio.cli import export as exporting
from emstudio.cli import main
from emstudio.scenarios import storage

LECTURE = """
format = 3
[[lesson.page]]
title = "One"
scenario = "own"
panels = ["data"]
notes = "SECRET notes"
text = "![photo](pictures/photo.jpg) ![drawing](pictures/drawing.png)"
ghosts = [{ scenario = "before" }, { start = { mean = [1, 2] } }]
"""
DEGENERATE = "x\n1\n1\n1\n1\n5\n6\n7.5\n9\n"


def export(*arguments):
    return main(["export", *map(str, arguments)])


def swapped_profile():
    """Return sRGB with its red and blue exchanged, so that a stored red is seen as blue."""
    usual = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return usual.replace(b"rXYZ", b"----").replace(b"bXYZ", b"rXYZ").replace(b"----", b"bXYZ")


@pytest.fixture
def lecture(tmp_path):
    top = tmp_path / "lecture"
    for name, last in (("own", ""), ("before", "424242\n"), ("unused", "")):
        (top / name).mkdir(parents=True)
        (top / name / "scenario.toml").write_text("format = 3\n")
        (top / name / "data.csv").write_text(f"x\n1\n2\n3\n7\n8\n9\n{last}")
    (top / "scenario.toml").write_text(LECTURE)
    (pictures := top / "pictures").mkdir()
    exif, text = Image.Exif(), PngImagePlugin.PngInfo()
    exif[0x0112], exif[0x013B] = 6, "SECRET artist"  # to be turned a quarter clockwise
    exif.get_ifd(0x8825)[2] = (51.0, 30.0, 0.0)
    photo = Image.new("RGB", (64, 32), "red")
    photo.paste("lime", (32, 0, 64, 32))
    more = {"xmp": b"SECRET xmp", "comment": "SECRET", "icc_profile": swapped_profile()}
    photo.save(pictures / "photo.jpg", exif=exif, **more)
    with (pictures / "photo.jpg").open("ab") as file:
        file.write(b"SECRET film of a motion photo")
    text.add_text("Author", "SECRET")
    drawing = Image.new("RGBA", (2500, 2), (10, 20, 30, 255))
    drawing.putpixel((0, 0), (200, 100, 50, 0))
    drawing.save(pictures / "drawing.png", pnginfo=text)
    shutil.copy(pictures / "drawing.png", pictures / "unused.png")
    return top


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name", ["data.csv", "own/data.csv", "before/data.csv", "pictures/drawing.png"]
)
def test_no_part_of_the_source_is_written_over(lecture, capsys, name):
    before = contents(lecture)
    assert export(lecture, "--force", "-o", lecture / name) == 2
    assert "is the source" in capsys.readouterr().err
    assert contents(lecture) == before


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
@pytest.mark.parametrize(("name", "more"), [("a.png", ""), ("a.html", "--lesson"), ("a.py", "")])
def test_nor_through_a_link(lecture, tmp_path, link, name, more):
    with suppress(OSError):
        getattr(tmp_path / name, link)(lecture / "scenario.toml")
    if not (tmp_path / name).exists():  # Wine reports success, and makes no symbolic link
        pytest.skip("This account may not make links.")
    assert export(lecture / "scenario.toml", *more.split(), "--force", "-o", tmp_path / name) == 2
    assert (tmp_path / name).read_text() == LECTURE


def test_nor_a_saved_source_or_a_built_in(tmp_path, monkeypatch):
    shutil.copytree(storage.BUILT_IN / "graders", tmp_path / "built-in" / "graders")
    assert export("graders", "-o", saved := tmp_path / "a.emstudio") == 0
    monkeypatch.setattr(storage, "BUILT_IN", tmp_path / "built-in")
    before = contents(tmp_path)
    assert export(saved, "-k", 3, "--force", "-o", saved) == 2
    assert export(saved, "--force", "-o", tmp_path / "built-in" / "graders" / "data.csv") == 2
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["a.emstudio", "a.csv", "a.py", "a.R", "a.ipynb", "b.CSV"])
def test_a_file_that_people_edit_needs_force(tmp_path, monkeypatch, capsys, name):
    (path := tmp_path / name).write_text("my work")
    with monkeypatch.context() as patched:
        patched.setattr(exporting, "fit_quietly", lambda **_: pytest.fail("The work was begun."))
        assert export("five-rounds", "-o", path) == 2
    assert "--force" in capsys.readouterr().err
    assert path.read_text() == "my work"
    assert export("five-rounds", "--force", "-o", path) == 0
    assert path.read_bytes() != b"my work"


@pytest.mark.parametrize(
    ("name", "mode"), [("a.csv", 0o444), ("a.svg", 0o444), ("a.emstudio", 0o464)]
)
def test_a_read_only_file_is_never_replaced(tmp_path, capsys, name, mode):
    (path := tmp_path / name).write_text("kept")
    path.chmod(mode)
    assert export("five-rounds", "--force", "-o", path) == 2
    assert "read-only" in capsys.readouterr().err
    assert path.read_text() == "kept"


def test_a_figure_is_replaced_even_in_the_folder_of_its_source(qapp, lecture):
    (lecture / "figure.svg").write_text("old")
    assert export(lecture, "-o", lecture / "figure.svg") == 0
    assert "<svg" in (lecture / "figure.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(("more", "folder"), [("", ""), ("-k 3", "lesson/")])
def test_a_lecture_is_handed_out_with_only_what_it_shows(lecture, tmp_path, more, folder):
    assert export(lecture, *more.split(), "-o", tmp_path / "a.emstudio") == 0
    with zipfile.ZipFile(tmp_path / "a.emstudio") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert not any(b"SECRET" in raw or b"424242" in raw for raw in members.values())
    assert not any("unused" in name for name in members)
    (page,) = tomllib.loads(members[f"{folder}scenario.toml"].decode())["lesson"]["page"]
    assert page["ghosts"] == [{"start": {"mean": [1, 2]}}]
    photo = Image.open(io.BytesIO(members[f"{folder}pictures/photo.jpg"]))
    assert (photo.size, dict(photo.getexif())) == ((32, 64), {})
    assert photo.getpixel((16, 8)) == pytest.approx((0, 0, 255), abs=12)
    assert photo.getpixel((16, 56)) == pytest.approx((0, 255, 0), abs=12)
    drawing = Image.open(io.BytesIO(members[f"{folder}pictures/drawing.png"]))
    assert drawing.size == (2500, 2)
    assert [drawing.getpixel((at, 0)) for at in (0, 1)] == [(0, 0, 0, 0), (10, 20, 30, 255)]


def test_the_notes_are_kept_on_request_and_by_a_save(lecture, tmp_path, capsys):
    assert export(lecture, "--with-notes", "-o", tmp_path / "a.emstudio") == 0
    assert "SECRET" in storage.read_scenario(tmp_path / "a.emstudio").lesson.pages[0].notes
    assert export(lecture, "--lesson", "--with-notes", "-o", tmp_path / "a.pdf") == 2
    assert "--with-notes is for .emstudio" in capsys.readouterr().err
    storage.save_scenario(storage.read_scenario(lecture), tmp_path / "own.emstudio")
    own = storage.read_scenario(tmp_path / "own.emstudio").lesson
    assert own.pictures["pictures/photo.jpg"] == (lecture / "pictures/photo.jpg").read_bytes()
    assert ("SECRET" in own.pages[0].notes, len(own.pages[0].ghosts)) == (True, 2)


@pytest.mark.parametrize("name", ["a.csv", "a.emstudio", "a.svg", "a.pdf --through 40"])
def test_the_warnings_of_the_report_reach_stderr(qapp, tmp_path, monkeypatch, report, capsys, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text(DEGENERATE + "NA\n")
    warnings = report("d.csv")["warnings"]
    assert any("collaps" in warning for warning in warnings)
    more = ["--position", 40] if "through" in name else []
    assert export("d.csv", *more, "-o", *name.split()) == 0
    told = capsys.readouterr().err
    assert [told.count(warning) for warning in warnings] == [1] * len(warnings)


def test_a_handout_warns_by_page_and_credits_its_data(qapp, tmp_path, capsys):
    pages = "scenario = 'digits'\npanels = ['score']", "scenario = 'collapse'\nposition = 'end'"
    text = "".join(f"[[lesson.page]]\ntitle = 'T'\n{page}\n" for page in pages)
    (tmp_path / "scenario.toml").write_text(f"format = 3\n{text}")
    for name in ("a.html", "a.pdf"):
        assert export(tmp_path, "--lesson", "-o", tmp_path / name) == 0
        assert "Page 2: Iteration" in capsys.readouterr().err
    assert "CC BY 4.0" in (tmp_path / "a.html").read_text(encoding="utf-8")
    slides = [page.extract_text().split() for page in PdfReader(tmp_path / "a.pdf").pages]
    assert ["Alpaydin" in words for words in slides] == [True, False]


@pytest.mark.parametrize("name", ["a.svg", "a.py", "a.R", "a.ipynb"])
def test_other_exports_credit_their_data(qapp, tmp_path, name):
    assert export("five-rounds", "-o", tmp_path / name) == 0
    assert "Batzoglou" in (tmp_path / name).read_text(encoding="utf-8")
