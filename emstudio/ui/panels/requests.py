"""Passing on what the pointer asks for in a picture, as intents."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtWidgets import QMenu

from emstudio.explain.pictures import targets
from emstudio.explain.pictures.targets import MakeEdit, OfferEdits, Request
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import menu_text
from emstudio.ui.state.intents import Intents


def pass_on(intents: Intents, plot: Plot, request: Request) -> None:
    match request:
        case targets.Hover(row):
            intents.hover.emit(row)
        case targets.Select(focus):
            intents.select.emit(focus)
        case targets.Share(own):
            intents.share.emit(own)
        case targets.TryCentres(tried):
            intents.try_centres.emit(tried)
        case targets.ShowColumns(columns):
            intents.show_columns.emit(columns)
        case MakeEdit(caption, edit):
            intents.edit.emit(caption, edit)
        case targets.Grab():
            intents.grab.emit()
        case targets.DragEdit(edit, of_data):
            (intents.drag_data if of_data else intents.drag).emit(edit)
        case targets.Rename(name, box):
            corners = _on_screen(plot, box.left, box.top), _on_screen(plot, box.right, box.bottom)
            intents.rename.emit(name, QRect(*corners))
        case OfferEdits() if intents.may_edit():
            _menu(intents, plot, request).popup(_on_screen(plot, *request.at))


def _on_screen(plot: Plot, x: float, y: float) -> QPoint:
    on_screen: QPoint = plot.viewport().mapToGlobal((plot.corner + QPointF(x, y)).toPoint())
    return on_screen


def _menu(intents: Intents, plot: Plot, offer: OfferEdits) -> QMenu:
    menu, run = QMenu(plot), plot.pointer.run
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def ask(request: MakeEdit) -> None:
        if plot.pointer.run is run:  # or its rows and components may be other ones
            pass_on(intents, plot, request)

    for group in offer.groups:
        menu.addSeparator()
        for words, request in group:
            menu.addAction(menu_text(words), partial(ask, request))
    return menu
