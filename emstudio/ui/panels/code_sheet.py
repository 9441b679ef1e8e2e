"""A listing, painted as large as its room allows."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from emstudio.explain.code.listing import Line, Listing
from emstudio.explain.code.offer import E_PART, LOOP_PART, M_PART
from emstudio.explain.core.emphasis import NO_EMPHASIS, Emphasis
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.fonts import code_font
from emstudio.ui.kit.screen_reader import expose_text, follow_arrows

Blocks = Sequence[Sequence[Line]]
PITCH, BETWEEN, RIM = 1.25, 0.55, 0.6
"""From line to line, between blocks, and at each side, in sizes of the type."""
LARGEST_EMS, LARGEST_ALONE_EMS, SMALLEST_EMS = 1.15, 2.2, 0.8
CROWDED_EMS = 0.7
"""Where folding leaves the type smaller than this, one step is shown alone."""


class CodeSheet(QWidget):
    """Where the whole would be too small to read, it folds the step that is not on screen."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.listing, self._look, self._emphasis = Listing(()), Look(), NO_EMPHASIS
        self._is_alone = False
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        expose_text(self, CodeSheet._in_words)
        self.setAccessibleName("Code")

    def put_up(self, listing: Listing, look: Look, emphasis: Emphasis, is_alone: bool) -> None:
        self.listing, self._look, self._emphasis, self._is_alone = listing, look, emphasis, is_alone
        self.update()

    def laid_out(self) -> tuple[Blocks, int, float]:
        """What is shown, the size of its type, and its top. A step changes only the first."""
        whole = self._blocks()
        lines = [line for block in whole for line in block]
        bare = [block for block in whole if block[0].part]
        ways = [(whole, whole), *((_folded(x, M_PART), _folded(x, E_PART)) for x in (whole, bare))]
        is_crowded = min(map(self._size_for, ways[-1])) < self._look.px(CROWDED_EMS)
        steps = [[each for each in bare if each[0].part == part] for part in (E_PART, M_PART)]
        is_on_loop = any(self._is_pointed_at(it) for it in lines if it.part == LOOP_PART)
        if is_crowded and all(steps) and not is_on_loop:
            ways.append((steps[0], steps[1]))
        sizes = [min(map(self._size_for, way)) for way in ways]
        enough = min(self._look.px(SMALLEST_EMS), max(sizes))
        way, size = next(each for each in zip(ways, sizes, strict=True) if each[1] >= enough)
        lit = [*filter(self._is_pointed_at, lines)] or [line for line in lines if line.is_current]
        spare = self.height() - max(_extent(blocks, size)[1] for blocks in way)
        top = max(spare, 0) / 2 if self._is_alone or self._look.in_hall else 0
        return way[any(line.part == M_PART for line in lit)], size, top + BETWEEN * size / 2

    def paintEvent(self, event: QPaintEvent) -> None:
        blocks, size, top = self.laid_out()
        theme, font = self._look.theme, code_font(size)
        metrics = QFontMetricsF(font)
        wide = _extent(self.listing.blocks, size)[0]
        wide = min(wide, self.width()) if self._is_alone else self.width()
        left = (self.width() - wide) / 2
        with QPainter(self) as painter:
            painter.setFont(font)
            for block in blocks:
                for line in block:
                    box = QRectF(left, round(top), wide, round(top + PITCH * size) - round(top))
                    self._light(painter, line, box, size)
                    baseline = box.center().y() + (metrics.ascent() - metrics.descent()) / 2
                    code, mark, comment = line.text.partition("#")
                    indent = len(code) - len(code.lstrip())
                    pieces = (indent, code, theme.text), (len(code), mark + comment, theme.muted)
                    for column, words, colour in pieces:  # an SVG file would drop leading spaces
                        x = left + RIM * size + metrics.horizontalAdvance(line.text[:column])
                        painter.setPen(QColor(colour))
                        painter.drawText(QPointF(x, baseline), words.strip())
                    top += PITCH * size
                top += BETWEEN * size

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        follow_arrows(self, event)

    def _in_words(self) -> str:
        """Give all the lines, folded or not, and say which are lit."""
        lines = (line for block in self._blocks() for line in block)
        return "\n".join(f"{'This step: ' * line.is_current}{line.text}" for line in lines)

    def _blocks(self) -> Blocks:
        hides = self._emphasis.hides
        shown = (block for block in self.listing.blocks if not hides(block[0].part))
        return [[line for line in block if not hides(line.detail)] for block in shown]

    def _is_pointed_at(self, line: Line) -> bool:
        return self._emphasis.lights(line.part) or self._emphasis.lights(line.detail)

    def _light(self, painter: QPainter, line: Line, box: QRectF, size: int) -> None:
        theme = self._look.theme
        if self._is_pointed_at(line):
            painter.fillRect(box, mix(theme.card, theme.glow, 0.7))
        elif line.is_current:
            painter.fillRect(box, mix(theme.card, theme.accent, 0.14))
        if line.is_current:
            painter.fillRect(
                QRectF(box.x(), box.y(), size // 4, box.height()), QColor(theme.accent)
            )

    def _size_for(self, blocks: Blocks) -> int:
        wide, tall = _extent(blocks, 100)
        most = self._look.px(LARGEST_ALONE_EMS if self._is_alone else LARGEST_EMS)
        size = min(most, int(100 * min(self.width() / wide, self.height() / tall)))
        while size > 4 and _extent(blocks, size)[0] > self.width():  # hinting widens small letters
            size -= 1
        return max(size, 4)


def _extent(blocks: Blocks, size: int) -> tuple[float, float]:
    texts = [line.text for block in blocks for line in block]
    wide = max(map(QFontMetricsF(code_font(size)).horizontalAdvance, texts), default=0)
    return wide + 2 * RIM * size, size * (PITCH * len(texts) + BETWEEN * max(len(blocks), 1))


def _folded(blocks: Blocks, part: str) -> Blocks:
    """That function has only its first line left."""
    return [
        [replace(block[0], text=f"{block[0].text} …")] if block[0].part == part else block
        for block in blocks
    ]
