"""What panels ask for. They never act on the run, or on each other, themselves."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QRect, Signal


class Intents(QObject):
    """The signals by which panels ask for changes, which they never make themselves."""

    hover = Signal(object)
    """An observation's row, or None."""
    select = Signal(object)
    """A `Focus`."""
    share = Signal(object)
    """`OwnShares`, in place of those so far."""
    try_centres = Signal(object)
    """A centre by component, in place of those so far."""
    edit = Signal(str, object)
    """What Undo will call it, and an `Edit`."""
    rename = Signal(object, QRect)
    """A `Name` that is to be typed over, and where it is on the screen."""
    grab = Signal()
    drag = Signal(object)
    """An `Edit` of the scenario as it was at the last `grab`."""
    drag_data = Signal(object)
    """The same for the data. The run is taken again from its own start, as far as it had come."""
    go_to = Signal(object, int)
    """A position in the run of this scenario."""
    show_columns = Signal(object)
    """A tuple of the data's columns."""
    guess = Signal(int)
    """A choice in a lesson's prediction."""
    fill = Signal(str)
    copy_picture = Signal(str)
    export_figure = Signal(str)
    """All three take the key of a panel."""
    complain = Signal(str)
    turn_to = Signal(int)
    """A lesson's page, by its number."""
    point_at = Signal(str, QRect)
    """The target of a link, or "", and where it is on the screen."""
    read_about = Signal(str)
    """The target of a link: a glossary entry, a help page or something to do."""

    def __init__(self, parent: QObject, may_edit: Callable[[], bool] = lambda: True) -> None:
        super().__init__(parent)
        self.may_edit = may_edit
        """To ask before opening a menu or a box for an edit. It tells the user if not."""
