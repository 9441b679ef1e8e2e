"""A lesson as one web page. resources/web/lesson.js turns its pages, and computes nothing."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from emstudio.explain.teaching.exhibits import Code, Exhibit
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.storyboard import Board, Moment, Pace, why_not
from emstudio.explain.text.credit import credit_line
from emstudio.explain.text.web import TERM, as_html
from emstudio.explain.views.help_pages import meanings
from emstudio.scenarios.pictures import fit_to_carry
from emstudio.scenarios.scenario import Lesson
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import OffscreenStage
from emstudio.ui.figures.web_document import web_document
from emstudio.ui.figures.web_figures import MomentDrawings, WebFigures, data_uri

PACE = Pace(single=12, strides=12, unasked=8)
PRACTICE = "In EM Studio you can practise this on new numbers."
STEPPER = (
    '<div class="stepper"><button class="step-back" aria-label="A half-step back">◀\ufe0e</button>'
    '<label><output></output><input type="range" min="0" aria-label="Half-step"></label>'
    '<button class="step-on" aria-label="A half-step on">▶\ufe0e</button></div>'
)


@dataclass(frozen=True)
class Course:
    """The files beside a lesson's own: the index, and any next lesson, with its title."""

    index: str
    following: tuple[str, str] | None


def written(
    lesson: Lesson, boards: Sequence[Board], stage: OffscreenStage, course: Course | None
) -> Rendering:
    figures, sections = WebFigures(stage), []
    terms: set[str] = set()
    for board in boards:
        frames, told_of = {}, (board.opening[-1], *board.outcome[-1:])
        for moment in board.moments:
            frames[moment] = yield from figures.draw(moment, with_stills=moment in told_of)
        sections.append(_section(board, frames, terms))
    glossary = "".join(
        f'<aside id="{TERM}{term}">{as_html(meanings()[term])}</aside>' for term in sorted(terms)
    )
    body = "\n".join(
        [
            _header(lesson, boards, course),
            "<main>",
            *sections,
            f'</main><div id="glossary">{glossary}</div>',
            _footer(course),
            f'<script type="application/json" id="drawings">{json.dumps(figures.packed)}</script>',
        ]
    )
    return (yield from web_document(lesson.title, body, "lesson", figures.letters, has_script=True))


def _header(lesson: Lesson, boards: Sequence[Board], course: Course | None) -> str:
    home = f'<a href="{escape(course.index)}">‹ Course</a>' if course else ""
    stops = (board.opening[0].place.stop for board in boards)
    pages = "".join(f"<option>{stop.number}. {escape(stop.page.title)}</option>" for stop in stops)
    return (
        f"<header>{home}<h1>{escape(lesson.title)}</h1>"
        f'<label id="contents"><span></span><select aria-label="Page">{pages}</select></label>'
        "</header>"
    )


def _footer(course: Course | None) -> str:
    onward = ""
    if course:
        file, title = course.following or (course.index, "")
        words = f"Next lesson: {escape(title)}" if title else "Back to the course"
        onward = f'<a id="onward" class="primary" href="{escape(file)}">{words}</a>'
    return f'<footer><button id="back">Back</button><button id="next"></button>{onward}</footer>'


def _section(board: Board, frames: dict[Moment, MomentDrawings], terms: set[str]) -> str:
    place, last = board.opening[-1].place, board.moments[-1].place.stop
    stop = place.stop
    film = {
        name: [_described(moment, frames[moment]) for moment in moments if frames[moment].wide]
        for name, moments in vars(board).items()
    }
    stage = _exhibits(stop.exhibits, "always" if last.exhibits == stop.exhibits else "before")
    if last.exhibits != stop.exhibits:
        stage += _exhibits(last.exhibits, "after")
    if any(film.values()):
        still = _still(frames[board.opening[-1]])
        stage = f'<figure><div class="drawing" role="img"></div>{STEPPER}{still}</figure>{stage}'
    closing = ""
    if board.outcome:
        ending = _still(frames[board.outcome[-1]])
        closing = _task(stop, ending, terms) if stop.task else _prediction(last, ending, terms)
    if stop.page.practice:
        closing += f'<p class="aside">{PRACTICE}</p>'
    credit = credit_line(stop.snapshot.scenario)
    credit = credit and f'<p class="credit">{escape(credit)}</p>'
    return (
        f'<section id="page-{stop.number}" data-film="{escape(json.dumps(film))}">'
        f'<div class="opening"><h2 tabindex="-1">{escape(place.title)}</h2>'
        f'{as_html(place.opening, terms)}</div><div class="stage">{stage}</div>'
        f'<div class="closing">{closing}{_working(stop, terms)}{credit}</div></section>'
    )


def _described(moment: Moment, frame: MomentDrawings) -> dict[str, object]:
    drawings = {"wide": frame.wide, "narrow": frame.narrow}
    return {"caption": moment.caption, "label": frame.label, **drawings}


def _still(frame: MomentDrawings) -> str:
    pictures = "".join(f'<img src="{uri}" alt="{escape(frame.label)}">' for uri in frame.stills)
    return f"<noscript>{pictures}</noscript>"


def _prediction(answered: Stop, still: str, terms: set[str]) -> str:
    choices = reasons = ""
    for at, option in enumerate(answered.options):
        choices += f'<button class="choice box">{as_html(option.words)}</button>'
        if option.is_right:
            verdict = f'<div class="verdict box right">{as_html(option.words)}</div>'
            reasons = verdict + reasons
        elif option.why:
            why = as_html(why_not(option), terms)
            reasons += f'<div class="why" data-choice="{at}">{why}</div>'
    right = [option.is_right for option in answered.options].index(True)
    return (
        f'{choices}<details class="outcome" data-right="{right}"><summary>Show the answer</summary>'
        f"{reasons}{as_html(answered.answer or '', terms)}{still}{_working(answered, terms)}"
        "</details>"
    )


def _task(stop: Stop, still: str, terms: set[str]) -> str:
    assert stop.task
    return (
        '<details class="outcome"><summary>Show me</summary>'
        f"{as_html(stop.task.at_last, terms)}{still}</details>"
    )


def _working(stop: Stop, terms: set[str]) -> str:
    state = " open" if stop.page.unfolded else ""
    return stop.working and (
        f'<details class="working"{state}><summary>Show the working</summary>'
        f"{as_html(stop.working, terms)}</details>"
    )


def _exhibits(exhibits: Sequence[Exhibit], when: str) -> str:
    shown = ""
    for exhibit in exhibits:
        if isinstance(exhibit, Code):
            code = escape("\n".join(exhibit.lines))
            inside = f"<pre><code>{code}</code></pre>"
        else:
            (raw, ending), caption = fit_to_carry(exhibit.raw), escape(exhibit.caption)
            uri = data_uri(raw, "png" if ending == ".png" else "jpeg")
            inside = f'<img src="{uri}" alt="{caption or "A picture"}">'
            inside += caption and f"<figcaption>{caption}</figcaption>"
        shown += f'<figure class="exhibit {when}">{inside}</figure>'
    return shown
