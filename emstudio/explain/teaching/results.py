"""What a page with `result` says of the questions before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from emstudio.explain.teaching.exhibits import Blackboard
from emstudio.explain.teaching.references import Reference
from emstudio.explain.teaching.sitting import Outcome
from emstudio.explain.text import markup

if TYPE_CHECKING:
    from emstudio.explain.teaching.lesson import Stop

REVIEW, QUESTION = f"{markup.DO}review-", f"{markup.DO}page-"
"""With a page's number, these link to the page that teaches it, and to that page itself."""
RETAKE, REVISE, GO_BACK = (markup.DO + it for it in ("retake", "revise", "go-back"))


@dataclass(frozen=True)
class Marked:
    """One question of a test, and how it went."""

    number: int
    title: str
    taught: Reference | None
    outcome: Outcome


@dataclass(frozen=True)
class Result:
    """The marks of a test."""

    questions: tuple[Marked, ...]
    is_taken: bool
    """If it is not, as on a handout, the board only says where each question is taught."""

    @property
    def missed(self) -> list[Marked]:
        return [it for it in self.questions if it.outcome is not Outcome.RIGHT]

    @property
    def score(self) -> str:
        right = sum(it.outcome is Outcome.RIGHT for it in self.questions)
        return f"**{right} of {len(self.questions)}** right at the first try, with no help."

    @property
    def words(self) -> str:
        """An unanswered question links to itself, and any other to the page that teaches it."""
        lists = {
            "See where these are taught": [
                (it, REVIEW) for it in self.missed if it.taught and it.outcome != Outcome.UNANSWERED
            ],
            "Go back to": [
                (it, QUESTION)
                for it in self.missed
                if not it.taught or it.outcome is Outcome.UNANSWERED
            ],
        }
        paragraphs = [
            "  \n".join([f"{lead}:", *(f"[{it.title}](#{to}{it.number})" for it, to in links)])
            for lead, links in lists.items()
            if links
        ]
        return "\n\n".join([self.score, *paragraphs])

    @property
    def board(self) -> Blackboard:
        columns = [["Question", *(it.title for it in self.questions)]]
        if self.is_taken:
            columns.append(["First try", *(it.outcome.value for it in self.questions)])
        if any(it.taught for it in self.questions):
            columns.append(
                ["Taught in", *(it.taught.words if it.taught else "" for it in self.questions)]
            )
        return Blackboard(markup.table([*zip(*columns, strict=True)], has_numbers=False))


def result_of(earlier: Sequence["Stop"], outcomes: Mapping[int, Outcome] | None) -> Result:
    return Result(
        tuple(
            Marked(
                stop.number,
                markup.plain(stop.page.title),
                stop.taught,
                (outcomes or {}).get(stop.number, Outcome.UNANSWERED),
            )
            for stop in earlier
            if stop.question or stop.is_asking
        ),
        outcomes is not None,
    )
