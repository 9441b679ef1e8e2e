"""What panels ask for. They never act on the run, or on each other, themselves."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QRect, Signal


class Intents(QObject):
    """Holds the signals by which panels ask for changes, which they never make themselves."""

    hover = Signal(object)
    """It carries an observation's row, or None."""
    select = Signal(object)
    """It carries a `Focus`."""
    share = Signal(object)
    """It carries `OwnShares`, which replace those so far."""
    try_centres = Signal(object)
    """It carries a centre for each component that is tried, and these replace those so far."""
    edit = Signal(str, object)
    """It carries what Undo will call the edit, and an `Edit`."""
    rename = Signal(object, QRect)
    """It carries a `Name` that is to be typed over, and where that is on the screen."""
    grab = Signal()
    drag = Signal(object)
    """It carries an `Edit` of the scenario as that was at the last `grab`."""
    drag_data = Signal(object)
    """It is like `drag`, but the run is taken again from its own start, as far as it had come."""
    go_to = Signal(object, int)
    """It carries a scenario, and a position in its run."""
    show_columns = Signal(object)
    """It carries a tuple of the data's columns."""
    guess = Signal(int)
    """It carries a choice in a lesson's prediction."""
    type_answer = Signal(str)
    """It carries all that is now in the box on a lesson's page."""
    enter_answer = Signal()
    fill = Signal(str)
    copy_picture = Signal(str)
    export_figure = Signal(str)
    """All three take the key of a panel."""
    export_notebook = Signal()
    complain = Signal(str)
    turn_to = Signal(int)
    """It carries the number of a lesson's page."""
    point_at = Signal(str, QRect)
    """It carries the target of a link, or "", and where the link is on the screen."""
    read_about = Signal(str)
    """It carries a link's target: a glossary entry, a help page or something to do."""

    def __init__(self, parent: QObject, may_edit: Callable[[], bool] = lambda: True) -> None:
        super().__init__(parent)
        self.may_edit = may_edit
        """Ask this before opening a menu or a box for an edit. It tells the user of a refusal."""
