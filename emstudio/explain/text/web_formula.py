"""A formula as MathML for a browser, which knows less of MathML than the window does."""

import re
from html import escape
from xml.etree.ElementTree import Element

from emstudio.explain.text import markup
from emstudio.explain.text.dialect import as_understood
from emstudio.explain.text.mathml import THIN_SPACE, mended
from emstudio.explain.text.speech import spoken

_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_ROWS = ("math", "mrow", "mstyle", "mtd", "msqrt", "menclose")
_TAGS = {
    *("mi", "mn", "mo", "mtext", "mspace", "mrow", "mstyle", "mpadded", "mphantom", "menclose"),
    *("mfrac", "msqrt", "mroot", *_SCRIPTED, "mtable", "mtr", "mtd"),
}
_ATTRIBUTES = {
    *("accent", "accentunder", "columnalign", "depth", "displaystyle", "fence", "form", "height"),
    *("largeop", "linethickness", "lspace", "mathvariant", "maxsize", "minsize"),
    *("movablelimits", "notation", "rspace", "scriptlevel", "separator", "stretchy", "width"),
}
"""The converter also passes on whatever \\href, \\style and \\class are given."""


def as_html(tex: str, is_displayed: bool = False) -> str:
    """Return a math element, which carries the formula in words as its label."""
    from latex2mathml.converter import convert_to_element  # slow to import

    math = convert_to_element(as_understood(tex), display="block" if is_displayed else "inline")
    contents = _contents(mended(math), is_script=False)
    style, words = str(is_displayed).lower(), escape(spoken(tex))
    return f'<math displaystyle="{style}" aria-label="{words}">{contents}</math>'


def _written(element: Element, is_script: bool) -> str:
    tag, text = element.tag if element.tag in _TAGS else "mrow", element.text or ""
    attributes = {key: value for key, value in element.items() if key in _ATTRIBUTES}
    if tint := re.fullmatch(f"tint([{markup.TINT_LETTERS}])", element.get("mathcolor", "")):
        attributes["class"] = f"{markup.TINT}{markup.TINT_LETTERS.index(tint[1])}"
    if tag == "mo" and (is_script or text in ("|", "‖") or _is_function(element)):
        attributes |= {"lspace": "0", "rspace": "0"}  # as in TeX
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{tag}{written}>{escape(text)}{_contents(element, is_script)}</{tag}>"


def _contents(element: Element, is_script: bool) -> str:
    parts = []
    for at, child in enumerate(element):
        if element.tag in _ROWS and at and _are_set_apart(element[at - 1], child):
            parts.append(f'<mspace width="{THIN_SPACE}"></mspace>')
        parts.append(_written(child, is_script or (at > 0 and element.tag in _SCRIPTED)))
    return "".join(parts)


def _are_set_apart(left: Element, right: Element) -> bool:
    """Say whether TeX puts a thin space between them, as on both sides of ln in x ln p."""
    before = _base_of(left)
    if _is_function(left):
        return _is_function(right) or _base_of(right).tag != "mo"
    return _is_function(right) and (before.tag != "mo" or before.text in (")", "]"))


def _is_function(element: Element) -> bool:
    base = _base_of(element)
    return (
        base.tag in ("mi", "mo") and re.fullmatch(r"\\?[A-Za-z]{2,}", base.text or "") is not None
    )


def _base_of(element: Element) -> Element:
    return _base_of(element[0]) if element.tag in _SCRIPTED and len(element) else element
