"""Showing the Markdown of `explain.markup`: words, links, tables and typeset formulas."""

from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PySide6.QtCore import QRect, QRectF, QSizeF, Qt, QUrl, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QPainter,
    QPyTextObject,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QTextBrowser

from emstudio.explain.markup import TINT, TINT_LETTERS
from emstudio.ui.look import Look
from emstudio.ui.typeset import SIZE, Formula, typeset

FORMULA_EMS = 1.25
"""The mathematical font runs small beside the text."""


class RichText(QTextBrowser):
    link_clicked = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.markdown = ""
        self._painter = _FormulaPainter(self)
        self.document().setDocumentMargin(0)
        # Formulas take the place of images, so no text can make Qt load a file either.
        images = QTextFormat.ObjectTypes.ImageObject.value
        self.document().documentLayout().registerHandler(images, self._painter)
        self.anchorClicked.connect(self._follow)

    def show_markdown(self, look: Look, markdown: str, keep_place: bool = False) -> None:
        if (look, markdown) == (self._painter.look, self.markdown):
            return
        self._painter.look, self.markdown = look, markdown
        formulas: list[tuple[Formula, int | None]] = []
        html = _parser().render(markdown, {"look": look, "formulas": formulas})
        self._painter.formulas = formulas
        place = self.verticalScrollBar().value()
        self.document().setDefaultStyleSheet(_style(look))
        self.setHtml(html)
        self.verticalScrollBar().setValue(place if keep_place else 0)

    def _follow(self, link: QUrl) -> None:
        self.link_clicked.emit(link.fragment())


class _FormulaPainter(QPyTextObject):
    look = Look()
    formulas: Sequence[tuple[Formula, int | None]] = ()

    def intrinsicSize(self, document: QTextDocument, at: int, form: QTextFormat) -> QSizeF:
        box, scale, drop = self._measure(document, form)
        # Qt centres the box on the line, so it must reach as far above that as below.
        reach = max(-box.top() * scale - drop, box.bottom() * scale + drop)
        return QSizeF(box.width() * scale + 1, 2 * reach + 2)

    def drawObject(
        self,
        painter: QPainter,
        rect: QRectF | QRect,
        document: QTextDocument,
        at: int,
        form: QTextFormat,
    ) -> None:
        formula, component = self._chosen(form)
        box, scale, drop = self._measure(document, form)
        usual = QColor(self.look.theme.text) if component is None else self.look.ink(component)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(rect.left() - box.left() * scale, round(rect.center().y() + drop))
        painter.scale(scale, scale)
        for colour, outline in formula.outlines.items():
            tinted = colour.startswith("tint")
            painter.fillPath(
                outline, self.look.ink(TINT_LETTERS.find(colour[-1])) if tinted else usual
            )
        painter.restore()

    def _chosen(self, form: QTextFormat) -> tuple[Formula, int | None]:
        at = int(form.toImageFormat().name())
        return self.formulas[at] if at < len(self.formulas) else (Formula(QRectF(), {}), None)

    def _measure(self, document: QTextDocument, form: QTextFormat) -> tuple[QRectF, float, float]:
        """The formula's box, its scale, and how far the baseline is below the line's centre."""
        box = self._chosen(form)[0].box
        room = max(document.textWidth() - 4, 100)
        scale = min(self.look.em * FORMULA_EMS / SIZE, room / max(box.width(), 1))
        return box, scale, QFontMetricsF(self.look.font()).xHeight() / 4


def _style(look: Look) -> str:
    theme, px = look.theme, look.px
    return f"""
    p, ul {{ margin-top: 0; margin-bottom: {px(0.55)}px; }}
    p.display {{ margin-bottom: {px(0.45)}px; }}
    a {{ color: {theme.accent}; }}
    img {{ vertical-align: middle; }}
    h1, h2 {{ color: {theme.accent}; margin-top: {px(0.9)}px; margin-bottom: {px(0.4)}px; }}
    th {{ font-weight: normal; color: {theme.muted}; }}
    th, td {{ padding-right: {px(0.8)}px; white-space: nowrap; }}
    """


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    dollarmath_plugin(parser, allow_digits=True)
    for kind in ("math_block", "math_block_label"):
        parser.add_render_rule(kind, _display)
    parser.add_render_rule("math_inline", _inline)
    parser.add_render_rule("link_open", _link_open)
    parser.add_render_rule("link_close", lambda *_: "</span></a>")
    parser.add_render_rule("heading_open", _heading_open)
    return parser


def _image(tex: str, component: int | None, env: dict[str, Any]) -> str:
    env["formulas"].append((typeset(tex), component))
    return f'<img src="{len(env["formulas"]) - 1}">'


def _inline(_: object, tokens: list[Token], at: int, __: object, env: dict[str, Any]) -> str:
    return _image(tokens[at].content, None, env)


def _display(_: object, tokens: list[Token], at: int, __: object, env: dict[str, Any]) -> str:
    lines = (line.strip() for line in tokens[at].content.strip().splitlines())
    pieces = (_image(_as_continuation(line), _tint(tokens[at].info), env) for line in lines if line)
    return f'<p class="display" align="center">{"&#8202;".join(pieces)}</p>'


def _as_continuation(line: str) -> str:
    """A leading + joins the line to the one before, and is no sign."""
    return rf"{line[0]} \; {line[1:]}" if line[0] == "+" else line


def _link_open(_: object, tokens: list[Token], at: int, __: object, env: dict[str, Any]) -> str:
    target = str(tokens[at].attrs["href"])
    component = _tint(target.removeprefix("#"))
    if component is None:
        return f'<a href="{escape(target)}"><span>'
    return f'<a><span style="font-weight: bold; color: {env["look"].ink(component).name()}">'


def _heading_open(_: object, tokens: list[Token], at: int, *__: object) -> str:
    return f'<{tokens[at].tag}><a name="{anchor_for(tokens[at + 1].content)}"></a>'


def anchor_for(heading: str) -> str:
    return "-".join("".join(c for c in heading.lower() if c.isalnum() or c in " -").split())


def _tint(label: str) -> int | None:
    number = label.removeprefix(TINT)
    return int(number) if label.startswith(TINT) and number in set("0123456789") else None
