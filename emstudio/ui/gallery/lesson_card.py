"""A lesson in the gallery."""

from PySide6.QtCore import Qt

from emstudio.explain.pictures.look import Look
from emstudio.scenarios.sources import Listing
from emstudio.ui.gallery.card import Card
from emstudio.ui.kit.widgets import give_tip, label, plain_tip, row, shrinkable, stretched


class LessonCard(Card):
    """Its first way in takes the lesson, and its second only opens the scenario."""

    def __init__(self, listing: Listing, number: int | None) -> None:
        super().__init__(listing.name, "", "Explore")
        self.listing = listing
        self._badge = label(str(number or ""), "badge")
        self._badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tick = label("✓ Done", "tick")
        self.ways[0].setToolTip(plain_tip(listing.lesson))
        self.buttons[0].setAccessibleDescription(listing.title)
        give_tip(self.buttons[1], f"Explore {listing.title} freely, with no lesson")
        self.buttons[1].setAccessibleName(f"Explore {listing.title}")
        self.setAccessibleName(f"{number}. {listing.lesson}" if number else listing.lesson)
        self.picture.setAccessibleName(f"A small plot of {listing.title}")
        self.fill(
            row(shrinkable(label(listing.title, "muted")), None, self.tick),
            stretched(row(self._badge, label(listing.lesson, "lesson", wrap=True)), 0, 1),
            label(listing.goal or listing.summary, "muted", wrap=True),
        )
        self._badge.setVisible(number is not None)
        give_tip(self, listing.summary if listing.goal else "")

    def dress(self, look: Look) -> None:
        super().dress(look)
        self._badge.setFixedSize(*[2 * look.px(0.8)] * 2)

    def show_progress(self, is_finished: bool, is_begun: bool) -> None:
        self.tick.setVisible(is_finished)
        words = "Take it again" if is_finished else "Go on" if is_begun else "Take the lesson"
        self.ways[0].setText(words)
        self.buttons[0].setAccessibleName(f"{words}: {self.listing.lesson}")
