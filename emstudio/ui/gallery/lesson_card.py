"""The gallery's cards for a lesson, a story, and a scenario that has no lesson."""

from PySide6.QtCore import Qt

from emstudio.explain.pictures.look import Look
from emstudio.scenarios.sources import Listing
from emstudio.ui.gallery.card import Card
from emstudio.ui.kit.widgets import give_tip, label, plain_tip, row, shrinkable, stretched
from emstudio.ui.state.progress import CourseProgress


class ProgressCard(Card):
    """Its first way in takes a lesson. It says whether that is done, or is the one to take now."""

    def __init__(self, listing: Listing, *ways: str) -> None:
        super().__init__(listing.name, *ways)
        self.listing, self._invitation = listing, ways[0]
        self._tick, self._turn = label("✓ Done", "tick"), label(role="turn")
        self.ways[0].setToolTip(plain_tip(listing.lesson))

    def show_progress(self, progress: CourseProgress) -> None:
        is_finished, is_begun = progress.is_finished(self.listing), progress.stop_in(self.listing)
        self._tick.setVisible(is_finished)
        self._turn.setVisible(self.listing is progress.next_lesson())
        self._turn.setText("Next" if progress.is_begun else "Start here")
        words = "Take it again" if is_finished else "Go on" if is_begun else self._invitation
        self.ways[0].setText(words)
        self.buttons[0].setAccessibleName(f"{words}: {self.listing.lesson}")


class LessonCard(ProgressCard):
    """Its second way in only opens the scenario."""

    def __init__(self, listing: Listing) -> None:
        super().__init__(listing, "Take the lesson", "Explore")
        number = listing.number
        self._badge = label(str(number or ""), "badge")
        self._badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons[0].setAccessibleDescription(listing.title)
        give_tip(self.buttons[1], f"Explore {listing.title} freely, with no lesson")
        self.buttons[1].setAccessibleName(f"Explore {listing.title}")
        self.setAccessibleName(f"{number}. {listing.lesson}" if number else listing.lesson)
        self.fill(
            row(shrinkable(label(listing.title, "muted")), None, self._tick, self._turn),
            self.make_picture(listing.title),
            stretched(row(self._badge, label(listing.lesson, "lesson", wrap=True)), 0, 1),
            label(listing.goal or listing.summary, "muted", wrap=True),
        )
        self._badge.setVisible(number is not None)
        give_tip(self, listing.summary if listing.goal else "")

    def dress(self, look: Look) -> None:
        super().dress(look)
        self._badge.setFixedSize(*[2 * look.px(0.8)] * 2)


class StoryCard(ProgressCard):
    """It has no picture and no way to explore, since either would give the model away."""

    def __init__(self, listing: Listing, level: str) -> None:
        super().__init__(listing, "Solve it")
        self.setAccessibleName(f"{listing.lesson}. {level}")
        self.buttons[0].setAccessibleDescription(f"{level}. {listing.summary}")
        title = row(label(listing.lesson, "lesson", wrap=True), self._tick, self._turn)
        self.fill(stretched(title, 1), label(listing.summary, "muted", wrap=True))
        self.foot.addWidget(label(level, "muted"))


class ScenarioCard(Card):
    """It opens a scenario that has no lesson."""

    def __init__(self, listing: Listing) -> None:
        super().__init__(listing.name, "Explore")
        self.setAccessibleName(listing.title)
        self.buttons[0].setAccessibleName(f"Explore {listing.title}")
        self.buttons[0].setAccessibleDescription(listing.summary)
        self.buttons[0].take_role("link")
        self.fill(
            label(listing.title, "heading", wrap=True), label(listing.summary, "muted", wrap=True)
        )
