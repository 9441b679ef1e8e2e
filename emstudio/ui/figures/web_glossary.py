"""The glossary on the web: the last part of each lesson, and a page of the course."""

from collections.abc import Collection
from html import escape

from emstudio.explain.text.web import TERM, as_html
from emstudio.explain.views import glossary
from emstudio.explain.views.help_pages import GLOSSARY, PAGES, anchor_for
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.web_document import web_document
from emstudio.ui.figures.web_fonts import Letters

FILE, TITLE = f"{GLOSSARY}.html", PAGES[GLOSSARY]


def entries(level: int, used: Collection[str] = ()) -> str:
    """Write all of them. A lesson prints only those it has `used`."""
    html = ""
    for entry in glossary.entries():
        heading, words, anchor = entry.heading, entry.text, anchor_for(entry.heading)
        html += (
            f'<div id="{TERM}{anchor}" class="entry{" used" if anchor in used else ""}">'
            f'<h{level} tabindex="-1">{escape(heading)}</h{level}>{as_html(words, set())}</div>'
        )
    return html


def written(index: str) -> Rendering:
    """`index` is the file of the course's first page."""
    header = f'<header><a href="{escape(index)}">‹ Course</a><h1>{TITLE}</h1></header>'
    body = f'{header}<main id="{GLOSSARY}">{entries(2)}</main>'
    return (yield from web_document(f"EM Studio: {TITLE.lower()}", body, Letters()))
