"""The page of the course that teaches what another page asks."""

from dataclasses import dataclass
from functools import cache

from emstudio.explain.text import markup
from emstudio.scenarios.description import parse_description
from emstudio.scenarios.package import DESCRIPTION
from emstudio.scenarios.sources import Listing, built_in
from emstudio.scenarios.storage import BUILT_IN


@dataclass(frozen=True)
class Reference:
    """A page of a built-in lesson."""

    listing: Listing
    number: int
    title: str

    @property
    def words(self) -> str:
        """Name it in Markdown, so that a reader can find it without a link."""
        lesson = f"Lesson {self.listing.number}" if self.listing.number else self.listing.lesson
        return markup.plain(f"{lesson}: {self.title}")


def reference_to(lesson: str, page: str) -> Reference | None:
    """A saved lecture must outlive the course's titles, so a page that is gone is not offered."""
    listing = next((it for it in built_in() if it.name == lesson), None)
    if listing is None or page not in (titles := _titles_in(lesson)):
        return None
    return Reference(listing, titles.index(page) + 1, page)


@cache
def _titles_in(name: str) -> list[str]:
    described = parse_description((BUILT_IN / name / DESCRIPTION).read_bytes())
    return [page.get("title", "") for page in described["lesson"]["page"]]
