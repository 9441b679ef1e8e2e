"""The first page of the course as a web site: the gallery, with a link for each card."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from emstudio.explain.text.credit import credit_line
from emstudio.scenarios.sources import Listing, Shelf, ShelfKind
from emstudio.ui.figures import pdf, web_glossary
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import LOOK
from emstudio.ui.figures.web_document import web_document
from emstudio.ui.figures.web_figures import data_uri
from emstudio.ui.figures.web_fonts import Letters
from emstudio.ui.gallery.pictures import Pictures, first_e_step

INDEX = "index.html"
PICTURE, PICTURE_LOOK = QSize(600, 220), LOOK.scaled(2.5)
"""Twice the size at which it is shown."""
TITLE = "EM Studio: the course"
WELCOME = (
    "Learn the EM algorithm one half-step at a time. These are the lessons of EM Studio, with its "
    "own figures and numbers. In the app you also do the tasks by hand, and fit your own data."
)


def file_of(listing: Listing) -> str:
    return f"{listing.name}.html"


def written(shelves: Sequence[Shelf]) -> Rendering:
    owner, body = QWidget(), f"<main><h1>{TITLE}</h1><p>{WELCOME}</p>"
    body += f'<p><a href="{web_glossary.FILE}">{web_glossary.TITLE}</a></p>'
    pictures = Pictures(owner)
    for at, shelf in enumerate(shelves):
        if not shelf.listings:
            continue
        tag = "ol" if shelf.kind is ShelfKind.PATH else "ul"
        cards = "".join(
            f'<li><a href="{escape(file_of(it))}">{_card(it, shelf, pictures)}</a></li>'
            for it in shelf.listings
        )
        body += f"<h2>{escape(shelf.title)}</h2><p>{escape(shelf.sentence)}</p>"
        body += f"<{tag}>{cards}</{tag}>"
        yield at / len(shelves)
    return (yield from web_document(TITLE, f"{body}</main>", Letters(), "index.css"))


def _card(listing: Listing, shelf: Shelf, pictures: Pictures) -> str:
    heading = f"<h3>{escape(listing.lesson)}</h3>"
    if shelf.kind is ShelfKind.STORIES:  # anything more could give its model away
        return f"<small>{shelf.level_of(listing)}</small>{heading}<p>{escape(listing.summary)}</p>"
    snapshot = first_e_step(listing.name)
    pictures.draw(snapshot, PICTURE_LOOK, PICTURE).save(buffer := pdf.new_buffer(), "PNG")
    return (
        f"<small>{escape(listing.title)}</small>"
        f'<img src="{data_uri(pdf.contents(buffer), "png")}" alt="">'
        f"{heading}<p>{escape(listing.goal or listing.summary)}</p>"
        f'<p class="credit">{escape(credit_line(snapshot.scenario))}</p>'
    )
