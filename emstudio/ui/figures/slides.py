"""A lesson as PDF slides: its stage, and beside that its words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextCharFormat, QTextCursor

from emstudio.explain.teaching.lesson import Option
from emstudio.explain.teaching.place import Place
from emstudio.explain.teaching.storyboard import Board, Moment, Pace, why_not
from emstudio.explain.text import markup
from emstudio.explain.text.credit import credit_line
from emstudio.scenarios.scenario import Lesson
from emstudio.ui.figures import pdf
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import LOOK, OffscreenStage
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.typeset_document import TypesetDocument
from emstudio.ui.panels.narration import Mark

PACE = Pace(single=2, strides=1, unasked=0)
SLIDE = QSize(1280, 720)
HEAD, STAGE = QRectF(28, 0, 1224, 48), QRectF(12, 66, 798, 588)
CAPTION, WORDS = QRectF(12, 658, 798, 40), QRectF(830, 76, 422, 620)
CREDIT = QRectF(28, 696, 1224, 20)
TYPE_SIZES = (21, 19, 17, 16, 15)
"""In pixels. Words that do not fit in the smallest go on to further slides."""
STYLE = """
h3 { margin-bottom: 12px; }
blockquote { margin: 0 0 8px 24px; text-indent: -24px; }
pre { white-space: pre-wrap; }
"""


class Slide(NamedTuple):
    moment: Moment
    words: str


def painted(lesson: Lesson, boards: Sequence[Board], stage: OffscreenStage) -> Rendering:
    buffer, is_first = pdf.new_buffer(), True
    with pdf.writing(buffer, SLIDE, pdf.screen_dpi(), lesson.title) as (writer, painter):
        for board in boards:
            for moment, words in _slides_of(board):
                yield from stage.show_moment(moment, with_exhibits=True)
                document = _fitted(words)
                for sheet in range(document.pageCount()):
                    if not is_first:
                        writer.newPage()
                    is_first = False
                    _paint_head(painter, moment.place, is_continued=sheet > 0)
                    _paint_stage(painter, stage, moment.caption if _moves(board) else "")
                    _paint_words(painter, document, sheet)
                    _paint_credit(painter, credit_line(moment.snapshot.scenario))
                    yield stage.share
    return pdf.contents(buffer)


def _moves(board: Board) -> bool:
    return len({moment.snapshot.position for moment in board.moments}) > 1


def _slides_of(board: Board) -> Iterator[Slide]:
    for moments in (board.opening, board.outcome):
        for moment in moments:
            # The words are about where a stretch ends, and would be untrue on the way there.
            place, has_arrived = moment.place, moment is moments[-1]
            yield Slide(moment, _words(place) if has_arrived else _heading(place))
    last = board.moments[-1]
    stop = last.place.stop
    if (isinstance(stop.page.working, str) or stop.page.unfolded) and stop.working:
        yield Slide(last, f"### {markup.plain(stop.page.title)}: the working\n\n{stop.working}")


def _heading(place: Place) -> str:
    return f"### {markup.plain(place.title)}"


def _words(place: Place) -> str:
    stop = place.stop
    paragraphs = [_heading(place), place.opening]
    paragraphs += (_choice(option, stop.is_asking) for option in stop.options)
    paragraphs += [place.answer_off_the_board, place.closing(None, place.standing)]
    if stop.answer is not None:
        paragraphs += (why_not(wrong) for wrong in stop.options if wrong.why and not wrong.is_right)
    return "\n\n".join(paragraphs)


def _choice(option: Option, is_open: bool) -> str:
    mark = Mark.OPEN if is_open else Mark.RIGHT if option.is_right else Mark.WRONG
    return f"> [**{mark.value}**](#{mark.name})&nbsp;{' '.join(option.words.split())}"


def _fitted(words: str) -> TypesetDocument:
    document = TypesetDocument()
    for size in TYPE_SIZES:
        look = replace(LOOK, em=size)
        font = font_of(look)
        font.setFeature(QFont.Tag("liga"), 0)  # or a search for "fit" would not find "ﬁt"
        document.setDefaultFont(font)  # headings take their size from it
        document.typeset(look, words, STYLE)
        document.setPageSize(WORDS.size())
        if document.pageCount() == 1 and document.size().width() <= WORDS.width():
            break
    _settle_links(document)
    # A table cannot wrap. The page grows to hold it, and is shrunk when it is painted.
    document.setPageSize(WORDS.size() * max(document.size().width() / WORDS.width(), 1))
    return document


def _settle_links(document: TypesetDocument) -> None:
    """Qt would make a link of each in the PDF, wherever it led. Only those to the web stay."""
    theme, changes = LOOK.theme, []
    inks = {f"#{Mark.RIGHT.name}": theme.right, f"#{Mark.WRONG.name}": theme.wrong}
    block = document.begin()
    while block.isValid():
        for run in block.textFormats():
            target = run.format.anchorHref()
            if target and not markup.is_web_address(target):
                changes.append(
                    (block.position() + run.start, run.length, QTextCharFormat(run.format))
                )
        block = block.next()
    for start, length, form in changes:
        target, cursor = form.anchorHref(), QTextCursor(document)
        form.setAnchor(False)
        form.clearProperty(QTextCharFormat.Property.AnchorHref)
        form.setFontUnderline(False)
        if not target.startswith(f"#{markup.SEE}"):
            form.setForeground(QColor(inks.get(target, theme.text)))
        cursor.setPosition(start)
        cursor.setPosition(start + length, QTextCursor.MoveMode.KeepAnchor)
        cursor.setCharFormat(form)


def _paint_head(painter: QPainter, place: Place, is_continued: bool) -> None:
    painter.fillRect(QRectF(0, 0, SLIDE.width(), HEAD.height()), QColor(LOOK.theme.window))
    painter.setPen(QColor(LOOK.theme.muted))
    painter.setFont(font := font_of(LOOK, 1.4))
    number = f"{place.stop.number} of {place.stops[-1].number}"
    title = QFontMetricsF(font).elidedText(
        " ".join(place.lesson.title.split()), Qt.TextElideMode.ElideRight, 0.8 * HEAD.width()
    )
    align = Qt.AlignmentFlag
    painter.drawText(HEAD, align.AlignVCenter, title)
    painter.drawText(
        HEAD,
        align.AlignVCenter | align.AlignRight,
        f"{number}, continued" if is_continued else number,
    )


def _paint_stage(painter: QPainter, stage: OffscreenStage, caption: str) -> None:
    painter.setPen(QColor(LOOK.theme.text))
    painter.drawText(CAPTION, Qt.AlignmentFlag.AlignCenter, caption)
    painter.save()
    painter.translate(STAGE.topLeft())
    painter.scale(STAGE.width() / stage.width(), STAGE.height() / stage.height())
    stage.paint(painter)
    painter.restore()


def _paint_credit(painter: QPainter, credit: str) -> None:
    """A long one is squeezed, since a licence may ask for all of it."""
    font = font_of(LOOK, 1)
    font.setFeature(QFont.Tag("liga"), 0)
    scale = min(CREDIT.width() / max(QFontMetricsF(font).horizontalAdvance(credit), 1), 1)
    painter.save()
    painter.setPen(QColor(LOOK.theme.muted))
    painter.setFont(font)
    painter.translate(CREDIT.left(), CREDIT.center().y() + 4)
    painter.scale(scale, scale)
    painter.drawText(0, 0, credit)
    painter.restore()


def _paint_words(painter: QPainter, document: TypesetDocument, sheet: int) -> None:
    page = document.pageSize()
    scale = WORDS.width() / page.width()
    painter.save()
    painter.translate(WORDS.topLeft())
    painter.scale(scale, scale)
    painter.translate(0, -sheet * page.height())
    # A line that only touched the edge would be in the file twice, once unseen.
    seen = QRectF(0, sheet * page.height() + 0.5, page.width(), page.height() - 1)
    document.drawContents(painter, seen)
    painter.restore()
