import io
import re
from base64 import b64decode
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont

from emstudio.cli import main


@pytest.fixture(scope="module")
def figure(qapp, tmp_path_factory):
    path = tmp_path_factory.mktemp("figure") / "code.svg"
    assert main(["export", "two-coins", "--panel", "code", "-o", str(path)]) == 0
    return path


def test_an_svg_holds_only_the_letters_that_it_shows_and_their_licence(figure):
    root = ElementTree.parse(figure).getroot()
    held = re.findall(r"base64,([^)]*)", root.find("{*}style").text)
    fonts = [TTFont(io.BytesIO(b64decode(it))) for it in held]
    shown = {letter for text in root.iterfind(".//{*}text") for letter in text.text}
    letters = {chr(code) for font in fonts for code in font.getBestCmap()}
    assert shown <= letters <= shown | set("()[]{}<>")  # a bracket brings its mirror image
    assert all("Permission is hereby granted" in it["name"].getDebugName(13) for it in fonts)
    assert sum(map(len, held)) < 30_000


def test_code_in_an_svg_has_the_width_of_its_own_face(figure):
    texts = ElementTree.parse(figure).iterfind(".//{*}text")
    line = max((it for it in texts if "Mono" in it.get("font-family")), key=lambda it: len(it.text))
    each = float(line.get("textLength")) / len(line.text)
    assert each == pytest.approx(0.602 * float(line.get("font-size")), abs=0.51)  # it may be hinted
