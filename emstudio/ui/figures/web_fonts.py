"""The app's font inside an SVG or HTML file, cut down to the letters that the file uses."""

import io
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import Element

from emstudio.ui.kit.fonts import MONO, Face

COPYRIGHT_AND_NAMES, LICENCE = range(7), 13
"""Entries of a font's table of names. The licence must go with every copy."""


class Letters:
    """The characters that a file shows in each face."""

    def __init__(self) -> None:
        self._used: defaultdict[Face, set[str]] = defaultdict(set)

    def add(self, face: Face, text: str) -> None:
        self._used[face].update(text)
        if face is not Face.BOLD and not text.isascii():  # the plain face has what others lack
            self._used[Face.PLAIN].update(text)

    def add_html(self, html: str) -> None:
        """A style sheet can make any of its words bold."""
        characters = "".join({*unescape(html)})
        self.add(Face.PLAIN, characters)
        self.add(Face.BOLD, characters)
        for face, tag in (Face.ITALIC, "<em>"), (Face.CODE, "<code"):
            if tag in html:
                self.add(face, characters)

    def add_drawing(self, root: Element) -> None:
        for element in root.iter("text"):
            self.add(face_of(element), element.text or "")

    def rules(self) -> Iterator[str]:
        """CSS that holds them. Each rule takes a moment to make."""
        return (_rule(face, frozenset(self._used[face])) for face in Face if self._used[face])


def face_of(text: Element) -> Face:
    """`text` is an SVG element that inherits nothing of its font."""
    if MONO in text.get("font-family", ""):
        return Face.CODE
    if text.get("font-style", "normal") != "normal":
        return Face.ITALIC
    return Face.BOLD if int(text.get("font-weight", 400)) > 500 else Face.PLAIN


@lru_cache(maxsize=16)
def _rule(face: Face, letters: frozenset[str]) -> str:
    from fontTools import subset, ttLib  # slow to import

    options = subset.Options(hinting=False, name_IDs=[*COPYRIGHT_AND_NAMES, LICENCE])
    options.drop_tables += ["FFTM", "MATH"]
    subsetter, file = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(unicodes=map(ord, letters))
    with ttLib.TTFont(face.path, recalcBBoxes=False, recalcTimestamp=False, lazy=True) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(file)
    return (
        f"@font-face {{ font-family: '{face.family}'; font-weight: {face.weight}; "
        f"font-style: {face.style}; "
        f"src: url(data:font/woff;base64,{b64encode(file.getvalue()).decode()}); }}\n"
    )
